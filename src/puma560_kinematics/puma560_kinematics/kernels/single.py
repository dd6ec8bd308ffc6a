"""The kernels behind `Puma560`'s calls for one configuration or pose.

They check their own input, since a check in Python would cost more than the answer. They only say that it is
unsound, and leave the explanation to the caller.
"""

from puma560_common.jit import inline, typed_kernel
from puma560_kinematics.codes import BASE_FRAME, BRANCH, DISTANCE, DROP_OUT_OF_RANGE, FIT_RANGES, FLIP, UNSOUND
from puma560_kinematics.geometry import FloatArray, Joints
from puma560_kinematics.kernels.arrays import (
    PackedGeometry,
    are_sound,
    floats,
    is_rigid,
    joints_at,
    read_frame,
    unpack,
    write_frame,
)
from puma560_kinematics.kernels.forward import chain_at, jacobian_column, reference_frame
from puma560_kinematics.kernels.inverse import flipped, nearest_turns, solve_branch, within_reach, wrist_target
from puma560_kinematics.kernels.ranges import fit_ranges
from puma560_kinematics.kernels.vectors import into
from puma560_kinematics.tolerances import WRIST_TOLERANCE


@typed_kernel("boolean", "float64[::1]", "const float64[:]", "float64[:, ::1]")
def fk(packed: PackedGeometry, angles: FloatArray, pose: FloatArray) -> bool:
    q = joints_at(floats(angles), 0)
    if not are_sound(q):
        return False
    write_frame(chain_at(unpack(packed), q).tool, pose)
    return True


@typed_kernel("boolean", "float64[::1]", "const float64[:]", "int64", "float64[:, ::1]")
def jacobian(packed: PackedGeometry, angles: FloatArray, frame: int, matrix: FloatArray) -> bool:
    q = joints_at(floats(angles), 0)
    if not are_sound(q):
        return False
    geometry = unpack(packed)
    chain = chain_at(geometry, q)
    reference = reference_frame(geometry, chain, frame)
    for joint in range(6):
        linear, angular = jacobian_column(geometry, chain, joint, reference[3])
        if frame != BASE_FRAME:
            linear, angular = into(reference, linear), into(reference, angular)
        matrix[0, joint], matrix[1, joint], matrix[2, joint] = linear
        matrix[3, joint], matrix[4, joint], matrix[5, joint] = angular
    return True


@inline
def _insert(table: FloatArray, count: int, q: Joints, branch: int, seed: Joints) -> None:
    """Add a solution to the first `count` rows, keeping them in order of distance from the seed."""
    distance = 0.0
    for joint in range(6):
        distance += (q[joint] - seed[joint]) * (q[joint] - seed[joint])
    row = count
    while row > 0 and table[row - 1, DISTANCE] > distance:
        for column in range(8):
            table[row, column] = table[row - 1, column]
        row -= 1
    for joint in range(6):
        table[row, joint] = q[joint]
    table[row, BRANCH], table[row, DISTANCE] = branch, distance


@typed_kernel("int64", "float64[::1]", "const float64[:, :]", "const float64[:]", "int64", "float64[:, ::1]")
def ik(packed: PackedGeometry, matrix: FloatArray, seed_angles: FloatArray, options: int, table: FloatArray) -> int:
    """Fill the 8 x 8 `table` with solutions, nearest the seed first, and return their number."""
    rows, seed = floats(matrix), joints_at(floats(seed_angles), 0)
    pose = read_frame(rows)
    if not (is_rigid(pose, rows[3]) and are_sound(seed)):
        return UNSOUND
    geometry = unpack(packed)
    target = wrist_target(geometry, pose)
    if not within_reach(geometry, target[2]):
        return 0
    count = 0
    for arm_branch in range(0, 8, 2):
        unflipped, singular = solve_branch(geometry, target, arm_branch, seed[3], WRIST_TOLERANCE)
        for branch in range(arm_branch, arm_branch + 2):
            if not options & (1 << branch):
                continue
            q = nearest_turns(flipped(geometry, unflipped, singular) if branch & FLIP else unflipped, seed)
            if options & FIT_RANGES:
                q, fits = fit_ranges(geometry, q, singular)
                if not fits and options & DROP_OUT_OF_RANGE:
                    continue
            _insert(table, count, q, branch, seed)
            count += 1
    return count
