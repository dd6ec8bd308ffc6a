"""The answers that need no haste, from the kernels' formulas run as plain Python."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from puma560_common.inputs.units import METRES_IN, UNIT_WORDS
from puma560_common.kernels.vectors import out_of, scale
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES
from puma560_kinematics.codes import ALL_BRANCHES, COUNT_BITS, COUNT_MASK, DROP_OUT_OF_RANGE, ROUNDED
from puma560_kinematics.geometry import Geometry, to_frame, to_joints
from puma560_kinematics.kernels import single
from puma560_kinematics.kernels.arrays import PackedGeometry
from puma560_kinematics.kernels.differential import lost_directions, singularity_factors, solve_rates
from puma560_kinematics.kernels.forward import chain_at, reference_frame
from puma560_kinematics.kernels.inverse import reach_miss, wrist_target
from puma560_kinematics.kernels.ranges import wrist_slope
from puma560_kinematics.results import NoSolution, Singularities, Singularity, Solutions, solutions_of
from puma560_kinematics.rounding import barely_out_of_reach, reconsider
from puma560_kinematics.tolerances import SURELY_NOT_METRES

if TYPE_CHECKING:
    from puma560_collision import CollisionChecker


class Analysis:
    """Of one arm. It is also the `results.Examiner` of that arm's solutions."""

    def __init__(self, geometry: Geometry, packed: PackedGeometry) -> None:
        self._geometry, self._packed = geometry, packed

    def flags(self, q: FloatArray) -> int:
        return single.flags(self._packed, q)

    def solve_carefully(self, pose: FloatArray, seed: FloatArray, options: int) -> Solutions:
        """For a pose that the kernel has doubts about, or finds no solution for."""
        found = self._solve(pose, seed, options) or self._solve(pose, seed, options | ROUNDED)
        if not found:
            rejected = self._solve(pose, seed, options & ~DROP_OUT_OF_RANGE)
            found.failure = self._out_of_range(rejected) if rejected else self._out_of_reach(pose)
        return found

    def _solve(self, pose: FloatArray, seed: FloatArray, options: int) -> Solutions:
        table = np.empty((8, 6))
        listing = single.ik(self._packed, pose, seed, options, table)
        if listing < 0:
            return solutions_of(self, *reconsider(self._geometry, self._packed, pose, seed, options))
        return solutions_of(self, table[: listing & COUNT_MASK], listing)

    def admit_rounded(self, poses: FloatArray, q: FloatArray, valid: NDArray[np.bool_]) -> None:
        """Complete a batch's answer with the poses that only rounding has put out of reach."""
        unsolved = np.flatnonzero(~valid[:, 0])
        for index in unsolved[barely_out_of_reach(self._geometry, poses[unsolved])]:
            for solution in self._solve(poses[index], np.zeros(6), ALL_BRANCHES):
                q[index, solution.branch] = np.remainder(solution.q + math.pi, math.tau) - math.pi
                valid[index, solution.branch] = True

    def clear_of(self, checker: CollisionChecker, found: Solutions) -> Solutions:
        """Those of some solutions that are in contact with nothing."""
        contacts = [checker.contact(angles) for angles in found.q % math.tau]
        kept = [row for row, contact in enumerate(contacts) if not contact]
        branches = sum(found[row].branch << 3 * place for place, row in enumerate(kept))
        failure = None
        if not kept and (contact := contacts[0]):
            detail = f"no branch is clear; on the nearest ({found[0].label}), {contact}"
            failure = NoSolution("collision", max(-contact.distance, 0.0), "", detail)
        return solutions_of(self, found.q[kept], branches << COUNT_BITS | len(kept), found._misses, failure)

    def singularities(self, q: FloatArray) -> Singularities:
        joints = to_joints(q)
        reach, across, wrist_sine = singularity_factors(self._geometry, joints)
        elbow_sine = min(abs(across) / math.hypot(self._geometry.a3, self._geometry.d4), 1.0)
        distances = abs(reach), math.asin(elbow_sine), math.asin(abs(wrist_sine))
        shoulder, elbow, wrist = map(
            Singularity, distances, np.array(lost_directions(self._geometry, chain_at(self._geometry, joints)))
        )
        return Singularities(
            shoulder, elbow, wrist, self._geometry.a2 * reach * across * wrist_sine * math.prod(self._geometry.signs)
        )

    def free_direction(self, q: FloatArray) -> FloatArray:
        return np.array([0.0, 0.0, 0.0, 1.0, 0.0, wrist_slope(self._geometry, q[4])])

    def joint_rates(
        self, q: FloatArray, twist: FloatArray, frame: int, arm_band: float, wrist_band: float
    ) -> FloatArray:
        chain = chain_at(self._geometry, to_joints(q))
        reference = reference_frame(self._geometry, chain, frame)
        linear, angular = out_of(reference, twist[:3].tolist()), out_of(reference, twist[3:].tolist())
        return np.array(solve_rates(self._geometry, chain, reference[3], linear, angular, arm_band, wrist_band))

    def _out_of_reach(self, pose: FloatArray) -> NoSolution:
        miss = reach_miss(self._geometry, wrist_target(self._geometry, to_frame(pose))[2])
        if miss > 0:
            detail = f"the wrist centre is {miss:.4g} m too far from the shoulder{self._unit_hint(pose)}"
            return NoSolution("too_far", miss, "", detail)
        return NoSolution("too_near", -miss, "", f"the wrist centre is {-miss:.4g} m too near the axis of joint_1")

    def _unit_hint(self, pose: FloatArray) -> str:
        x, y, z, origin = to_frame(pose)
        if math.hypot(*origin) < SURELY_NOT_METRES:
            return ""
        misses = {
            UNIT_WORDS[unit]: reach_miss(
                self._geometry, wrist_target(self._geometry, (x, y, z, scale(size, origin)))[2]
            )
            for unit, size in METRES_IN.items()
        }
        fitting = [word for word, miss in misses.items() if miss == 0.0]
        return f"; positions are in metres: is this one in {' or '.join(fitting)}?" if fitting else ""

    def _out_of_range(self, rejected: Solutions) -> NoSolution:
        """Name the worst joint of the branch that misses by least."""
        lowest, highest = np.array(self._geometry.lower), np.array(self._geometry.upper)
        excess = np.maximum(lowest - rejected.q, rejected.q - highest)
        row = int(excess.max(axis=1).argmin())
        joint, best = int(excess[row].argmax()), rejected[row]
        angle, lower, upper, miss = np.degrees([best.q[joint], lowest[joint], highest[joint], excess[row, joint]])
        detail = (
            f"{JOINT_NAMES[joint]} would be at {angle:.2f}°, {miss:.3g}° outside its range of {lower:g}° to {upper:g}°,"
            f" on the branch that comes nearest ({best.label})"
        )
        return NoSolution("out_of_range", float(excess[row, joint]), JOINT_NAMES[joint], detail)
