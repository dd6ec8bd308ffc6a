"""An offset of the tool from its path: how it approaches its target, and the angles that it leads to."""

import math

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Joints, Vector
from puma560_common.kernels.vectors import Row, add, dot, mix, scale, subtract
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import PackedGeometry, branch_of, locate, rates
from puma560_planner import layout
from puma560_planner.tracing.damped_wrist import NEAR_DAMPING, NEAR_SINGULAR, solve_damped

ZERO = (0.0, 0.0, 0.0)

_TOP_SPEED, _TOP_ACCELERATION = 0.15, 4.0  # m/s, m/s²
_SPEED_SHARE = 0.3  # of the joints' limits
_BRAKING_SHARE = 0.95  # of the acceleration at hand, which changes a little on the way


@inline
def _joint_effect(packed: PackedGeometry, q: Joints, direction: Vector) -> Joints:
    return rates(packed, q, direction, ZERO, 1e-6, NEAR_SINGULAR)


@inline
def most_of(effect: Joints, limits: Row, share: float) -> float:
    """The greatest multiple of `effect` that keeps every joint within a share of its limit."""
    most = math.inf
    for joint in range(6):
        most = min(most, share * limits[joint] / (abs(effect[joint]) + 1e-12))
    return most


@inline
def _approach(effect: Joints, limits: Row, share: float, distance: float, step: float) -> float:
    """The speed to have after this step, from which whole steps can still stop on a target `distance` away."""
    braking = _BRAKING_SHARE * min(_TOP_ACCELERATION, most_of(effect, limits[layout.MAX_ACCELERATION], share))
    # Shedding a speed of (n + f) * braking * step takes n full steps and one gentler one.
    unit = braking * step * step
    full_steps = math.floor((math.sqrt(1.0 + 8.0 * distance / unit) - 1.0) / 2.0)
    stoppable = (distance / unit / (full_steps + 1.0) + full_steps / 2.0) * braking * step
    return min(stoppable, _TOP_SPEED, most_of(effect, limits[layout.MAX_SPEED], min(share, _SPEED_SHARE)))


@kernel
def steer(
    packed: PackedGeometry,
    joint_limits: FloatArray,
    share: float,
    q: Joints,
    error: Vector,
    velocity: Vector,
    step: float,
) -> tuple[Vector, Joints]:
    """The offset's velocity after a step towards a target `error` away, and the joint acceleration which that takes."""
    limits = floats(joint_limits)
    error = mix(1.0, error, -step / 2.0, velocity)  # the present velocity carries it this far, whatever comes next
    distance, wanted = math.sqrt(dot(error, error)), ZERO
    if distance > 1e-12:
        heading = scale(1.0 / distance, error)
        wanted = scale(_approach(_joint_effect(packed, q, heading), limits, share, distance, step), heading)

    acceleration = scale(1.0 / step, subtract(wanted, velocity))
    effect = _joint_effect(packed, q, acceleration)
    size = math.sqrt(dot(acceleration, acceleration)) + 1e-30
    part = min(_TOP_ACCELERATION / size, most_of(effect, limits[layout.MAX_ACCELERATION], share))
    if part >= 1.0:
        return wanted, effect
    push = part * effect[0], part * effect[1], part * effect[2], part * effect[3], part * effect[4], part * effect[5]
    return mix(1.0, velocity, part * step, acceleration), push


@kernel
def shifted(packed: PackedGeometry, q: Joints, offset: Vector) -> tuple[Joints, bool]:
    """The angles that put the tool `offset` away from where `q` does, and whether they exist."""
    x, y, z, tip = locate(packed, q)[0]
    pose = (x, y, z, add(tip, offset))
    moved, miss, error = solve_damped(packed, pose, branch_of(packed, q), q, q[3], NEAR_DAMPING, NEAR_SINGULAR)
    return moved, miss == 0.0 and error < math.inf
