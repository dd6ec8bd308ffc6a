"""Turning a curve into a table of joint-space cubics, short enough to stand in for it to about a micrometre."""

import math

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Joints
from puma560_common.kernels.vectors import Row
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import PackedGeometry, branch_of, follow, rates, unpack
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.geometry.tool_motion import tool_state
from puma560_planner.tracing.damped_wrist import HOLD_WITHIN, solve_damped, wrist_bend

_LONGEST_STEP, _SHORTEST_STEP = 0.025, 1e-12  # m
# The path's acceleration is constant over an interval, so the less the slopes change in one, the nearer to optimal.
_SLOPE_CHANGE = 0.08
# How far the trapezium rule may miss an interval's change of angle: as a share of it, and in radians.
_RELATIVE_DEFECT, _DEFECT = 0.002, 3e-5
_TINY_TURN = 1e-5  # rad; a step this small is taken whatever its shape, which by the singularity may be rounding
_LEAST_SLOPE = 0.2  # rad/m; a blend that nearly doubles back has slopes near zero, which no step would change little


@inline
def _passage_at(passages: FloatArray, s: float) -> int:
    for index in range(len(passages)):
        passage = passages[index]
        if -passage[layout.BEFORE] < s - passage[layout.CENTRE] < passage[layout.AFTER]:
            return index
    return -1


@kernel
def solve_in_passage(
    packed: PackedGeometry, curve: FloatArray, passage: FloatArray, branch: int, s: float, seed: Joints
) -> tuple[Joints, float, float]:
    """As `solve_damped`, with a damping that fades to nothing at the passage's ends."""
    values = floats(passage)
    past = s - values[layout.CENTRE]
    fade = max(1.0 - (past / values[layout.AFTER if past > 0.0 else layout.BEFORE]) ** 2, 0.0) ** 2
    heading = values[layout.HEADING] + values[layout.HEADING_RATE] * past
    return solve_damped(packed, tool_state(curve, s)[0], branch, seed, heading, values[layout.DAMPING] * fade, math.inf)


@kernel
def joint_state(
    packed: PackedGeometry, curve: FloatArray, passages: FloatArray, branch: int, s: float, seed: Joints
) -> tuple[Joints, Joints, bool]:
    """The method's first four stages: the angles at `s` on from `seed`, their slopes, and whether they exist."""
    if curve[layout.KIND] == layout.JOINT_CURVE:
        row = floats(curve)
        return cubic.angles(row, s), cubic.slopes(row, s), True

    index = _passage_at(passages, s)
    if index < 0:
        # 1. The tool's pose and twist in the world.
        pose, linear, angular = tool_state(curve, s)
        # 2 and 3. To the wrist centre, and into the robot's base frame; 4. closed-form IK for the angles...
        q, miss = follow(packed, pose, branch, seed, HOLD_WITHIN)
        # ...and the inverse Jacobian for their rates.
        return q, rates(packed, q, linear, angular, 1e-12, 1e-7), miss == 0.0

    # 4, near the singularity: damped least squares. The rates must match these angles, which the Jacobian's would not.
    passage = passages[index]
    q, miss, error = solve_in_passage(packed, curve, passage, branch, s, seed)
    step = min(1e-6, 1e-3 * float(min(passage[layout.BEFORE], passage[layout.AFTER])))
    behind = solve_in_passage(packed, curve, passage, branch, s - step, q)[0]
    ahead = solve_in_passage(packed, curve, passage, branch, s + step, q)[0]
    return q, cubic.quotient(ahead, behind, 2.0 * step), miss == 0.0 and error < math.inf


@kernel
def survey(packed: PackedGeometry, curve: FloatArray, seed: Joints, begin: float, step: float, out: FloatArray) -> None:
    """Sample a tool curve evenly. A row is the tool's axis as seen along the forearm, and the miss of the reach."""
    branch = branch_of(packed, seed)
    for index in range(len(out)):
        q, miss = follow(packed, tool_state(curve, begin + index * step)[0], branch, seed, 0.0)
        sine = math.sin(wrist_bend(unpack(packed), q))
        out[index, 0], out[index, 1], out[index, 2] = sine * math.cos(q[3]), sine * math.sin(q[3]), miss


@inline
def _coarseness(weights: Row, step: float, q0: Joints, slopes0: Joints, q1: Joints, slopes1: Joints) -> float:
    """How many times too long a step is. Each joint counts by the inverse of its acceleration limit."""
    size = change = defect = worst_defect = turn = 0.0
    for joint in range(6):
        first, last = slopes0[joint], slopes1[joint]
        missed = abs(q1[joint] - q0[joint] - step * (first + last) / 2.0)
        size = max(size, max(min(abs(first), abs(last)), _LEAST_SLOPE) / weights[joint])
        change = max(change, abs(last - first) / weights[joint])
        defect, worst_defect = max(defect, missed / weights[joint]), max(worst_defect, missed)
        turn = max(turn, missed + step * max(abs(first), abs(last)))
    by_defect = max(math.sqrt(defect / (_RELATIVE_DEFECT * step * size)), (worst_defect / _DEFECT) ** (1.0 / 3.0))
    return min(max(change / (_SLOPE_CHANGE * size), by_defect), turn / _TINY_TURN)


@inline
def _leaves_range(row: Row, limits: Row, start: Joints) -> int:
    """A joint that goes out of range in this interval, or further out than it was at `start`; else -1."""
    length = row[layout.LENGTH]
    for joint in range(6):
        first, last = cubic.slope(row, joint, 0.0), cubic.slope(row, joint, length)
        turning_point = length * first / (first - last) if first * last < 0.0 else length
        lower, upper = min(limits[layout.LOWER][joint], start[joint]), max(limits[layout.UPPER][joint], start[joint])
        for s in (turning_point, length):
            if not lower - layout.RANGE_SLACK <= cubic.angle(row, joint, s) <= upper + layout.RANGE_SLACK:
                return joint
    return -1


@kernel
def trace(
    packed: PackedGeometry,
    joint_limits: FloatArray,
    curve: FloatArray,
    passages: FloatArray,
    seed: Joints,
    begin: float,
    end: float,
    table: FloatArray,
) -> tuple[int, int, float, Joints]:
    """Fill `table` for the curve from `begin` to `end`.

    Returns the number of intervals, what stood in the way, and the distance and angles reached.
    """
    limits, branch = floats(joint_limits), branch_of(packed, seed)
    s, count, step = begin, 0, _LONGEST_STEP
    q, slopes, _ = joint_state(packed, curve, passages, branch, s, seed)
    while s < end:
        if step < _SHORTEST_STEP or count == len(table):
            return count, layout.TOO_ABRUPT, s, q
        ahead = end if step >= end - s else s + min(step, (end - s) / 2.0)  # leave no sliver for the last step
        step = ahead - s
        next_q, next_slopes, exists = joint_state(packed, curve, passages, branch, ahead, q)
        weights = limits[layout.MAX_ACCELERATION]
        coarseness = _coarseness(weights, step, q, slopes, next_q, next_slopes) if exists else math.inf
        if coarseness <= 1.0:
            cubic.fit(table[count], step, q, slopes, next_q, next_slopes)
            table[count, layout.START] = s
            joint = _leaves_range(floats(table[count]), limits, seed)
            if joint >= 0:
                return count, layout.JOINT_RANGE + joint, ahead, next_q
            s, q, slopes, count = ahead, next_q, next_slopes, count + 1
        step = min(step * min(max(0.9 / (coarseness + 1e-9), 0.25), 2.0), _LONGEST_STEP)
    return count, layout.NOTHING, s, q
