"""Generating a piece of commanded motion: a committed part, then a tail that brakes to rest along the path.

A point is written wherever an acceleration changes, so the controller's cubics between them follow the motion closely.
"""

from typing import NamedTuple

import numpy as np

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Joints, Vector
from puma560_common.kernels.vectors import Row, dot, joints_at, mix, scale, subtract, vector_at
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import PackedGeometry
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.tick.offset import ZERO, shifted, steer
from puma560_planner.tick.speed_profile import next_phase

TAIL_STEP = 0.016  # s between the points of a braking tail, at most

# s. Times are sent in whole nanoseconds; but to drop a point further off than this would bend the cubic over it.
_CLOSEST_POINTS = 5e-6
_INSTANT = 1e-7  # s, over which rates are taken as differences
_ARRIVED = 1e-12  # m
_CREEP = 1e-4  # m/s; a speed that rounding may leave at a stop
_NO_PUSH = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class State(NamedTuple):
    time: float
    interval: int  # a row of the table; at its very end, still the last
    s: float  # within that interval
    speed: float
    offset: Vector
    offset_velocity: Vector


@inline
def hermite(start: float, start_rate: float, end: float, end_rate: float, step: float, t: float) -> tuple[float, float]:
    """The value and rate, at `t`, of the cubic between two points that are `step` apart."""
    mean, done = (end - start) / step, t / step
    second, third = 3.0 * mean - 2.0 * start_rate - end_rate, start_rate + end_rate - 2.0 * mean
    return start + t * (start_rate + done * (second + done * third)), start_rate + done * (
        2 * second + 3 * done * third
    )


@inline
def _place(table: FloatArray, interval: int, distance: float) -> tuple[int, float]:
    """The interval that holds a distance along the route, searching on from `interval`, and the place within it."""
    while interval + 1 < len(table) and table[interval + 1, layout.START] <= distance + _ARRIVED:
        interval += 1
    return interval, float(min(max(distance - table[interval, layout.START], 0.0), table[interval, layout.LENGTH]))


@kernel
def _state_at(table: FloatArray, first_interval: int, points: FloatArray, time: float) -> State:
    """Where along the path an earlier piece is at `time`."""
    index = len(points) - 1
    while index > 0 and points[index, layout.TIME] > time + 1e-9:
        index -= 1
    before, after = floats(points[index]), floats(points[min(index + 1, len(points) - 1)])
    step, past = after[layout.TIME] - before[layout.TIME], time - before[layout.TIME]
    distance, speed = before[layout.DISTANCE], before[layout.PATH_SPEED]
    offset, velocity = vector_at(before, layout.OFFSET), vector_at(before, layout.OFFSET_VELOCITY)
    if step > 1e-6 and past > 1e-9:
        distance, speed = hermite(distance, speed, after[layout.DISTANCE], after[layout.PATH_SPEED], step, past)
        later = mix(1.0 - past / step, velocity, past / step, vector_at(after, layout.OFFSET_VELOCITY))
        offset, velocity = mix(1.0, offset, past, mix(0.5, velocity, 0.5, later)), later
    interval, s = _place(table, int(before[layout.INTERVAL]) - first_interval, distance)
    return State(time, interval, s, speed if speed > 1e-10 else 0.0, offset, velocity)


@kernel
def _write(packed: PackedGeometry, table: FloatArray, first_interval: int, state: State, point: FloatArray) -> bool:
    """Turn a state into a point, and say whether it is within reach."""
    row = floats(table[state.interval])
    q, slopes = cubic.angles(row, state.s), cubic.slopes(row, state.s)
    rate, exists = state.speed, True
    if dot(state.offset, state.offset) + dot(state.offset_velocity, state.offset_velocity) > 0.0:
        q, exists = shifted(packed, q, state.offset)
        soon = cubic.angles(row, state.s + _INSTANT * state.speed)
        soon = shifted(packed, soon, mix(1.0, state.offset, _INSTANT, state.offset_velocity))[0]
        slopes, rate = cubic.quotient(soon, q, _INSTANT), 1.0
    for joint in range(6):
        point[layout.ANGLES + joint], point[layout.RATES + joint] = q[joint], slopes[joint] * rate + 0.0
    for axis in range(3):
        point[layout.OFFSET + axis] = state.offset[axis]
        point[layout.OFFSET_VELOCITY + axis] = state.offset_velocity[axis]
    point[layout.TIME], point[layout.INTERVAL] = state.time, state.interval + first_interval
    point[layout.DISTANCE], point[layout.PATH_SPEED] = row[layout.START] + state.s, state.speed
    return exists


@inline
def _later(state: State, duration: float, interval: int, s: float, speed: float, due: float, wanted: Vector) -> State:
    """The state after `duration`, with the offset accelerating evenly to have the `wanted` velocity when `due`."""
    ends_step = duration >= due - state.time - 1e-12
    done = 1.0 if ends_step else duration / (due - state.time)
    velocity = mix(1.0 - done, state.offset_velocity, done, wanted)
    offset = mix(1.0, state.offset, duration, mix(0.5, state.offset_velocity, 0.5, velocity))
    return State(due if ends_step else state.time + duration, interval, s, speed, offset, velocity)


@inline
def _has_arrived(table: FloatArray, state: State, halt: int) -> bool:
    at_end = table[state.interval, layout.LENGTH] - state.s <= _ARRIVED
    return state.interval >= halt or (state.interval == halt - 1 and at_end)


