"""Commanded motion as an array of points (see `layout`), and what generates it.

An array of points is never changed once made. Before its first point and after its last, the arm is at rest.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from puma560_common.kernels.tuples import Joints
from puma560_common.trajectory import FloatArray, Trajectory
from puma560_kinematics.toolkit import to_joints
from puma560_planner import layout
from puma560_planner.robot import Hindrance
from puma560_planner.tick.pieces import hermite


class Extension(NamedTuple):
    """A continuation from a splice: committed motion up to the time `committed`, then a tail that brakes to rest."""

    points: FloatArray
    committed: float
    idle: bool = False  # nothing more will happen without an event
    outcome: str = ""  # if this is the end of the goal or jog


class Source(Protocol):
    """What moves the arm: a path being followed, or a jog."""

    begins: float  # until this time, the arm is still braking from what went before

    def set_override(self, override: float) -> None: ...

    def set_speed_scale(self, speed_scale: float) -> None:
        """Use only this share of the joints' speed limits."""

    def extend(self, points: FloatArray, splice: float, steps: int) -> Extension | Hindrance:
        """Continue `points` from the time `splice` for `steps` ticks. With no steps, only brake."""


def resting(q: Joints, time: float) -> FloatArray:
    points = np.zeros((1, layout.POINT_WIDTH))
    points[0, layout.TIME], points[0, layout.ANGLES : layout.RATES] = time, q
    return points


def end_time(points: FloatArray) -> float:
    return points.item(-1, layout.TIME)


def end_angles(points: FloatArray) -> Joints:
    return to_joints(points[-1, layout.ANGLES : layout.RATES])


def index_at(points: FloatArray, time: float) -> int:
    """The last point that is due by `time`, or else the first."""
    return max(int(points[:, layout.TIME].searchsorted(time + 1e-9, "right")) - 1, 0)


def spliced(old: FloatArray, new: FloatArray, now: float) -> FloatArray:
    """The old points from `now` until the new ones begin, then those."""
    first = index_at(old, now)
    points = np.concatenate((old[first : old[:, layout.TIME].searchsorted(new[0, layout.TIME] - 1e-9)], new))
    if first == len(old) - 1:  # the arm may have been at rest for long
        points[0, layout.TIME] = max(points[0, layout.TIME], now)
    return points


def since(points: FloatArray, now: float) -> FloatArray:
    """The points that are needed from `now` on."""
    if len(points) > 1 and points.item(1, layout.TIME) > now:
        return points
    if end_time(points) > now:
        return points[index_at(points, now) :]
    held = points[-1:].copy()
    held[0, layout.TIME] = now
    return held


def nearest_on_chords(pieces: Iterable[FloatArray], q: Joints) -> tuple[FloatArray, FloatArray]:
    """For each two successive points of a route's `pieces`: the point between them nearest to `q`, and its gap, rad."""
    chords = [np.stack((points[:-1], np.diff(points, axis=0))) for points in pieces]
    starts, steps = np.concatenate([np.empty((2, 0, layout.POINT_WIDTH)), *chords], axis=1)
    steps[:, layout.INTERVAL] = 0.0  # a whole number, from which a distance is sought onwards
    angles = np.s_[:, layout.ANGLES : layout.RATES]
    shares = ((q - starts[angles]) * steps[angles]).sum(axis=1) / (np.square(steps[angles]).sum(axis=1) + 1e-30)
    nearest = starts + shares.clip(0.0, 1.0)[:, None] * steps
    return nearest, np.abs(nearest[angles] - q).max(axis=1)


def sample(points: FloatArray, time: float) -> tuple[FloatArray, FloatArray]:
    """The angles and rates at `time`."""
    angles, rates = points[:, layout.ANGLES : layout.RATES], points[:, layout.RATES : layout.RATES + 6]
    return sample_piece(Trajectory(0.0, points[:, layout.TIME], angles, rates), time)


def sample_piece(piece: Trajectory, time: float) -> tuple[FloatArray, FloatArray]:
    """The angles and rates at `time`, by the cubics that the controller lays between the points."""
    times, angles, rates, time = piece.times, piece.positions, piece.velocities, time - piece.stamp
    assert rates is not None
    after = int(times.searchsorted(time, "right"))
    before = max(after - 1, 0)
    if after in (0, len(times)) or times[after] - times[before] < 1e-9:
        return angles[before].copy(), rates[before].copy()
    step, past = times[after] - times[before], time - times[before]
    return hermite(angles[before], rates[before], angles[after], rates[after], step, past)  # type: ignore[return-value]
