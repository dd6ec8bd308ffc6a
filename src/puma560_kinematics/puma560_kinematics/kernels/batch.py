"""The kernels behind `Puma560`'s calls for many configurations or poses.

Items are worked on a block at a time, in `lanes`. A short last block is filled up with copies of the last item, so
that the loops over a block have one fixed length.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puma560_common.jit import ENABLED, inline, scratch, typed_kernel
from puma560_kinematics.geometry import FloatArray, Frame, Joints
from puma560_kinematics.kernels.arrays import PackedGeometry, are_sound, is_rigid, unpack, write_frame
from puma560_kinematics.kernels.forward import chain_at
from puma560_kinematics.kernels.inverse import (
    Target,
    Triangle,
    canonical_angle,
    flipped,
    measure_triangle,
    within_reach,
    wrist_target,
)
from puma560_kinematics.kernels.lanes import (
    SOLVED_COMPONENTS,
    get_joints,
    get_solved,
    get_vector,
    put_vector,
    solve_into,
    take_angles,
)

_BLOCK = 16 if ENABLED else 1
_BRANCH_LANES = 4 * _BLOCK  # a lane for each shoulder and elbow of each pose
_BLOCK_SIZE, _SOLVED_SIZE = 16 * _BLOCK, SOLVED_COMPONENTS * _BRANCH_LANES


@inline
def _get_target(block: Any, lane: int) -> Target:
    return get_vector(block, _BLOCK, 0, lane), get_vector(block, _BLOCK, 3, lane), get_vector(block, _BLOCK, 6, lane)


@inline
def _put_target(block: Any, lane: int, target: Target) -> None:
    put_vector(block, _BLOCK, 0, lane, target[0])
    put_vector(block, _BLOCK, 3, lane, target[1])
    put_vector(block, _BLOCK, 6, lane, target[2])


@inline
def _get_frame(block: Any, lane: int) -> Frame:
    x, y, z = _get_target(block, lane)
    return x, y, z, get_vector(block, _BLOCK, 9, lane)


@inline
def _write_joints(angles: FloatArray, item: int, branch: int, q: Joints) -> None:
    for joint in range(6):
        angles[item, 6 * branch + joint] = q[joint]


@typed_kernel("boolean", "float64[::1]", "const float64[:, ::1]", "float64[:, :, ::1]")
def fk(packed: PackedGeometry, angles: FloatArray, poses: FloatArray) -> bool:
    """Fill `poses`, or return False if any angle is unsound."""
    geometry = unpack(packed)
    given, frames = scratch(_BLOCK_SIZE), scratch(_BLOCK_SIZE)
    for start in range(0, len(angles), _BLOCK):
        size = min(_BLOCK, len(angles) - start)
        for lane in range(_BLOCK):
            for joint in range(6):
                given[joint * _BLOCK + lane] = float(angles[start + min(lane, size - 1), joint])
        sound = True
        for lane in range(_BLOCK):
            sound &= are_sound(get_joints(given, _BLOCK, lane))
        if not sound:
            return False
        for lane in range(_BLOCK):
            x, y, z, origin = chain_at(geometry, get_joints(given, _BLOCK, lane)).tool
            _put_target(frames, lane, (x, y, z))
            put_vector(frames, _BLOCK, 9, lane, origin)
        for lane in range(size):
            write_frame(_get_frame(frames, lane), poses[start + lane])
    return True


@typed_kernel("boolean", "float64[::1]", "const float64[:, :, ::1]", "float64[:, ::1]", "boolean[:, ::1]")
def ik(packed: PackedGeometry, poses: FloatArray, angles: FloatArray, valid: NDArray[np.bool_]) -> bool:
    """Fill `angles` (N, 48) and `valid` (N, 8), or return False if any pose is not exactly rigid."""
    geometry = unpack(packed)
    held = canonical_angle(geometry, 3, 0.0)
    given, targets, solved = scratch(_BLOCK_SIZE), scratch(_BLOCK_SIZE), scratch(_SOLVED_SIZE)
    for start in range(0, len(poses), _BLOCK):
        size = min(_BLOCK, len(poses) - start)
        for lane in range(_BLOCK):
            item = start + min(lane, size - 1)
            for column in range(4):
                for row in range(3):
                    given[(3 * column + row) * _BLOCK + lane] = float(poses[item, row, column])
                given[(12 + column) * _BLOCK + lane] = float(poses[item, 3, column])
        rigid = True
        for lane in range(_BLOCK):
            pose = _get_frame(given, lane)
            rigid &= is_rigid(pose, get_vector(given, _BLOCK, 12, lane) + (given[15 * _BLOCK + lane],))  # noqa: RUF005
            target = wrist_target(geometry, pose)
            _put_target(targets, lane, target)
        if not rigid:
            return False
        for lane in range(_BLOCK):
            centre = get_vector(targets, _BLOCK, 6, lane)
            reach, along, across, scale1, scale2 = measure_triangle(geometry, centre)
            put_vector(targets, _BLOCK, 9, lane, (1.0 if within_reach(geometry, centre) else 0.0, reach, along))
            put_vector(targets, _BLOCK, 12, lane, (across, scale1, scale2))
        for arm in range(4):
            for lane in range(_BLOCK):
                _, reach, along = get_vector(targets, _BLOCK, 9, lane)
                triangle = Triangle(reach, along, *get_vector(targets, _BLOCK, 12, lane))
                solve_into(
                    solved,
                    _BRANCH_LANES,
                    arm * _BLOCK + lane,
                    geometry,
                    _get_target(targets, lane),
                    triangle,
                    2 * arm,
                    held,
                )
        take_angles(solved, _BRANCH_LANES)
        for lane in range(_BRANCH_LANES):
            q, singular = get_solved(solved, _BRANCH_LANES, lane)
            put_vector(solved, _BRANCH_LANES, 6, lane, flipped(geometry, q, singular)[3:])
        for lane in range(size):
            reachable = targets[9 * _BLOCK + lane] != 0.0
            for arm in range(4):
                q = get_joints(solved, _BRANCH_LANES, arm * _BLOCK + lane)
                _write_joints(angles, start + lane, 2 * arm, q)
                _write_joints(
                    angles, start + lane, 2 * arm + 1, q[:3] + get_vector(solved, _BRANCH_LANES, 6, arm * _BLOCK + lane)
                )
            for branch in range(8):
                valid[start + lane, branch] = reachable
            if not reachable:
                for component in range(48):
                    angles[start + lane, component] = math.nan
    return True
