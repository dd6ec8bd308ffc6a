"""Inverse kinematics in closed form: shoulder, elbow, wrist.

Each stage hands the cosine and sine of its angles to the next, so no stage calls cos or sin, and a later angle makes
up for the rounding of an earlier one. That is what keeps the pose exact at a singularity, where the earlier angle is
all but arbitrary. There are no loops and no early returns here, so that a batch is solved several poses at a time.

In the arm's plane the wrist centre is at (reach, height) from the shoulder. Seen from the upper arm it is at
(along, across) from the elbow.
"""

import math
from typing import NamedTuple

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_common.kernels.vectors import dot, into, out_of, subtract
from puma560_kinematics.codes import DOWN, LEFT
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.trig import cos_sin, nearest_turn
from puma560_kinematics.tolerances import REACH_TOLERANCE

# m. This near an edge of reach the square root would turn rounding into 1e-7 rad, so the edge itself is taken.
_SNAP = 2e-15

Target = tuple[Vector, Vector, Vector]  # the x axis, z axis and origin of canonical frame 6, in canonical frame 0
Angle = tuple[float, float]  # cosine and sine
Angles = tuple[Angle, Angle, Angle, Angle, Angle, Angle]


class Triangle(NamedTuple):
    """The shape of the arm that reaches a wrist centre. A branch gives `reach` and `across` their signs."""

    reach: float  # positive for a right shoulder
    along: float
    across: float
    scale1: float  # what makes a unit vector of joint 1's cosine and sine
    scale2: float  # and of joint 2's


@inline
def wrist_target(geometry: Geometry, pose: Frame) -> Target:
    """Take the tool and the base off a pose."""
    base, tool = geometry.base, geometry.tool
    x = out_of(pose, into(tool, (1.0, 0.0, 0.0)))
    z = out_of(pose, into(tool, (0.0, 0.0, 1.0)))
    centre = subtract(pose[3], out_of(pose, into(tool, tool[3])))
    return into(base, x), into(base, z), into(base, subtract(centre, base[3]))


@inline
def reach_limits(geometry: Geometry) -> tuple[float, float]:
    """How near to the axis of joint 2 the wrist centre can come, and how far from it."""
    forearm = math.sqrt(geometry.a3 * geometry.a3 + geometry.d4 * geometry.d4)
    return abs(geometry.a2 - forearm), geometry.a2 + forearm


@inline
def within_reach(geometry: Geometry, centre: Vector) -> bool:
    nearest, farthest = reach_limits(geometry)
    nearest, farthest = max(nearest - REACH_TOLERANCE, 0.0), farthest + REACH_TOLERANCE
    offset = max(geometry.d3 - REACH_TOLERANCE, 0.0)
    radius_squared = centre[0] * centre[0] + centre[1] * centre[1]
    span_squared = max(radius_squared - geometry.d3 * geometry.d3, 0.0) + centre[2] * centre[2]
    outside_cylinder = radius_squared >= offset * offset
    return outside_cylinder & (span_squared >= nearest * nearest) & (span_squared <= farthest * farthest)


@inline
def reach_miss(geometry: Geometry, centre: Vector) -> float:
    """By how many metres the wrist centre is too far (positive) or too near (negative); 0 if it is neither."""
    if within_reach(geometry, centre):
        return 0.0
    nearest, farthest = reach_limits(geometry)
    distance = math.sqrt(dot(centre, centre))
    beyond = distance - math.hypot(farthest, geometry.d3)
    if beyond > 0.0:
        return beyond
    inside_cylinder = geometry.d3 - math.hypot(centre[0], centre[1])
    return -max(inside_cylinder, math.hypot(nearest, geometry.d3) - distance, 1e-300)


@inline
def measure_triangle(geometry: Geometry, centre: Vector) -> Triangle:
    """The lengths that all branches share, and with them nearly all the square roots."""
    a2, a3, d3, d4 = geometry.a2, geometry.a3, geometry.d3, geometry.d4
    nearest, farthest = reach_limits(geometry)
    radius_squared = centre[0] * centre[0] + centre[1] * centre[1]
    reach_squared = radius_squared - d3 * d3 if radius_squared > (d3 + _SNAP) * (d3 + _SNAP) else 0.0
    wanted_squared = reach_squared + centre[2] * centre[2]
    stretched = wanted_squared >= (farthest - _SNAP) * (farthest - _SNAP)
    folded = wanted_squared <= (nearest + _SNAP) * (nearest + _SNAP)
    span_squared = farthest * farthest if stretched else nearest * nearest if folded else wanted_squared
    along = (span_squared - (a2 * a2 + a3 * a3 + d4 * d4)) * (0.5 / a2)
    # Heron's formula, for the triangle of upper arm, forearm and span, stays accurate as the triangle goes flat.
    heron = (span_squared - nearest * nearest) * (farthest * farthest - span_squared) * (0.25 / (a2 * a2))
    across_squared = 0.0 if stretched | folded else heron
    return Triangle(
        math.sqrt(reach_squared),
        along,
        math.sqrt(across_squared),
        _inverse_root(radius_squared * (reach_squared + d3 * d3)),
        _inverse_root(wanted_squared * ((a2 + along) * (a2 + along) + across_squared)),
    )


@inline
def _inverse_root(square: float) -> float:
    return 1.0 / math.sqrt(square) if square > 1e-200 else 0.0


