"""The kernels behind `Puma560`'s calls for many configurations or poses.

Items are worked on a block at a time, in `lanes`. A short last block is filled up with copies of the last item, so
that the loops over a block have one fixed length.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puma560_common.kernels.jit import ENABLED, inline, scratch, typed_kernel
from puma560_common.kernels.tuples import Frame, Vector
from puma560_common.trajectory import FloatArray
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.arrays import PackedGeometry, are_sound, is_rigid, unpack, write_frame
from puma560_kinematics.kernels.forward import chain_at
from puma560_kinematics.kernels.inverse import (
    Angle,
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
from puma560_kinematics.tolerances import MAX_MAGNITUDE

_BLOCK = 16 if ENABLED else 1
_BRANCH_LANES = 4 * _BLOCK  # a lane for each shoulder and elbow of each pose
_BLOCK_SIZE, _SOLVED_SIZE = 16 * _BLOCK, SOLVED_COMPONENTS * _BRANCH_LANES

# Where things start among a lane's components. Three vectors come first: a frame's axes, or a target.
_ORIGIN, _LAST_ROW = 9, 12  # of a pose
_REACHABLE, _TRIANGLE = 9, 10  # of a target
_FLIPPED_WRIST = 6  # of a solved branch, in place of the sines that are no longer needed


@inline
def _get_vectors(block: Any, lane: int) -> tuple[Vector, Vector, Vector]:
    return get_vector(block, _BLOCK, 0, lane), get_vector(block, _BLOCK, 3, lane), get_vector(block, _BLOCK, 6, lane)


@inline
def _put_vectors(block: Any, lane: int, vectors: tuple[Vector, Vector, Vector]) -> None:
    put_vector(block, _BLOCK, 0, lane, vectors[0])
    put_vector(block, _BLOCK, 3, lane, vectors[1])
    put_vector(block, _BLOCK, 6, lane, vectors[2])


@inline
def _get_frame(block: Any, lane: int) -> Frame:
    x, y, z = _get_vectors(block, lane)
    return x, y, z, get_vector(block, _BLOCK, _ORIGIN, lane)


@inline
def _load_angles(angles: FloatArray, start: int, given: Any) -> bool:
    for lane in range(_BLOCK):
        for joint in range(6):
            given[joint * _BLOCK + lane] = float(angles[min(start + lane, len(angles) - 1), joint])
    sound = True
    for lane in range(_BLOCK):
        sound &= are_sound(get_joints(given, _BLOCK, lane))
    return sound


@typed_kernel("boolean", "float64[::1]", "const float64[:, ::1]", "float64[:, :, ::1]")
def _fk_in_lanes(packed: PackedGeometry, angles: FloatArray, poses: FloatArray) -> bool:
    """Fill `poses`, or return False if any angle is unsound."""
    geometry = unpack(packed)
    given, frames = scratch(_BLOCK_SIZE), scratch(_BLOCK_SIZE)
    for start in range(0, len(angles), _BLOCK):
        if not _load_angles(angles, start, given):
            return False
        for lane in range(_BLOCK):
            x, y, z, origin = chain_at(geometry, get_joints(given, _BLOCK, lane)).tool
            _put_vectors(frames, lane, (x, y, z))
            put_vector(frames, _BLOCK, _ORIGIN, lane, origin)
        for lane in range(min(_BLOCK, len(angles) - start)):
            write_frame(_get_frame(frames, lane), poses[start + lane])
    return True


def _fk_by_numpy(geometry: Geometry, angles: FloatArray, poses: FloatArray) -> bool:
    """The same formulas on whole columns, for a process that has no compiled code."""
    if not (np.abs(angles) <= MAX_MAGNITUDE).all():
        return False
    q1, q2, q3, q4, q5, q6 = angles.T
    write_frame(chain_at(geometry, (q1, q2, q3, q4, q5, q6)).tool, poses.transpose(1, 2, 0))
    return True


fk = _fk_in_lanes if ENABLED else _fk_by_numpy


@inline
def _load_poses(poses: FloatArray, start: int, given: Any) -> bool:
    for lane in range(_BLOCK):
        item = min(start + lane, len(poses) - 1)
        for column in range(4):
            for row in range(3):
                given[(3 * column + row) * _BLOCK + lane] = float(poses[item, row, column])
            given[(_LAST_ROW + column) * _BLOCK + lane] = float(poses[item, 3, column])
    rigid = True
    for lane in range(_BLOCK):
        a, b, c = get_vector(given, _BLOCK, _LAST_ROW, lane)
        rigid &= is_rigid(_get_frame(given, lane), (a, b, c, given[(_LAST_ROW + 3) * _BLOCK + lane]))
    return rigid


@inline
def _find_targets(geometry: Geometry, given: Any, targets: Any) -> None:
    for lane in range(_BLOCK):
        _put_vectors(targets, lane, wrist_target(geometry, _get_frame(given, lane)))
    for lane in range(_BLOCK):
        centre = _get_vectors(targets, lane)[2]
        reach, along, across, scale1, scale2 = measure_triangle(geometry, centre)
        targets[_REACHABLE * _BLOCK + lane] = 1.0 if within_reach(geometry, centre) else 0.0
        put_vector(targets, _BLOCK, _TRIANGLE, lane, (reach, along, across))
        put_vector(targets, _BLOCK, _TRIANGLE + 3, lane, (scale1, scale2, 0.0))


@inline
def _solve_branches(geometry: Geometry, targets: Any, solved: Any, held: Angle) -> None:
    for arm in range(4):
        for lane in range(_BLOCK):
            reach, along, across = get_vector(targets, _BLOCK, _TRIANGLE, lane)
            scale1, scale2, _ = get_vector(targets, _BLOCK, _TRIANGLE + 3, lane)
            target, triangle = _get_vectors(targets, lane), Triangle(reach, along, across, scale1, scale2)
            solve_into(solved, _BRANCH_LANES, arm * _BLOCK + lane, geometry, target, triangle, 2 * arm, held)
    take_angles(solved, _BRANCH_LANES)
    for lane in range(_BRANCH_LANES):
        q, singular = get_solved(solved, _BRANCH_LANES, lane)
        put_vector(solved, _BRANCH_LANES, _FLIPPED_WRIST, lane, flipped(geometry, q, singular)[3:])


@inline
def _store_solutions(solved: Any, lane: int, row: FloatArray) -> None:
    for arm in range(4):
        q = get_joints(solved, _BRANCH_LANES, arm * _BLOCK + lane)
        twin = q[:3] + get_vector(solved, _BRANCH_LANES, _FLIPPED_WRIST, arm * _BLOCK + lane)
        for joint in range(6):
            row[12 * arm + joint], row[12 * arm + 6 + joint] = q[joint], twin[joint]


@typed_kernel("boolean", "float64[::1]", "const float64[:, :, ::1]", "float64[:, ::1]", "boolean[:, ::1]")
def ik(packed: PackedGeometry, poses: FloatArray, angles: FloatArray, valid: NDArray[np.bool_]) -> bool:
    """Fill `angles` (N, 48) and `valid` (N, 8), or return False if any pose is not exactly rigid."""
    geometry = unpack(packed)
    held = canonical_angle(geometry, 3, 0.0)
    given, targets, solved = scratch(_BLOCK_SIZE), scratch(_BLOCK_SIZE), scratch(_SOLVED_SIZE)
    for start in range(0, len(poses), _BLOCK):
        if not _load_poses(poses, start, given):
            return False
        _find_targets(geometry, given, targets)
        _solve_branches(geometry, targets, solved, held)
        for lane in range(min(_BLOCK, len(poses) - start)):
            reachable = targets[_REACHABLE * _BLOCK + lane] != 0.0
            for branch in range(8):
                valid[start + lane, branch] = reachable
            if reachable:
                _store_solutions(solved, lane, angles[start + lane])
            else:
                angles[start + lane] = math.nan
    return True
