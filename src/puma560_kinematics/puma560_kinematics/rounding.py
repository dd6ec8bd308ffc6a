"""A second look at a pose whose rounding may have changed its solutions.

Rounding can put a pose just out of reach or a joint just out of range, and it alone steers a joint that the pose leaves
free. The kernel tells when one of these may be so. That is seldom, so the remedy is plain Python.

An answer that is not exact is given only for a pose that looks rounded, to continue from the seed, or for want of any
other. So a computed pose keeps its exact solutions.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from puma560_common.trajectory import FloatArray
from puma560_kinematics.codes import ALL_BRANCHES, COUNT_BITS, DROP_OUT_OF_RANGE, FIT_RANGES, FLIP, ROUNDED, SEEDED
from puma560_kinematics.geometry import Geometry, to_frame, to_joints
from puma560_kinematics.kernels import rounding as bounds
from puma560_kinematics.kernels import single
from puma560_kinematics.kernels.arrays import PackedGeometry
from puma560_kinematics.kernels.inverse import (
    canonical_angle,
    complete_branch,
    flipped,
    measure_triangle,
    nearest_turns,
    reach_limits,
    within_reach,
    wrist_target,
)
from puma560_kinematics.kernels.ranges import fit_ranges, fit_turn, wrist_slope
from puma560_kinematics.kernels.trig import nearest_turn
from puma560_kinematics.settling import Miss, miss_of, settle
from puma560_kinematics.tolerances import EXACT, REACH_TOLERANCE, ROUNDED_ANGLE, WRIST_TOLERANCE

_UNBOUNDED = np.full(6, math.inf)
_FREE_TURNS = np.radians(sorted(range(-350, 360, 10), key=abs))
_SAME_ANGLE = 1e-4  # rad; an exact solution whose joint 4 is this near the seed's needs no holding
_NEARLY_STRAIGHT = 2e-4  # rad; beyond this, the pose tells joint 4 to within a few degrees


class Reconsidered(NamedTuple):
    q: FloatArray
    listing: int
    misses: dict[int, Miss]  # by branch, for those that are not exact


def reconsider(
    geometry: Geometry, packed: PackedGeometry, pose: FloatArray, seed: FloatArray, options: int
) -> Reconsidered:
    """What the IK kernel would answer if it allowed for rounding."""
    look = _SecondLook(geometry, packed, pose, seed, options)
    found = {branch: q for branch in range(8) if options >> branch & 1 and (q := look.solve(branch)) is not None}
    found |= look.hold_wrist(found)
    order = sorted(found, key=lambda branch: (math.dist(found[branch], seed), branch))
    listing = sum(branch << COUNT_BITS + 3 * row for row, branch in enumerate(order)) + len(order)
    settled = order if look.has_settled else []
    misses = {branch: miss for branch in settled if max(miss := miss_of(packed, found[branch], pose)) > EXACT}
    return Reconsidered(np.reshape([found[branch] for branch in order], (-1, 6)), listing, misses)


def barely_out_of_reach(geometry: Geometry, poses: FloatArray) -> NDArray[np.bool_]:
    """Of a stack of poses that are out of reach, which deserve a second look."""
    x, y, z, origin = poses[:, :3].T
    centre = wrist_target(geometry, (x, y, z, origin))[2]
    return bounds.near_reach(geometry, centre, bounds.centre_slack(geometry))


class _SecondLook:
    def __init__(
        self, geometry: Geometry, packed: PackedGeometry, pose: FloatArray, seed: FloatArray, options: int
    ) -> None:
        self._geometry, self._packed, self._pose, self._seed, self._options = geometry, packed, pose, seed, options
        self.has_settled = False  # whether any answer may be inexact
        self._target = wrist_target(geometry, to_frame(pose))
        centre, slack = self._target[2], bounds.centre_slack(geometry)
        self._slack = bounds.angle_slack(measure_triangle(geometry, centre), slack)
        self._exact = within_reach(geometry, centre)
        self._rounded = bool(options & ROUNDED) or not self._exact or bounds.looks_rounded(to_frame(pose)[3])
        self._limited = bool(options & DROP_OUT_OF_RANGE)
        self._lower = np.array(geometry.lower) if self._limited else -_UNBOUNDED
        self._upper = np.array(geometry.upper) if self._limited else _UNBOUNDED

        # Every branch at the turns nearest the seed, whatever the ranges; out of reach, at the edge.
        table = np.empty((8, 6))
        listing = single.ik(packed, pose if self._exact else self._moved_outwards(), seed, ALL_BRANCHES, table)
        self._rough = table[np.argsort([listing >> COUNT_BITS + 3 * row & 7 for row in range(8)])]
        # Without a seed an exact answer is preferred, unless an angle chosen by rounding might be out of range.
        holding = self._rounded or options & (SEEDED | DROP_OUT_OF_RANGE)
        self._free = bounds.free_joints(geometry, centre, slack if holding else REACH_TOLERANCE)
        if any(self._free):
            self._rough = np.array([self._hold_arm(branch) for branch in range(8)])
            self._exact = False

    def solve(self, branch: int) -> FloatArray | None:
        rough = self._rough[branch]
        tilt = bounds.wrist_tilt(self._geometry, rough[4])
        fitted, fits = to_joints(rough), True
        if self._options & FIT_RANGES:
            fitted, fits = fit_ranges(self._geometry, fitted, tilt <= WRIST_TOLERANCE)
        slacks = bounds.joint_slacks(tilt, self._slack)
        may_be_inexact = self._limited and self._may_be_inexact(branch, 6)
        if may_be_inexact and bounds.barely_out(self._geometry, to_joints(rough), fitted, slacks):
            widened = zip(rough if tilt > WRIST_TOLERANCE else fitted, self._lower, self._upper, slacks, strict=True)
            start = np.array([fit_turn(angle, low - slack, high + slack) for angle, low, high, slack in widened])
            if (q := self._settle(start)) is not None and self._still_on(branch, q):
                return q
        if self._limited and not fits:
            return None
        return np.array(fitted) if self._exact else self._settle(np.array(fitted))

    def hold_wrist(self, found: dict[int, FloatArray]) -> dict[int, FloatArray]:
        """If the nearest solution has a straight wrist but for rounding, that solution with the seed's joint 4."""
        wanted = [branch for branch in range(8) if self._options >> branch & 1 and self._may_be_inexact(branch, 3)]
        tilts = {branch: bounds.wrist_tilt(self._geometry, self._rough[branch, 4]) for branch in wanted}
        slid = {branch: self._slid(branch) for branch in wanted if bounds.may_be_straight(tilts[branch], self._slack)}
        if not slid or max(miss_of(self._packed, self._seed, self._pose)) <= EXACT:
            return {}
        nearest = min(slid, key=lambda branch: math.dist(slid[branch], self._seed))
        twins = [branch for branch in slid if branch | FLIP == nearest | FLIP]
        # Against its own twins, only a seed that is out of range can make the held wrist the further one.
        to_beat = math.dist(slid[nearest], self._seed)
        if any(math.dist(q, self._seed) < to_beat - (branch in twins) * math.pi / 2 for branch, q in found.items()):
            return {}
        if any(abs(found[twin][3] - slid[twin][3]) < _SAME_ANGLE for twin in twins if twin in found):
            return {}
        if (q := self._settle(slid[nearest], 3, 4)) is not None:
            return dict.fromkeys(twins, q)
        q = self._settle(slid[nearest], 3)
        if q is None or bounds.wrist_tilt(self._geometry, q[4]) > _NEARLY_STRAIGHT:
            return {}
        flip = canonical_angle(self._geometry, 4, q[4])[1] < 0.0
        return {twin: q for twin in twins if twin & FLIP == flip}

    def _may_be_inexact(self, branch: int, joints: int) -> bool:
        q, seed = to_joints(self._rough[branch]), to_joints(self._seed)
        return self._rounded or (bool(self._options & SEEDED) and bounds.continues(q, seed, joints))

    def _moved_outwards(self) -> FloatArray:
        """The pose, clear of the inner edges of reach. Where they meet, the kernel does not take the nearest point."""
        geometry, centre, moved = self._geometry, np.array(self._target[2]), self._pose.copy()
        inner = math.hypot(reach_limits(geometry)[0], geometry.d3)
        clear = centre * max(inner / (math.hypot(*centre) + 1e-300), 1.0)
        clear[:2] *= max(geometry.d3 / (math.hypot(*clear[:2]) + 1e-300), 1.0)
        moved[:3, 3] += (clear - centre) @ geometry.base[:3]
        return moved

    def _slid(self, branch: int) -> FloatArray:
        """A branch with its wrist straightened, and joint 4 as near the seed's as the ranges allow."""
        geometry, q = self._geometry, self._rough[branch].copy()
        q[4] -= geometry.signs[4] * nearest_turn(2.0 * (geometry.signs[4] * q[4] + geometry.offsets[4]), 0.0) / 2.0
        q[5] = nearest_turn(q[5] + wrist_slope(geometry, q[4]) * (self._seed[3] - q[3]), self._seed[5])
        q[3] = self._seed[3]
        if not self._options & FIT_RANGES:
            return q
        inside = q.clip(geometry.lower, geometry.upper)
        q = np.where(np.abs(inside - q) <= self._slack, inside, q)
        return np.array(fit_ranges(geometry, to_joints(q), True)[0])

    def _hold_arm(self, branch: int) -> FloatArray:
        """A branch with joint 1 or 2, whichever is free, as near the seed's angle as the wrist's ranges allow."""
        for turn in _FREE_TURNS if self._limited else ():
            q = self._with_free_joint_turned(branch, turn)
            singular = bounds.wrist_tilt(self._geometry, q[4]) <= WRIST_TOLERANCE
            fitted = np.array(fit_ranges(self._geometry, to_joints(q), singular)[0])
            if np.abs(fitted.clip(self._lower, self._upper) - fitted)[3:].max() <= ROUNDED_ANGLE:
                return q
        return self._with_free_joint_turned(branch, 0.0)

    def _with_free_joint_turned(self, branch: int, turn: float) -> FloatArray:
        geometry, seed = self._geometry, (self._seed + turn).clip(self._lower, self._upper)
        arm = [seed[joint] if free else self._rough[branch, joint] for joint, free in enumerate((*self._free, False))]
        if self._free[1]:  # folded, and joint 1 alone points at the wrist centre
            arm[2] = geometry.signs[2] * (math.atan2(-geometry.d4, -geometry.a3) - geometry.offsets[2])
            if not self._free[0]:
                x, y, _ = self._target[2]
                arm[0] = geometry.signs[0] * (math.atan2(x, -y) - geometry.offsets[0])
        joint1, joint2, joint3, held = (canonical_angle(geometry, *angle) for angle in enumerate([*arm, self._seed[3]]))
        angles, singular = complete_branch(geometry, self._target, (joint1, joint2, joint3), held, WRIST_TOLERANCE)
        q = to_joints([math.atan2(sin, cos) for cos, sin in angles])
        return np.array(nearest_turns(flipped(geometry, q, singular) if branch & FLIP else q, to_joints(self._seed)))

    def _settle(self, start: FloatArray, *held: int) -> FloatArray | None:
        lower, upper = self._lower.copy(), self._upper.copy()
        for joint in (*held, *itertools.compress((0, 1), self._free)):
            lower[joint] = upper[joint] = min(max(start[joint], lower[joint]), upper[joint])
        q = settle(self._packed, start, self._pose, lower, upper)
        self.has_settled |= q is not None
        return q

    def _still_on(self, branch: int, q: FloatArray) -> bool:
        """Near a singularity the search can slip onto a neighbouring branch."""
        distances = np.abs(np.remainder(self._rough - q + math.pi, math.tau) - math.pi).max(axis=1)
        return bool(distances[branch] <= 2.0 * distances.min() + EXACT)
