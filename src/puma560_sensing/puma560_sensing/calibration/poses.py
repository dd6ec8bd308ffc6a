"""Poses in which to weigh the tool. Only the wrist moves, and the tip never goes lower than it began."""

from __future__ import annotations

import itertools

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray
from puma560_kinematics import Puma560
from puma560_sensing.calibration.fit import LEAST_SPREAD, spread_of

POSES = 8  # besides the start
_TURNS = (np.radians([-45, 0, 45]), np.radians([-50, -25, 0, 25, 50]), np.radians([-120, -60, 0, 60, 120]))
_MARGIN, _MOST_BEND = np.radians(3.0), np.radians(80.0)  # from a joint's limit; of the wrist, to keep off the forearm
_SAG = 0.002  # m
_LEAST_LENGTH = 0.1  # m; even a bare flange is taken to carry something


def wrist_poses(arm: Puma560, start: FloatArray) -> list[tuple[FloatArray, bool]]:
    """The joints to go through, from `start` and back to it, and whether to measure at each."""
    turned = [start + np.r_[0.0, 0.0, 0.0, turns] for turns in itertools.product(*_TURNS)]
    candidates = [q for q in turned if _is_allowed(arm, q, start) and _stays_up(arm, start, q, start)]
    downs = arm.fk(np.array([start, *candidates]))[:, 2, :3]
    chosen = [0]
    while len(chosen) <= min(POSES, len(candidates)):  # each as unlike the others as can be
        chosen.append(int(np.linalg.norm(downs[:, None] - downs[chosen], axis=2).min(axis=1).argmax()))
    if spread_of(downs[chosen]) < 1.5 * LEAST_SPREAD:
        raise Refused("from here the wrist cannot tilt the tool enough without lowering it; first point the tool down")
    left, route = [candidates[index - 1] for index in chosen if index], [(start, True)]
    while left:
        here = route[-1][0]
        nearest = left.pop(int(np.abs(np.array(left) - here).max(axis=1).argmin()))
        route += [(start, False)] * (not _stays_up(arm, here, nearest, start)) + [(nearest, True)]
    return [*route, (start, True)]


def _is_allowed(arm: Puma560, q: FloatArray, start: FloatArray) -> bool:
    model = arm.model
    within = (model.lower + _MARGIN < q) & (q < model.upper - _MARGIN)
    return bool(np.all(within | (q == start)) and abs(q[4]) <= max(_MOST_BEND, abs(start[4])))


def _stays_up(arm: Puma560, first: FloatArray, second: FloatArray, start: FloatArray) -> bool:
    poses = arm.fk(np.vstack([start, np.linspace(first, second, 20)]))
    heights = poses[:, 2, 3] + max(_LEAST_LENGTH - arm.tool[2, 3], 0.0) * poses[:, 2, 2]
    return bool(heights.min() >= heights[0] - _SAG)