@inline
def _normalise(cos: float, sin: float, scale: float) -> Angle:
    """A scale of 0 means that any angle will do."""
    return cos * scale + (1.0 if scale == 0.0 else 0.0), sin * scale


@inline
def _solve_shoulder(geometry: Geometry, centre: Vector, reach: float, scale: float) -> Angle:
    x, y, _ = centre
    return _normalise(reach * x - geometry.d3 * y, reach * y + geometry.d3 * x, scale)


@inline
def _solve_elbow(
    geometry: Geometry, reach: float, height: float, along: float, across: float, scale: float
) -> tuple[Angle, Angle]:
    """Joints 2 and 3."""
    a3, d4, outwards = geometry.a3, geometry.d4, geometry.a2 + along
    per_forearm = 1.0 / (a3 * a3 + d4 * d4)
    joint2 = _normalise(reach * outwards + height * across, height * outwards - reach * across, scale)
    return joint2, ((a3 * along - d4 * across) * per_forearm, (d4 * along + a3 * across) * per_forearm)


@inline
def _into_forearm(v: Vector, joint1: Angle, c23: float, s23: float) -> Vector:
    c1, s1 = joint1
    radial = c1 * v[0] + s1 * v[1]
    return c23 * radial + s23 * v[2], s1 * v[0] - c1 * v[1], s23 * radial - c23 * v[2]


@inline
def _solve_wrist(x: Vector, z: Vector, held: Angle, hold_within: float) -> tuple[Angle, Angle, Angle, bool]:
    """Joints 4 to 6 unflipped, from the target's axes in frame 3, and whether joint 4 was `held` for want of a cue."""
    tilt_squared = z[0] * z[0] + z[1] * z[1]
    singular = tilt_squared <= hold_within * hold_within
    # Joints 4 and 6 come out scaled by sin(q5), which makes no difference to their arc tangents.
    c4, s4 = held if singular else (-z[0], -z[1])
    lean = -(c4 * z[0] + s4 * z[1])
    joint5 = z[2], lean if singular else math.sqrt(tilt_squared)
    return (c4, s4), joint5, (z[2] * (c4 * x[0] + s4 * x[1]) + lean * x[2], c4 * x[1] - s4 * x[0]), singular


@inline
def solve_branch(
    geometry: Geometry, target: Target, triangle: Triangle, branch: int, held: Angle, hold_within: float
) -> tuple[Angles, bool]:
    """The unflipped angles of one branch, as cosines and sines up to a factor, and whether the wrist is singular.

    Where |sin(q5)| <= `hold_within`, joint 4 is `held`. Out of reach, the angles are those at the edge of reach.
    """
    centre = target[2]
    side = -1.0 if branch & LEFT else 1.0
    reach, across = side * triangle.reach, (side if branch & DOWN else -side) * triangle.across
    joint1 = _solve_shoulder(geometry, centre, reach, triangle.scale1)
    joint2, joint3 = _solve_elbow(geometry, reach, centre[2], triangle.along, across, triangle.scale2)
    return complete_branch(geometry, target, (joint1, joint2, joint3), held, hold_within)


@inline
def complete_branch(
    geometry: Geometry, target: Target, arm_joints: tuple[Angle, Angle, Angle], held: Angle, hold_within: float
) -> tuple[Angles, bool]:
    """`solve_branch`, once the canonical joints 1 to 3 are chosen."""
    (x, z, _), (joint1, joint2, joint3) = target, arm_joints
    (c2, s2), (c3, s3) = joint2, joint3
    c23, s23 = c2 * c3 - s2 * s3, s2 * c3 + c2 * s3
    x, z = _into_forearm(x, joint1, c23, s23), _into_forearm(z, joint1, c23, s23)
    joint4, joint5, joint6, singular = _solve_wrist(x, z, held, hold_within)
    arm = _model_angle(geometry, 0, joint1), _model_angle(geometry, 1, joint2), _model_angle(geometry, 2, joint3)
    wrist = _model_angle(geometry, 3, joint4), _model_angle(geometry, 4, joint5), _model_angle(geometry, 5, joint6)
    return arm + wrist, singular


@inline
def canonical_angle(geometry: Geometry, joint: int, q: float) -> Angle:
    return cos_sin(geometry.signs[joint] * q + geometry.offsets[joint])


@inline
def _model_angle(geometry: Geometry, joint: int, angle: Angle) -> Angle:
    (c, s), c0, s0, sign = angle, geometry.offset_cosines[joint], geometry.offset_sines[joint], geometry.signs[joint]
    return c * c0 + s * s0, s * (sign * c0) - c * (sign * s0)


@inline
def flipped(geometry: Geometry, q: Joints, singular: bool) -> Joints:
    """The other wrist branch. At the singularity the two are one."""
    q4, q6 = q[3] - math.copysign(math.pi, q[3]), q[5] - math.copysign(math.pi, q[5])
    q5 = nearest_turn(-q[4] - 2.0 * geometry.signs[4] * geometry.offsets[4], 0.0)
    return q if singular else (q[0], q[1], q[2], q4, q5, q6)


@inline
def nearest_turns(q: Joints, seed: Joints) -> Joints:
    return (
        nearest_turn(q[0], seed[0]),
        nearest_turn(q[1], seed[1]),
        nearest_turn(q[2], seed[2]),
        nearest_turn(q[3], seed[3]),
        nearest_turn(q[4], seed[4]),
        nearest_turn(q[5], seed[5]),
    )
