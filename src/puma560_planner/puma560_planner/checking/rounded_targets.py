"""Targets that rounding has put just past a joint's limit or the edge of reach. The allowance is that of `ik`."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from puma560_common.geometry import transform_of
from puma560_common.kernels.tuples import Joints
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES
from puma560_kinematics import Puma560, Solution
from puma560_kinematics.geometry import to_frame
from puma560_kinematics.results import describe_miss
from puma560_kinematics.settling import miss_of
from puma560_kinematics.tolerances import EXACT, RANGE_TOLERANCE, ROUNDED_ANGLE
from puma560_kinematics.toolkit import DOWN, LEFT, branch_of, follow, packed_geometry, to_joints
from puma560_planner.moves import ToolMove, Travel
from puma560_planner.tracing.damped_wrist import HOLD_WITHIN

_INSET = 5e-6  # rad inside a limit, for a path that runs along it and would otherwise bulge out

# No tool path can begin or end right on the shoulder's or elbow's singularity. A step this small is enough to leave it.
_STEP_INSIDE = 1e-8  # m
_ON_SHOULDER, _ON_ELBOW = 2e-5, 1e-4  # m and rad


def inside_ranges(arm: Puma560, q: Joints) -> Joints:
    """`q`, with each angle that rounding has put past a limit on that limit."""
    inside = np.clip(q, arm.model.lower, arm.model.upper)
    return to_joints(np.where(np.abs(inside - q) <= ROUNDED_ANGLE, inside, q))


def angle_miss(asked: Joints, taken: Joints) -> str:
    """A clause on what `inside_ranges` changed; empty if nothing."""
    misses = zip(JOINT_NAMES, np.abs(np.subtract(asked, taken)).tolist(), strict=True)
    past = " and ".join(f"{name} by {miss:.2g} rad" for name, miss in misses if miss > EXACT)
    return past and f"the angles are taken as rounded and missed, {past} (the allowance is {ROUNDED_ANGLE:g} rad)"


def pose_miss(arm: Puma560, q: FloatArray, asked: FloatArray) -> str:
    """A clause on how far the tool at `q` is from the pose that was asked for; empty if it is there."""
    miss = miss_of(packed_geometry(arm), q, asked)
    return f"the pose is {describe_miss(miss)}" if max(miss) > EXACT else ""


def target_pose(arm: Puma560, move: ToolMove | Travel, q: Joints) -> FloatArray:
    """Where a move from `q` is asked to end."""
    pose = transform_of(move.position, move.quaternion) if move.quaternion else arm.fk(q)
    pose[:3, 3] = move.position
    return pose


def stand_ins(arm: Puma560, pose: FloatArray, seed: Joints) -> Iterator[FloatArray]:
    """Angles that reach `pose` but for rounding, and at which a tool path on the arm branch of `seed` may end."""
    own, tried = branch_of(packed_geometry(arm), seed) & (LEFT | DOWN), [pose]
    ends = [ready_for_path(arm, found) for found in arm.ik(pose, seed) if found.branch & (LEFT | DOWN) == own]
    for inset, end in itertools.product((0.0, _INSET), ends):
        q = np.clip(end, arm.model.lower + inset, arm.model.upper - inset)
        if all(max(miss_of(packed_geometry(arm), q, earlier)) > RANGE_TOLERANCE for earlier in tried):
            tried.append(arm.fk(q))
            yield q


def ready_for_path(arm: Puma560, solution: Solution) -> FloatArray:
    """Its angles, or if no tool path could meet them, those just beside them on the same arm branch."""
    pose, standing = arm.fk(solution.q), arm.singularities(solution.q)
    edges = ((standing.shoulder, _ON_SHOULDER), (standing.elbow, _ON_ELBOW))
    normals = [edge.lost_direction for edge, within in edges if edge.distance < within]
    for signs in itertools.product((1.0, -1.0), repeat=len(normals)) if normals else ():
        stepped = pose.copy()
        stepped[:3, 3] += _STEP_INSIDE * np.dot(signs, normals)
        q, miss = follow(packed_geometry(arm), to_frame(stepped), solution.branch, to_joints(solution.q), HOLD_WITHIN)
        if miss:
            continue
        if (arm.model.lower <= q).all() and (q <= arm.model.upper).all():
            return np.array(q)
        return (arm.ik(stepped, solution.q, shoulder=solution.shoulder, elbow=solution.elbow) or [solution])[0].q
    return solution.q
