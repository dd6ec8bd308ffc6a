"""Inverse kinematics that passes into damped least squares at the wrist singularity.

Seen along the forearm, the tool's axis is a point at sin(q5) from the centre, on a bearing of q4. When that point goes
close by the centre, joint 4 must whip round to keep facing it. Take a heading for joint 4 instead, and let the point be
`along` it and `across` it. Turning joint 4 by d from the heading leaves an error of about across - along * d, and the
damped least-squares turn is d = along * across / (along² + damping²). The orientation is then out by at most `across`.
"""

import math

from puma560_common.kernels.jit import inline, kernel
from puma560_common.kernels.tuples import Frame, Joints
from puma560_common.kernels.vectors import add, dot, mix, subtract
from puma560_kinematics.toolkit import Geometry, PackedGeometry, follow, locate, nearest_turn, unpack, wrist_slope

HOLD_WITHIN = 1e-12  # sin(q5) under which the bearing is mere rounding

# With no path known ahead, as under an offset or a jog, the wrist is damped by its own nearness to the singularity.
NEAR_SINGULAR = 0.02  # sin(q5)
NEAR_DAMPING = 0.01

_ROUNDING = 1e-12  # m
_MAX_TIP_CORRECTIONS = 40


@inline
def wrist_bend(geometry: Geometry, q: Joints) -> float:
    """The angle between the axes of joints 4 and 6, signed as joint 5 is, within a half turn."""
    return nearest_turn(q[4] + geometry.signs[4] * geometry.offsets[4], 0.0)


@inline
def _damp(geometry: Geometry, q: Joints, seed: Joints, heading: float, damping: float) -> tuple[Joints, float]:
    """An exact solution with joint 4 damped and joints 5 and 6 doing what they can, and the orientation's error."""
    bend = wrist_bend(geometry, q)
    sine, cosine = math.sin(bend), math.cos(bend)
    along, across = sine * math.cos(q[3] - heading), sine * math.sin(q[3] - heading)
    q4 = heading + math.atan(along * across / (along * along + damping * damping))
    q4 += math.pi * round((seed[3] - q4) / math.pi)

    turn = q4 - q[3]
    q5 = q[4] + nearest_turn(math.atan2(sine * math.cos(turn), cosine) - bend, 0.0)
    q6 = q[5] + wrist_slope(geometry, q[4]) * math.atan2(abs(cosine) * math.sin(turn), math.cos(turn))
    return (q[0], q[1], q[2], q4, q5, nearest_turn(q6, seed[5])), math.asin(abs(sine * math.sin(turn)))


@kernel
def solve_damped(
    packed: PackedGeometry, pose: Frame, branch: int, seed: Joints, heading: float, damping: float, zone: float
) -> tuple[Joints, float, float]:
    """The angles that continue from `seed`, the metres by which `pose` is out of reach, and the orientation's error.

    The damping fades to nothing as sin(q5) grows to `zone`. The tip is exact all the same: giving way in orientation
    swings it about the wrist, so the arm is aimed off until that is made good. If it cannot be, the error is infinite.
    """
    geometry = unpack(packed)
    aim, q, error = pose[3], seed, 0.0
    last_aim, last_shortfall, last_size = aim, (0.0, 0.0, 0.0), math.inf
    for attempt in range(_MAX_TIP_CORRECTIONS):
        q, miss = follow(packed, (pose[0], pose[1], pose[2], aim), branch, seed, HOLD_WITHIN)
        fade = 1.0 - (math.sin(wrist_bend(geometry, q)) / zone) ** 2
        if miss != 0.0 or (attempt == 0 and damping * max(fade, 0.0) < HOLD_WITHIN):
            return q, miss, 0.0
        q, error = _damp(geometry, q, seed, heading, max(damping * fade, HOLD_WITHIN))
        if attempt == 0 and error < 1e-15:
            return q, 0.0, error
        shortfall = subtract(pose[3], locate(packed, q)[0][3])
        size = math.sqrt(dot(shortfall, shortfall))
        # Rates are differences of these angles, so go on for as long as that gains anything.
        if size < 1e-15 or last_size <= size < _ROUNDING:
            return q, 0.0, error
        # Aiming off by the shortfall alone would diverge for a long tool, so extrapolate as the secant method does.
        better, change = add(aim, shortfall), subtract(shortfall, last_shortfall)
        back = dot(shortfall, change) / (dot(change, change) + 1e-60) if attempt else 0.0
        aim, last_aim = mix(1.0 - back, better, back, last_aim), better
        last_shortfall, last_size = shortfall, size
    return q, 0.0, error if last_size < _ROUNDING else math.inf


@kernel
def half_turned(packed: PackedGeometry, q: Joints, turns: int) -> Joints:
    """The same pose with joint 4 further by some half turns, as the wrist reaches it by turning at its singularity."""
    geometry = unpack(packed)
    q5 = q[4] - 2.0 * math.asin(math.sin(wrist_bend(geometry, q))) * (turns % 2)
    return q[0], q[1], q[2], q[3] + math.pi * turns, q5, q[5] + wrist_slope(geometry, q[4]) * math.pi * turns
