"""Keeps to the path of a spline that is too quick in places, by letting its clock run slow there.

The spline's own time s is cut into intervals, over each of which x = (ds/dt)² changes linearly. A joint's
acceleration, q' dx/2ds + q'' x, is then linear in the x at the two ends. One pass backwards finds the largest x from
which all that follows can still be done, and one forwards takes as much of it as can be reached.
"""

from __future__ import annotations

from bisect import bisect_right
from math import ceil

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_hw_interface.joints import JOINT_COUNT, Sample
from puma560_hw_interface.trajectories.checks import JointLimits
from puma560_hw_interface.trajectories.spline import HERMITE, Spline, monomials

_STEP = 0.005  # s
_SHARE = 0.995  # of the acceleration limits, which are judged only at the ends of each interval
_FEWEST_STEPS, _MOST_STEPS = 10, 32  # in a segment
_MOST_INTERVALS = 10_000  # which take some 40 ms


class Slowed:
    """`spline` from `now` on, never quicker than it was timed, and within the limits of speed and acceleration."""

    def __init__(self, spline: Spline, now: float, limits: JointLimits) -> None:
        self._spline = spline
        places, speeds, accelerations = _intervals(spline, now)
        rates = np.sqrt(_squared_rates(np.diff(places), speeds, accelerations, limits))
        times = np.append(0.0, np.cumsum(2.0 * np.diff(places) / (rates[:-1] + rates[1:])))
        times += max(now, places[0]) - np.interp(now, places, times)
        self._places, self._rates, self._times = places.tolist(), rates.tolist(), times.tolist()
        self.end: float = self._times[-1]

    def restamp(self, spline: Spline) -> None:
        """Play `spline` instead, which is the same curve at another time."""
        delay, self._spline = spline.end - self._spline.end, spline
        self._places, self._times = ([time + delay for time in times] for times in (self._places, self._times))
        self.end = self._times[-1]

    def sample(self, now: float) -> Sample:
        place, rate = self.clock(now)
        positions, velocities = self._spline.sample(place)
        return positions, [rate * velocity for velocity in velocities]

    def clock(self, now: float) -> tuple[float, float]:
        """The spline's own time, and how fast that passes."""
        if now >= self.end:
            return self._spline.end, 1.0
        times, rates, at = self._times, self._rates, max(bisect_right(self._times, now) - 1, 0)
        elapsed = now - times[at]
        rate = rates[at] + (rates[at + 1] - rates[at]) * max(elapsed, 0.0) / (times[at + 1] - times[at])
        return self._places[at] + elapsed * (rates[at] + rate) / 2.0, rate


def _intervals(spline: Spline, now: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The N + 1 bounds of those that are still to come; and q' and q'' at the start and end of each, (N, 2, 6)."""
    first = min(max(bisect_right(spline.times, now) - 1, 0), len(spline.durations) - 1)
    durations, terms = spline.durations[first:, :, np.newaxis], spline.terms
    steps = max(
        min(max(ceil(durations.max() / _STEP), _FEWEST_STEPS), _MOST_STEPS, _MOST_INTERVALS // len(durations)), 1
    )
    fractions = np.linspace(0.0, 1.0, steps + 1)
    places = np.append(np.c_[spline.times[first:-1]] + durations[:, 0] * fractions[:-1], spline.end)
    past = min(max(int(np.searchsorted(places, now)) - 1, 0), len(places) - 2)
    conditions = spline.conditions[first:].reshape(-1, terms, JOINT_COUNT)

    def derivative(order: int) -> FloatArray:
        values = monomials(fractions, terms, order) @ HERMITE[terms] @ conditions / durations**order
        return np.stack([values[:, :-1], values[:, 1:]], axis=2).reshape(-1, 2, JOINT_COUNT)[past:]

    return places[past:], derivative(1), derivative(2)


def _squared_rates(widths: FloatArray, speeds: FloatArray, bends: FloatArray, limits: JointLimits) -> list[float]:
    # As a share of its limit, each of an interval's twelve accelerations is of_start x[i] + of_end x[i + 1].
    allowed = _SHARE * np.array(limits.acceleration)
    change = speeds / (2.0 * widths[:, np.newaxis, np.newaxis])
    of_start = ((bends * [[1.0], [0.0]] - change) / allowed).reshape(len(widths), -1)
    of_end = ((bends * [[0.0], [1.0]] + change) / allowed).reshape(len(widths), -1)
    too_hard = np.abs(of_start + of_end).max(axis=1) > 1.0

    # Where their signs differ, x[i + 1] must lie within `slack` of `gain` x[i]. Elsewhere both are simply capped.
    opposed = of_start * of_end < 0.0
    divisor = np.where(opposed, np.abs(of_end), 1.0)
    gain, slack = np.where(opposed, np.abs(of_start) / divisor, 1.0), np.where(opposed, 1.0 / divisor, np.inf)
    excess = np.maximum(
        np.where(opposed, 0.0, np.abs(of_start + of_end)).max(axis=1), ((speeds / limits.speed) ** 2).max(axis=(1, 2))
    )
    excess = np.maximum(np.append(excess, 1.0), np.append(1.0, excess))
    # And those twelve ranges must overlap.
    gains, slacks = gain[too_hard, np.newaxis], slack[too_hard, np.newaxis]
    apart = ((gains - gains.swapaxes(1, 2)) / (slacks + slacks.swapaxes(1, 2))).max(axis=(1, 2))
    excess[:-1][too_hard] = np.maximum(excess[:-1][too_hard], apart)

    x: list[float] = (1.0 / np.maximum(excess, 1.0)).tolist()
    is_hard = too_hard.tolist()
    for i in reversed(range(len(widths))):
        if is_hard[i] or x[i + 1] < x[i]:
            x[i] = min(x[i], *((x[i + 1] + slack[i]) / gain[i]).tolist())
    for i in range(len(widths)):
        if is_hard[i] or x[i] < x[i + 1]:
            x[i + 1] = min(x[i + 1], *(gain[i] * x[i] + slack[i]).tolist())
    return x
