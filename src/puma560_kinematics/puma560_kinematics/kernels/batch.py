"""The kernels behind `Puma560`'s calls for many configurations or poses.

Items are copied a block at a time into scratch memory that is laid out by component. There, the same component of
neighbouring items is adjacent, and the compiler turns the loop over a block into vector instructions. A short last
block is filled up with copies of the last item, so that all those loops have one fixed length.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puma560_common.jit import ENABLED, inline, typed_kernel
from puma560_kinematics.geometry import FloatArray, Frame, Joints, Vector
from puma560_kinematics.kernels.arrays import PackedGeometry, are_sound, is_rigid, scratch, unpack, write_frame
from puma560_kinematics.kernels.forward import chain_at
from puma560_kinematics.kernels.inverse import flipped, solve_branch, within_reach, wrist_target
from puma560_kinematics.tolerances import WRIST_TOLERANCE

_BLOCK = 32 if ENABLED else 1


@inline
def _get(block: Any, component: int, lane: int) -> Vector:
    start = component * _BLOCK + lane
    return block[start], block[start + _BLOCK], block[start + 2 * _BLOCK]


@inline
def _put(block: Any, component: int, lane: int, vector: Vector) -> None:
    start = component * _BLOCK + lane
    block[start], block[start + _BLOCK], block[start + 2 * _BLOCK] = vector


@inline
def _get_joints(block: Any, component: int, lane: int) -> Joints:
    return _get(block, component, lane) + _get(block, component + 3, lane)


@inline
def _put_joints(block: Any, component: int, lane: int, q: Joints) -> None:
    _put(block, component, lane, q[:3])
    _put(block, component + 3, lane, q[3:])


@inline
def _get_frame(block: Any, lane: int) -> Frame:
    return _get(block, 0, lane), _get(block, 3, lane), _get(block, 6, lane), _get(block, 9, lane)


@typed_kernel("boolean", "float64[::1]", "const float64[:, ::1]", "float64[:, :, ::1]")
def fk(packed: PackedGeometry, angles: FloatArray, poses: FloatArray) -> bool:
    """Fill `poses`, or return False if any angle is unsound."""
    geometry = unpack(packed)
    given, frames = scratch(6 * _BLOCK), scratch(12 * _BLOCK)
    for start in range(0, len(angles), _BLOCK):
        size = min(_BLOCK, len(angles) - start)
        for lane in range(_BLOCK):
            for joint in range(6):
                given[joint * _BLOCK + lane] = float(angles[start + min(lane, size - 1), joint])
        sound = True
        for lane in range(_BLOCK):
            sound &= are_sound(_get_joints(given, 0, lane))
        if not sound:
            return False
        for lane in range(_BLOCK):
            x, y, z, origin = chain_at(geometry, _get_joints(given, 0, lane)).tool
            _put_joints(frames, 0, lane, x + y)
            _put_joints(frames, 6, lane, z + origin)
        for lane in range(size):
            write_frame(_get_frame(frames, lane), poses[start + lane])
    return True


@typed_kernel("boolean", "float64[::1]", "const float64[:, :, ::1]", "float64[:, ::1]", "boolean[:, ::1]")
def ik(packed: PackedGeometry, poses: FloatArray, angles: FloatArray, valid: NDArray[np.bool_]) -> bool:
    """Fill `angles` (N, 48) and `valid` (N, 8), or return False if any pose is not exactly rigid."""
    geometry = unpack(packed)
    given, targets, solved = scratch(16 * _BLOCK), scratch(10 * _BLOCK), scratch(48 * _BLOCK)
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
            rigid &= is_rigid(pose, _get(given, 12, lane) + (given[15 * _BLOCK + lane],))  # noqa: RUF005
            x, z, centre = wrist_target(geometry, pose)
            _put_joints(targets, 0, lane, x + z)
            _put(targets, 6, lane, centre)
            targets[9 * _BLOCK + lane] = 0.0 if within_reach(geometry, centre) else math.nan
        if not rigid:
            return False
        for branch in range(0, 8, 2):
            for lane in range(_BLOCK):
                target = _get(targets, 0, lane), _get(targets, 3, lane), _get(targets, 6, lane)
                q, singular = solve_branch(geometry, target, branch, 0.0, WRIST_TOLERANCE)
                _put_joints(solved, 6 * branch, lane, q)
                _put_joints(solved, 6 * branch + 6, lane, flipped(geometry, q, singular))
        for lane in range(size):
            nan_if_unreachable = targets[9 * _BLOCK + lane]
            for component in range(48):
                angles[start + lane, component] = solved[component * _BLOCK + lane] + nan_if_unreachable
            for branch in range(8):
                valid[start + lane, branch] = nan_if_unreachable == 0.0
    return True
