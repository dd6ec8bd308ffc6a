"""Checks of a motion against the keep-out boxes and the joints' limits.

A box is a row of its lowest corner and its highest. The floor is one too, reaching far out and down.
"""

import math

from puma560_common.jit import floats, inline, kernel
from puma560_common.trajectory import FloatArray
from puma560_common.tuples import Joints, Vector
from puma560_common.vectors import Row, dot, joints_at
from puma560_kinematics.toolkit import PackedGeometry, locate, unpack
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.tracing.joint_table import RANGE_SLACK

PARTS = ("tip", "wrist", "elbow")

_TOUCH = 1e-5  # m; this far into a box is only touching it
_ACCELERATION_SHARE = 0.98  # an event splits a cubic, and each half may accelerate a little more than the whole
_RATE_NOISE = 2e-6  # rad/s
_FINEST_STEP = 1e-3  # m; the most that a part moves between two looks when it is close to a box


@inline
def _gap(point: Vector, box: Row) -> float:
    x, y, z = point
    return max(box[0] - x, x - box[3], box[1] - y, y - box[4], box[2] - z, z - box[5])


@kernel
def clearance(packed: PackedGeometry, boxes: FloatArray, q: Joints) -> tuple[float, int, int]:
    """How near the arm comes to a box (negative inside one), with which of `PARTS`, and to which box."""
    tool, elbow, wrist = locate(packed, q)
    parts = (tool[3], wrist, elbow)
    nearest = (math.inf, 0, 0)
    for index in range(len(boxes)):
        box = floats(boxes[index])
        for part in range(3):
            gap = _gap(parts[part], box)
            if gap < nearest[0]:
                nearest = (gap, part, index)
    return nearest


@inline
def _fastest_part(packed: PackedGeometry, row: Row) -> float:
    """A bound on how far any part of the arm moves for each metre of an interval."""
    geometry = unpack(packed)
    tool = math.sqrt(dot(geometry.tool[3], geometry.tool[3]))
    arm = geometry.a2 + abs(geometry.a3) + geometry.d3 + geometry.d4 + tool
    bound = 1e-9
    for joint in range(6):
        slope = max(abs(cubic.slope(row, joint, 0.0)), abs(cubic.slope(row, joint, row[layout.LENGTH])))
        bound += slope * (arm if joint < 3 else tool)
    return bound


@kernel
def first_intrusion(packed: PackedGeometry, boxes: FloatArray, table: FloatArray) -> tuple[float, Joints]:
    """The distance and angles at which a path enters a box; the distance is negative if it never does.

    A path that starts inside a box may leave it, but go no deeper.
    """
    q = cubic.angles(floats(table[0]), 0.0)
    free = clearance(packed, boxes, q)[0]  # how far the arm can still move without a look
    allowed = min(free, 0.0)
    for index in range(len(table)):
        row = floats(table[index])
        rate, s = _fastest_part(packed, row), 0.0
        while s < row[layout.LENGTH]:
            step = min(max(free, _FINEST_STEP) / rate, row[layout.LENGTH] - s)
            s, free = s + step + 1e-15, free - step * rate
            if free < _FINEST_STEP:
                q = cubic.angles(row, s)
                free = clearance(packed, boxes, q)[0]
                if free < allowed - _TOUCH:
                    return row[layout.START] + s, q
                allowed = min(max(allowed, free), 0.0)
    return -1.0, q


@inline
def _broken_limit(limits: Row, before: Row, after: Row) -> int:
    """Which joint limit is broken by the cubic that the controller lays between two points."""
    step = max(after[layout.TIME] - before[layout.TIME], 1e-6)
    for joint in range(6):
        q0, q1 = before[layout.ANGLES + joint], after[layout.ANGLES + joint]
        rate0, rate1 = before[layout.RATES + joint], after[layout.RATES + joint]
        if q1 < min(limits[layout.LOWER][joint], q0) - RANGE_SLACK * (q0 >= limits[layout.LOWER][joint]):
            return layout.JOINT_RANGE + joint
        if q1 > max(limits[layout.UPPER][joint], q0) + RANGE_SLACK * (q0 <= limits[layout.UPPER][joint]):
            return layout.JOINT_RANGE + joint
        bulge = abs((q1 - q0) / step - (rate0 + rate1) / 2.0) if step > 1e-6 else max(abs(q1 - q0) - 1e-5, 0.0) / step
        if not abs(rate1) + 1.5 * bulge <= max(limits[layout.MAX_SPEED][joint], abs(rate0)):
            return layout.SPEED_LIMIT + joint
        allowed = _ACCELERATION_SHARE * limits[layout.MAX_ACCELERATION][joint] * step
        if not abs(rate1 - rate0) + 6.0 * bulge <= allowed + _RATE_NOISE:
            return layout.ACCELERATION_LIMIT + joint
    return layout.NOTHING


@kernel
def hindrance_in(packed: PackedGeometry, joint_limits: FloatArray, boxes: FloatArray, points: FloatArray) -> int:
    """What is wrong with a motion that no table has vouched for, or NOTHING."""
    limits, before = floats(joint_limits), floats(points[0])
    gap_before = clearance(packed, boxes, joints_at(before, layout.ANGLES))[0]
    for index in range(1, len(points)):
        after = floats(points[index])
        broken = _broken_limit(limits, before, after)
        if broken != layout.NOTHING:
            return broken
        gap = clearance(packed, boxes, joints_at(after, layout.ANGLES))[0]
        if gap < min(-_TOUCH, gap_before - 1e-12):
            return layout.KEEP_OUT
        before, gap_before = after, gap
    return layout.NOTHING
