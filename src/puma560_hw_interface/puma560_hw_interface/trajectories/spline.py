"""The curve through a trajectory's points: linear, cubic or quintic, by what the points give."""

from __future__ import annotations

from bisect import bisect_right
from math import inf

import numpy as np

from puma560_common.trajectory import FloatArray, Trajectory
from puma560_hw_interface.joints import AT_REST, JOINT_COUNT, Joints, Sample


def monomials(fractions: FloatArray, terms: int, derivative: int = 0) -> FloatArray:
    """That derivative of 1, s, s², ... at each of the `fractions` s, a row each."""
    derivatives = np.polynomial.polynomial.polyder(np.eye(terms), derivative)
    return np.asarray(np.polynomial.polynomial.polyval(fractions, derivatives).T)


def _hermite_basis(terms: int) -> FloatArray:
    ends = np.array([0.0, 1.0])
    return np.linalg.inv(np.vstack([monomials(ends, terms, derivative) for derivative in range(terms // 2)]))


#: By the number of conditions on a segment: the matrix that turns them into coefficients of 1, s, s², ...
HERMITE = {terms: _hermite_basis(terms) for terms in (2, 4, 6)}
_TO_COEFFICIENTS = {2: np.pad(HERMITE[2].T, ((0, 0), (0, 2))), 4: HERMITE[4].T, 6: HERMITE[6].T}  # a line as a cubic


class Spline:
    """A trajectory as a function of time. It rests at its last point from then on.

    Segment i runs over s = 0..1 in `durations[i]` seconds. `conditions[i]` holds `terms` groups of six: the
    positions at both ends, then the first and second derivatives by s where the trajectory gives them.
    """

    def __init__(self, trajectory: Trajectory) -> None:
        times = trajectory.times + trajectory.stamp
        self.times: list[float] = times.tolist()
        self.end = self.times[-1]
        self.durations = (times[1:] - times[:-1])[:, np.newaxis]
        self.conditions = _conditions(trajectory, self.durations)
        self.terms: int = self.conditions.shape[1] // JOINT_COUNT
        self._final: Joints = trajectory.positions[-1].tolist()
        self._segment_start = self._segment_end = -inf
        self._coefficients: list[list[float]] = []

    def sample(self, now: float) -> Sample:
        if now >= self.end or len(self.times) == 1:
            return self._final, AT_REST
        if not self._segment_start <= now < self._segment_end:
            self._enter_segment(max(bisect_right(self.times, now) - 1, 0))
        rate = 1.0 / (self._segment_end - self._segment_start)
        s = (now - self._segment_start) * rate
        if s < 0.0:  # just before the first point: come up to it at its velocity
            return [c[0] + s * c[1] for c in self._coefficients], [c[1] * rate for c in self._coefficients]
        return (_quintic if self.terms == 6 else _cubic)(self._coefficients, s, rate)

    def _enter_segment(self, index: int) -> None:
        """Most of a streamed trajectory is replaced before it is played, so coefficients are found on demand."""
        self._segment_start, self._segment_end = self.times[index], self.times[index + 1]
        self._coefficients = (
            self.conditions[index].reshape(-1, JOINT_COUNT).T.dot(_TO_COEFFICIENTS[self.terms]).tolist()
        )


def _cubic(coefficients: list[list[float]], s: float, rate: float) -> Sample:
    positions, velocities = [], []
    twice, thrice = 2.0 * s * rate, 3.0 * s * s * rate
    for c0, c1, c2, c3 in coefficients:
        positions.append(c0 + s * (c1 + s * (c2 + s * c3)))
        velocities.append(rate * c1 + twice * c2 + thrice * c3)
    return positions, velocities


def _quintic(coefficients: list[list[float]], s: float, rate: float) -> Sample:
    positions, velocities = [], []
    for c0, c1, c2, c3, c4, c5 in coefficients:
        positions.append(c0 + s * (c1 + s * (c2 + s * (c3 + s * (c4 + s * c5)))))
        velocities.append((c1 + s * (2.0 * c2 + s * (3.0 * c3 + s * (4.0 * c4 + s * 5.0 * c5)))) * rate)
    return positions, velocities


def _conditions(trajectory: Trajectory, durations: FloatArray) -> FloatArray:
    positions, velocities, accelerations = trajectory.positions, trajectory.velocities, trajectory.accelerations
    groups = [positions[:-1], positions[1:]]
    if velocities is not None:
        durations = durations.repeat(JOINT_COUNT, axis=1)  # quicker than broadcasting twice
        groups += velocities[:-1] * durations, velocities[1:] * durations
        if accelerations is not None:
            squares = durations * durations
            groups += accelerations[:-1] * squares, accelerations[1:] * squares
    return np.concatenate(groups, axis=1)
