"""How far the rounding of a pose can have moved its angles. These bounds only choose the poses for a second look."""

import math
from typing import Any

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Joints, Vector
from puma560_common.kernels.vectors import dot
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.inverse import Triangle, reach_limits
from puma560_kinematics.kernels.trig import nearest_turn
from puma560_kinematics.tolerances import ROUNDED_ANGLE, ROUNDED_POSITION, SMALL_STEP

_MOST_SLACK = 0.2  # rad; the bounds are of first order, and grow without end at a singularity
_MOST_TILT = 0.02  # rad; rounding bends a straight wrist no further, even on a stretched arm


@inline
def looks_rounded(position: Vector) -> bool:
    """Whether it has at most seven decimals, as a position that was computed hardly ever has."""
    left = 0.0
    for coordinate in position:
        left += abs(coordinate * 1e7 - math.floor(coordinate * 1e7 + 0.5))
    return left < 1e-6


@inline
def continues(q: Joints, seed: Joints, joints: int) -> bool:
    """Whether so many of the joints, from the first, are a small step from the seed's."""
    near = True
    for joint in range(joints):
        near &= abs(q[joint] - seed[joint]) <= SMALL_STEP
    return near


@inline
def centre_slack(geometry: Geometry) -> float:
    """In metres, for the wrist centre. The tool is a lever for the rounding of the orientation."""
    return ROUNDED_POSITION + ROUNDED_ANGLE * math.sqrt(dot(geometry.tool[3], geometry.tool[3]))


@inline
def near_reach(geometry: Geometry, centre: Vector, slack: float) -> Any:
    """Whether the wrist centre is no further than `slack` out of reach. Its coordinates may be arrays."""
    nearest, farthest = reach_limits(geometry)
    d3, squared = geometry.d3, dot(centre, centre)
    inner = max(math.sqrt(nearest * nearest + d3 * d3) - slack, 0.0)
    outer, offset = math.sqrt(farthest * farthest + d3 * d3) + slack, max(d3 - slack, 0.0)
    outside_cylinder = centre[0] * centre[0] + centre[1] * centre[1] >= offset * offset
    return outside_cylinder & (squared >= inner * inner) & (squared <= outer * outer)


@inline
def free_joints(geometry: Geometry, centre: Vector, slack: float) -> tuple[bool, bool]:
    """Whether the wrist centre is on axis 1, and on axis 2. Only an arm that lacks an offset can put it there."""
    on_axis_1 = centre[0] * centre[0] + centre[1] * centre[1] <= slack * slack
    outer = geometry.d3 + slack
    on_axis_2 = (
        (reach_limits(geometry)[0] <= slack) & (abs(centre[2]) <= slack) & (dot(centre, centre) <= outer * outer)
    )
    return on_axis_1, on_axis_2


@inline
def angle_slack(triangle: Triangle, slack: float) -> float:
    """In radians, for joints 1, 2, 3 and 5."""
    gain = 1.0 / (triangle.reach + 1e-12) + 1.0 / (triangle.across + 1e-12)
    return min(ROUNDED_ANGLE + 1.5 * slack * gain, _MOST_SLACK)


@inline
def wrist_tilt(geometry: Geometry, q5: float) -> float:
    """The angle between the lines of axes 4 and 6."""
    return 0.5 * abs(nearest_turn(2.0 * (geometry.signs[4] * q5 + geometry.offsets[4]), 0.0))


@inline
def may_be_straight(tilt: float, slack: float) -> bool:
    return tilt <= min(slack, _MOST_TILT)


@inline
def joint_slacks(tilt: float, slack: float) -> Joints:
    roll = min(slack / (0.6 * tilt + 1e-12), _MOST_SLACK)  # 0.6 tilt is less than its sine
    return slack, slack, slack, roll, slack, roll


@inline
def barely_out(geometry: Geometry, nearest: Joints, fitted: Joints, slacks: Joints) -> bool:
    """Whether rounding may have cost a branch its place in the ranges, or a joint the turn `nearest` the seed."""
    some, every = False, True
    for joint in range(6):
        lower, upper = geometry.lower[joint], geometry.upper[joint]
        before = max(lower - nearest[joint], nearest[joint] - upper)
        after = max(lower - fitted[joint], fitted[joint] - upper)
        some |= (after > 0.0) | ((before <= slacks[joint]) & (abs(fitted[joint] - nearest[joint]) > math.pi))
        every &= after <= slacks[joint]
    return some & every
