"""The kernels behind `Puma560`'s calls for one configuration or pose.

They check their own input, since a check in Python would cost more than the answer. They only say that it is
unsound, and leave the explanation to the caller.
"""

import math
from typing import Any

from puma560_common.kernels.jit import floats, inline, scratch, typed_kernel
from puma560_common.kernels.tuples import Joints
from puma560_common.kernels.vectors import dot, into, joints_at, subtract
from puma560_common.trajectory import FloatArray
from puma560_kinematics.codes import (
    BASE_FRAME,
    COUNT_BITS,
    DOUBTFUL,
    DROP_OUT_OF_RANGE,
    FIT_RANGES,
    FLIP,
    NEAREST_ONLY,
    ROUNDED,
    SEEDED,
    UNSOUND,
)
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.arrays import PackedGeometry, are_sound, is_rigid, read_frame, unpack, write_frame
from puma560_kinematics.kernels.differential import singularity_factors
from puma560_kinematics.kernels.forward import chain_at, jacobian_column, reference_frame
from puma560_kinematics.kernels.inverse import (
    canonical_angle,
    flipped,
    measure_triangle,
    nearest_turns,
    within_reach,
    wrist_target,
)
from puma560_kinematics.kernels.lanes import SOLVED_COMPONENTS, get_solved, put_vector, solve_into, take_angles
from puma560_kinematics.kernels.ranges import fit_ranges
from puma560_kinematics.kernels.rounding import (
    angle_slack,
    barely_out,
    centre_slack,
    continues,
    free_joints,
    joint_slacks,
    looks_rounded,
    may_be_straight,
    near_reach,
    wrist_tilt,
)
from puma560_kinematics.tolerances import SINGULAR

_SOLVED_SIZE = SOLVED_COMPONENTS * 4  # a lane for each shoulder and elbow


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
def flag_bits(geometry: Geometry, q: Joints) -> int:
    """A bit for each joint that is out of range, then one each for a singular shoulder, elbow and wrist."""
    shoulder, elbow, wrist = singularity_factors(geometry, q)
    bits = 0
    for joint in range(6):
        bits |= (not geometry.lower[joint] <= q[joint] <= geometry.upper[joint]) << joint
    bits |= (abs(shoulder) <= SINGULAR) << 6
    bits |= (abs(elbow) <= SINGULAR * math.hypot(geometry.a3, geometry.d4)) << 7
    return bits | (abs(wrist) <= SINGULAR) << 8


@typed_kernel("int64", "float64[::1]", "const float64[:]")
def flags(packed: PackedGeometry, angles: FloatArray) -> int:
    return flag_bits(unpack(packed), joints_at(floats(angles), 0))


@inline
def _fit_to_seed(
    geometry: Geometry, solved: Any, seed: Joints, options: int, slack: float, candidates: Any, distances: Any
) -> bool:
    """Give each branch its turns and its distance from the seed, which is infinite if the branch is not wanted.

    Returns whether rounding, which moves the arm's angles by up to `slack`, may have decided any of that.
    """
    rounded, seeded = options & ROUNDED != 0, options & SEEDED != 0
    best, best_in_doubt = math.inf, math.inf
    for branch in range(8):
        q, singular = get_solved(solved, 4, branch // 2)
        q = nearest_turns(flipped(geometry, q, singular) if branch & FLIP else q, seed)
        q = nearest = (q[0], q[1], q[2], seed[3] if singular else q[3], q[4], q[5])
        wanted, fits = options & (1 << branch) != 0, True
        if options & FIT_RANGES:
            q, fits = fit_ranges(geometry, q, singular)
        if wanted and (rounded or (seeded and continues(nearest, seed, 3))):
            tilt, limited = wrist_tilt(geometry, nearest[4]), options & DROP_OUT_OF_RANGE != 0
            if may_be_straight(tilt, slack) and not singular:
                best_in_doubt = 0.0
            elif limited and barely_out(geometry, nearest, q, joint_slacks(tilt, slack)):
                best_in_doubt = min(best_in_doubt, _distance(nearest, seed))
        put_vector(candidates, 8, 0, branch, q[:3])
        put_vector(candidates, 8, 3, branch, q[3:])
        distances[branch] = _distance(q, seed) if wanted and (fits or not options & DROP_OUT_OF_RANGE) else math.inf
        best = min(best, distances[branch])
    return best_in_doubt < (best + 1.0 if options & NEAREST_ONLY else math.inf)


@inline
def _distance(q: Joints, seed: Joints) -> float:
    """Squared."""
    arm_step, wrist_step = subtract(q[:3], seed[:3]), subtract(q[3:], seed[3:])
    return dot(arm_step, arm_step) + dot(wrist_step, wrist_step)


@inline
def _rank(distances: Any, branch: int) -> int:
    """How many branches come before this one. Counting has no jumps to mispredict, as sorting would."""
    rank = 0
    for other in range(8):
        rank += (distances[other] < distances[branch]) | ((distances[other] == distances[branch]) & (other < branch))
    return rank


@inline
def _list_by_distance(candidates: Any, distances: Any, table: FloatArray) -> int:
    listing = 0
    for branch in range(8):
        row = _rank(distances, branch)
        for joint in range(6):
            table[row, joint] = candidates[8 * joint + branch]
        listing += (branch << (COUNT_BITS + 3 * row)) + (distances[branch] < math.inf)
    return listing


@typed_kernel("int64", "float64[::1]", "const float64[:, :]", "const float64[:]", "int64", "float64[:, ::1]")
def ik(packed: PackedGeometry, matrix: FloatArray, seed_angles: FloatArray, options: int, table: FloatArray) -> int:
    """Fill the first rows of the 8 x 6 `table`, nearest the seed first, and return their listing (see `codes`)."""
    rows, seed = floats(matrix), joints_at(floats(seed_angles), 0)
    pose = read_frame(rows)
    if not (is_rigid(pose, rows[3]) and are_sound(seed)):
        return UNSOUND
    geometry = unpack(packed)
    target = wrist_target(geometry, pose)
    slack = centre_slack(geometry)
    if not near_reach(geometry, target[2], slack):
        return 0

    solved, candidates, distances = scratch(_SOLVED_SIZE), scratch(48), scratch(8)
    triangle, held = measure_triangle(geometry, target[2]), canonical_angle(geometry, 3, seed[3])
    for arm in range(4):
        solve_into(solved, 4, arm, geometry, target, triangle, 2 * arm, held)
    take_angles(solved, 4)
    options |= ROUNDED if looks_rounded(pose[3]) else 0
    doubtful = _fit_to_seed(geometry, solved, seed, options, angle_slack(triangle, slack), candidates, distances)
    on_axis_1, on_axis_2 = free_joints(geometry, target[2], slack)
    doubtful |= on_axis_1 | on_axis_2 | (not within_reach(geometry, target[2]))
    return _list_by_distance(candidates, distances, table) | (DOUBTFUL if doubtful else 0)
