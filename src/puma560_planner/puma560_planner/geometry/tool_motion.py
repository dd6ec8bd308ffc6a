"""The tool's pose and twist along a curve, in base_link. Twists are per metre of the curve, not per second."""

import math

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Frame, Vector
from puma560_common.kernels.vectors import Row, add, cross, dot, frame_at, mix, scale, vector_at
from puma560_common.trajectory import FloatArray
from puma560_planner import layout


@inline
def rotated(v: Vector, axis: Vector, angle: float) -> Vector:
    """Rodrigues' formula."""
    cosine = math.cos(angle)
    return add(mix(cosine, v, math.sin(angle), cross(axis, v)), scale((1.0 - cosine) * dot(axis, v), axis))


@inline
def displaced(pose: Frame, shift: Vector, axis: Vector, angle: float) -> Frame:
    """`pose`, moved by `shift` and turned about its own origin."""
    x, y, z, origin = pose
    return rotated(x, axis, angle), rotated(y, axis, angle), rotated(z, axis, angle), add(origin, shift)


@inline
def _trapezoid(ramp: float, duration: float, time: float) -> tuple[float, float]:
    """The fraction that a rest-to-rest profile has covered at `time`, and its rate."""
    peak = 1.0 / (duration - ramp)
    if time < ramp:
        return peak * time * time / (2.0 * ramp), peak * time / ramp
    left = max(duration - time, 0.0)
    if left < ramp:
        return 1.0 - peak * left * left / (2.0 * ramp), peak * left / ramp
    return peak * (time - ramp / 2.0), peak


@inline
def _trapezoid_time(ramp: float, duration: float, fraction: float) -> float:
    """The inverse of `_trapezoid`."""
    cruise_time = fraction * (duration - ramp)
    if cruise_time < ramp / 2.0:
        return math.sqrt(2.0 * ramp * cruise_time)
    cruise_time_left = duration - ramp - cruise_time
    if cruise_time_left < ramp / 2.0:
        return duration - math.sqrt(2.0 * ramp * cruise_time_left)
    return cruise_time + ramp / 2.0


@inline
def _quick_fraction(curve: Row, leg: int, fraction: float) -> tuple[float, float]:
    """How far the profile that ends first has come when the other is at `fraction`, and the derivative of that."""
    slow, quick = leg + layout.SLOW_PROFILE, leg + layout.QUICK_PROFILE
    inside = min(max(fraction, 1e-15), 1.0 - 1e-15)  # at either end both are at rest, and the ratio is 0 / 0
    time = _trapezoid_time(curve[slow], curve[slow + 1], inside)
    covered, rate = _trapezoid(curve[quick], curve[quick + 1], time)
    ratio = rate / _trapezoid(curve[slow], curve[slow + 1], time)[1]
    return covered + ratio * (fraction - inside), ratio


@inline
def _along_leg(curve: Row, leg: int, pose: Frame, s: float) -> tuple[Frame, Vector, Vector, float]:
    """`pose` carried `s` along a leg, the linear and angular velocity there, and the angle turned."""
    length = curve[leg + layout.LEG_LENGTH]
    moved, move_rate = turned, turn_rate = s / length, 1.0
    if curve[leg + layout.FIRST_TO_END] == layout.POSITION:
        moved, move_rate = _quick_fraction(curve, leg, moved)
    elif curve[leg + layout.FIRST_TO_END] == layout.ORIENTATION:
        turned, turn_rate = _quick_fraction(curve, leg, turned)

    chord, sweep = vector_at(curve, leg + layout.CHORD), curve[leg + layout.SWEEP]
    radial, lateral = vector_at(curve, leg + layout.RADIAL), vector_at(curve, leg + layout.LATERAL)
    sine, half_sine = math.sin(moved * sweep), math.sin(moved * sweep / 2.0)
    drop = 2.0 * half_sine * half_sine  # 1 - cos, without its rounding on a nearly straight arc
    shift = add(scale(moved, chord), mix(-drop, radial, sine, lateral))
    linear = scale(move_rate / length, add(chord, mix(-sine * sweep, radial, (1.0 - drop) * sweep, lateral)))

    axis, angle = vector_at(curve, leg + layout.AXIS), curve[leg + layout.ANGLE]
    angular = scale(turn_rate * angle / length, axis)
    return displaced(pose, shift, axis, turned * angle), linear, angular, turned * angle


@kernel
def tool_state(packed_curve: FloatArray, s: float) -> tuple[Frame, Vector, Vector]:
    """The pose, linear velocity and angular velocity at `s` on a tool curve or a blend."""
    curve = floats(packed_curve)
    start = frame_at(curve, layout.START_POSE)
    if curve[layout.KIND] == layout.TOOL_CURVE:
        pose, linear, angular, _ = _along_leg(curve, layout.FIRST_LEG, start, s)
        return pose, linear, angular

    # A blend adds the first leg's slowing down to the second's speeding up. Between two lines that is a parabola.
    radius, rising = curve[layout.LENGTH] / 2.0, s / curve[layout.LENGTH]
    falling = 1.0 - rising
    on_first = curve[layout.FIRST_LEG + layout.LEG_LENGTH] - radius * falling * falling
    pose, linear, angular, _ = _along_leg(curve, layout.FIRST_LEG, start, on_first)
    pose, next_linear, next_angular, turned = _along_leg(curve, layout.SECOND_LEG, pose, radius * rising * rising)
    angular = rotated(angular, vector_at(curve, layout.SECOND_LEG + layout.AXIS), turned)
    return pose, mix(falling, linear, rising, next_linear), mix(falling, angular, rising, next_angular)