@kernel
def _advance(
    table: FloatArray, limits: FloatArray, share: float, state: State, override: float, halt: int, due: float,
    wanted: Vector, push: Joints,
) -> tuple[State, int]:  # fmt: skip
    """The state after one more phase, and the joint limit that shaped it; TOO_ABRUPT if it runs through a stop."""
    interval, s = state.interval, state.s
    if _has_arrived(table, state, halt):
        return _later(state, due - state.time, interval, s, 0.0, due, wanted), layout.NOTHING
    row = table[interval]
    accelerations = limits[layout.MAX_ACCELERATION]
    (duration, length, speed), limit = next_phase(
        row, accelerations, share, push, s, state.speed, override, due - state.time
    )
    s += length
    if row[layout.LENGTH] - s <= _ARRIVED:
        last = interval + 1 == len(table)
        if row[layout.ENDS_AT_REST] or last:
            speed, limit = 0.0, layout.TOO_ABRUPT if speed > _CREEP else limit
        interval, s = (interval, float(row[layout.LENGTH])) if last else (interval + 1, 0.0)
    return _later(state, duration, interval, s, speed, due, wanted), limit


@inline
def _is_still(state: State) -> bool:
    return state.speed == 0.0 and dot(state.offset_velocity, state.offset_velocity) == 0.0


# The numbers that steer `generate`, as one array: the speed override, the offset's target, the shares of the joints'
# acceleration limits that the whole motion and the offset may use, and the tick's period.
OVERRIDE, TARGET, SHARE, OFFSET_SHARE, PERIOD = 0, 1, 4, 5, 6


@kernel
def generate(
    packed: PackedGeometry, limits: FloatArray, table: FloatArray, first_interval: int, halt: int, controls: FloatArray,
    script: FloatArray, previous: FloatArray, splice: float, steps: int, out: FloatArray,
) -> tuple[int, int, bool, int, int]:  # fmt: skip
    """Continue the `previous` piece from the time `splice`: `steps` ticks of motion, then the braking tail.

    The motion waits at the start of interval `halt`. If there is a `script`, whose rows are a time, a distance and a
    speed, then its rows are the steps. Returns the number of points written to `out`, how many of them are committed,
    whether nothing is left to do after those, a bit for each joint limit that shaped them, and any hindrance.
    """
    control = floats(controls)
    state = _state_at(table, first_interval, previous, splice)
    _write(packed, table, first_interval, state, out[0])
    count, committed, bound_by, step = 1, 1, 0, 0
    while True:
        braking = step >= steps
        error = subtract(vector_at(control, TARGET), state.offset)
        settled = dot(error, error) < 1e-20 and dot(state.offset_velocity, state.offset_velocity) == 0.0
        idle = settled and state.speed == 0.0 and (control[OVERRIDE] == 0.0 or _has_arrived(table, state, halt))
        if idle or (braking and _is_still(state)):
            return count, committed, idle and committed == count, bound_by, layout.NOTHING

        scripted = not braking and len(script) > 0
        due = float(script[step, 0]) if scripted else state.time + control[PERIOD]
        wanted, push = ZERO, _NO_PUSH
        if braking and dot(state.offset_velocity, state.offset_velocity) == 0.0:
            due = state.time + TAIL_STEP
        elif not settled:
            error = scale((due - state.time) / 2.0, state.offset_velocity) if braking else error
            q = joints_at(floats(out[count - 1]), layout.ANGLES)
            wanted, push = steer(
                packed, limits, control[OFFSET_SHARE], q, error, state.offset_velocity, due - state.time
            )

        while state.time < due:
            if scripted:
                interval, s = _place(table, state.interval, script[step, 1])
                state = _later(state, due - state.time, interval, s, float(script[step, 2]), due, wanted)
                limit = layout.NOTHING
            else:
                override = -1.0 if braking else control[OVERRIDE]
                state, limit = _advance(table, limits, control[SHARE], state, override, halt, due, wanted, push)
            if limit == layout.TOO_ABRUPT or count == len(out):
                return count, committed, False, bound_by, layout.TOO_ABRUPT
            if not _write(packed, table, first_interval, state, out[count]):
                return count, committed, False, bound_by, layout.OUT_OF_REACH
            count += 1
            bound_by |= 1 << limit if limit >= 0 else 0
            if _is_still(state) and (braking or settled) and dot(wanted, wanted) == 0.0:
                break
        committed, step = committed if braking else count, step + 1


@inline
def _within(value: float, lower: float, upper: float) -> float:
    """Take off the rounding that would put a joint a hair out of range."""
    inside = min(max(value, lower), upper)
    return inside if abs(inside - value) < 1e-8 else value


@kernel
def thin(points: FloatArray, joint_limits: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The times since the first point, the angles and the rates, less the points that are too close to another."""
    limits: Row = floats(joint_limits)
    times, angles, rates = np.empty(len(points)), np.empty((len(points), 6)), np.empty((len(points), 6))
    count, last = 0, len(points) - 1
    for index in range(len(points)):
        point = floats(points[index])
        time = point[layout.TIME] - points[0, layout.TIME]
        if count > 0 and time - times[count - 1] < _CLOSEST_POINTS:
            if index < last:
                continue
            count -= 1
        times[count] = time
        for joint in range(6):
            q = point[layout.ANGLES + joint]
            angles[count, joint] = _within(q, limits[layout.LOWER][joint], limits[layout.UPPER][joint])
            rates[count, joint] = point[layout.RATES + joint]
        count += 1
    return times[:count], angles[:count], rates[:count]
