"""The answers that need no haste, from the kernels' formulas run as plain Python."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from puma560_common.kernels.vectors import out_of
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model
from puma560_kinematics.codes import COUNT_BITS
from puma560_kinematics.geometry import Geometry, to_frame, to_joints
from puma560_kinematics.kernels import single
from puma560_kinematics.kernels.arrays import PackedGeometry
from puma560_kinematics.kernels.differential import lost_directions, singularity_factors, solve_rates
from puma560_kinematics.kernels.forward import chain_at, reference_frame
from puma560_kinematics.kernels.inverse import reach_miss, wrist_target
from puma560_kinematics.kernels.ranges import wrist_slope
from puma560_kinematics.results import NoSolution, Singularities, Singularity, Solutions

if TYPE_CHECKING:
    from puma560_collision import CollisionChecker


class Analysis:
    """Of one arm. It is also the `results.Examiner` of that arm's solutions."""

    def __init__(self, geometry: Geometry, packed: PackedGeometry) -> None:
        self._geometry, self._packed = geometry, packed

    def flags(self, q: FloatArray) -> int:
        return single.flags(self._packed, q)

    def clear_of(self, checker: CollisionChecker, q: FloatArray, listing: int) -> Solutions:
        """Those of some solutions that are in contact with nothing."""
        found = Solutions(self, q, listing, None)
        contacts = [checker.contact(angles) for angles in q % math.tau]
        kept = [row for row, contact in enumerate(contacts) if not contact]
        branches = sum(found[row].branch << 3 * place for place, row in enumerate(kept))
        failure = None
        if not kept and (contact := contacts[0]):
            detail = f"no branch is clear; on the nearest ({found[0].label}), {contact}"
            failure = NoSolution("collision", max(-contact.distance, 0.0), "", detail)
        return Solutions(self, q[kept], branches << COUNT_BITS | len(kept), failure)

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

    def out_of_reach(self, pose: FloatArray) -> NoSolution:
        miss = reach_miss(self._geometry, wrist_target(self._geometry, to_frame(pose))[2])
        if miss > 0:
            return NoSolution("too_far", miss, "", f"the wrist centre is {miss:.4g} m too far from the shoulder")
        return NoSolution("too_near", -miss, "", f"the wrist centre is {-miss:.4g} m too near the axis of joint_1")

    @staticmethod
    def out_of_range(model: Model, rejected: Solutions) -> NoSolution:
        """Name the worst joint of the branch that misses by least."""
        excess = np.maximum(model.lower - rejected.q, rejected.q - model.upper)
        row = int(excess.max(axis=1).argmin())
        joint, best = int(excess[row].argmax()), rejected[row]
        angle, lower, upper, miss = np.degrees(
            [best.q[joint], model.lower[joint], model.upper[joint], excess[row, joint]]
        )
        detail = (
            f"{JOINT_NAMES[joint]} would be at {angle:.2f}°, {miss:.3g}° outside its range of {lower:g}° to {upper:g}°,"
            f" on the branch that comes nearest ({best.label})"
        )
        return NoSolution("out_of_range", float(excess[row, joint]), JOINT_NAMES[joint], detail)
