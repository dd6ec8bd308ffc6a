"""Jogging: moving the tool at a commanded twist, for as long as twists keep coming.

The pose is integrated and solved exactly, so the tip does not drift as it would if joint rates were summed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_common.kernels.vectors import Row, dot, frame_at, joints_at, mix, scale, subtract, vector_at
from puma560_common.outcomes import STOPPED
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import PackedGeometry, branch_of, factors, rates
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.geometry.tool_motion import displaced
from puma560_planner.robot import Hindrance, Robot
from puma560_planner.tick import timeline
from puma560_planner.tick.offset import ZERO, most_of
from puma560_planner.tick.pieces import TAIL_STEP
from puma560_planner.tick.timeline import Extension
from puma560_planner.tracing.damped_wrist import NEAR_DAMPING, NEAR_SINGULAR, solve_damped
from puma560_planner.tracing.wrist_passages import LEAST_TOLERANCE

Twist = tuple[Vector, Vector]  # of the tool, in base_link: linear, then angular
STILL: Twist = (ZERO, ZERO)

_SPEED_SHARE = 0.9  # of the joints' limits
_ACCELERATION_SHARE = 0.6  # the rest is for the bending of the joints' paths
_EFFORTS = (1.0, 0.4, 0.1)  # shares of the twist and the acceleration to try
_INSTANT = 1e-7  # s, over which rates are taken as differences
_LONGEST_TAIL = 200  # points


class _State(NamedTuple):
    time: float
    q: Joints
    pose: Frame
    twist: Twist
    heading: float  # of joint 4, held while the wrist is near its singularity


class _Pace(NamedTuple):
    """What the committed steps of a piece may do. Its braking tail heeds only the joints' limits."""

    period: float
    speed_share: float  # of the joints' limits
    effort: float
    acceleration: float
    angular_acceleration: float


class Jogger:
    """A `Source` that starts from rest. Every piece is checked, and tried again more gently if it fails."""

    def __init__(self, robot: Robot, q: Joints, begins: float) -> None:
        self._robot = robot
        self._origin = _State(begins, q, robot.pose(q), STILL, q[3])
        self._branch = branch_of(robot.packed, q)
        self.twist = STILL
        self._expires = float(begins)
        self._override = self._speed_scale = 1.0
        self.begins = begins

    def set_override(self, override: float) -> None:
        self._override = override

    def set_speed_scale(self, speed_scale: float) -> None:
        self._speed_scale = speed_scale

    def command(self, twist: Twist, now: float) -> bool:
        """Returns whether that is a change. A twist faster than the default speeds is slowed to them."""
        settings = self._robot.settings
        excess = max(math.hypot(*twist[0]) / settings.speed, math.hypot(*twist[1]) / settings.angular_speed, 1.0)
        twist = _scaled(1.0 / excess, twist)
        changed = twist != self.twist or self._expires < now + settings.horizon + self._robot.period
        self.twist, self._expires = twist, float(now + settings.jog_timeout)
        return changed

    def extend(self, points: FloatArray, splice: float, steps: int) -> Extension | Hindrance:
        robot = self._robot
        start = self._origin._replace(time=splice) if splice <= self.begins + 1e-9 else self._state_at(points, splice)
        # A splice between two points changes the cubic that leads to it, so that is checked too.
        before = points[:0] if splice <= self.begins + 1e-9 else points[timeline.index_at(points, splice) :][:1]
        accelerations = float(robot.settings.acceleration), float(robot.settings.angular_acceleration)
        twist = _scaled(self._override, self.twist)
        for effort in _EFFORTS:
            pace = _Pace(robot.period, _SPEED_SHARE * self._speed_scale, effort, *accelerations)
            made, committed, idle, code, q = _generate(
                robot.packed, robot.limits, self._branch, start, twist, self._expires, steps, pace
            )
            if code != layout.NOTHING:
                hindrance: Hindrance | None = robot.hindrance(code, q)
                continue
            hindrance = robot.broken_limit_in(np.concatenate([before, made]))
            if not (hindrance := hindrance or robot.contact_in(made)):
                return Extension(made, committed, idle, STOPPED if idle else "")
        assert hindrance
        return hindrance

    @staticmethod
    def _state_at(points: FloatArray, time: float) -> _State:
        index = timeline.index_at(points, time)
        before, after = _state(points[index].tolist()), _state(points[min(index + 1, len(points) - 1)].tolist())
        past = max(time - before.time, 0.0)
        return _moved(before, _between(before.twist, after.twist, past / max(after.time - before.time, 1e-9)), past)


def _state(point: list[float]) -> _State:
    twist = vector_at(point, layout.TWIST), vector_at(point, layout.TWIST + 3)
    q = joints_at(point, layout.ANGLES)
    return _State(point[layout.TIME], q, frame_at(point, layout.POSE), twist, point[layout.WRIST_HEADING])


@kernel
def _generate(
    packed: PackedGeometry,
    joint_limits: FloatArray,
    branch: int,
    state: _State,
    twist: Twist,
    expires: float,
    steps: int,
    pace: _Pace,
) -> tuple[FloatArray, float, bool, int, Joints]:
    """Up to so many `steps` towards the `twist`, and a braking tail.

    Returns the points, the time at which the tail starts, whether the jog is over by then, and one of `layout`'s codes
    with the angles at which that ended the attempt.
    """
    limits, points = floats(joint_limits), np.empty((max(steps, _LONGEST_TAIL) + 2, layout.POINT_WIDTH))
    count, wanted, committed, idle, braking = 0, STILL, state.time, False, False
    while True:
        state, code = _solve(packed, branch, state, points[count])
        count += 1
        if braking and count > _LONGEST_TAIL and code == layout.NOTHING:
            code = layout.TOO_ABRUPT
        if not braking:
            if count <= steps:
                wanted = _scaled(pace.effort, twist) if state.time < expires else STILL
            committed, idle = state.time, state.twist == STILL and wanted == STILL
            braking = idle or count > steps
        if code != layout.NOTHING or (braking and state.twist == STILL):
            return points[:count], committed, idle, code, state.q
        state = _step(packed, limits, state, STILL if braking else wanted, pace, braking)


@inline
def _step(packed: PackedGeometry, limits: Row, state: _State, wanted: Twist, pace: _Pace, braking: bool) -> _State:
    """One step of constant acceleration towards the `wanted` twist, as far as the joints allow both."""
    if wanted != STILL:
        wanted = _scaled(min(_most(packed, state.q, wanted, limits[layout.MAX_SPEED], pace.speed_share), 1.0), wanted)
    linear, angular = subtract(wanted[0], state.twist[0]), subtract(wanted[1], state.twist[1])
    share = _ACCELERATION_SHARE * (1.0 if wanted == STILL else max(pace.effort, 0.4))
    # Seconds to make the whole change.
    needed = 1.0 / _most(packed, state.q, (linear, angular), limits[layout.MAX_ACCELERATION], share)
    if not braking:
        needed = max(needed, _size(linear) / pace.acceleration, _size(angular) / pace.angular_acceleration)
    step = TAIL_STEP if braking else pace.period
    return _moved(state, wanted if needed <= step else _between(state.twist, wanted, step / needed), step)


@inline
def _most(packed: PackedGeometry, q: Joints, twist: Twist, limits: Row, share: float) -> float:
    return most_of(rates(packed, q, twist[0], twist[1], 1e-6, NEAR_SINGULAR), limits, share)


@inline
def _solve(packed: PackedGeometry, branch: int, state: _State, point: FloatArray) -> tuple[_State, int]:
    """Fill in the `point`. Returns the state with its angles brought up to date, and one of `layout`'s codes."""
    time, _, pose, twist, heading = state
    q, code = _angles(packed, branch, state)
    soon = q
    if code == layout.NOTHING and twist != STILL:
        soon, code = _angles(packed, branch, _moved(_State(time, q, pose, twist, heading), twist, _INSTANT))
    if abs(factors(packed, q)[2]) > NEAR_SINGULAR:
        heading = q[3]
    x, y, z, tip = pose
    values = (time, *q, *cubic.quotient(soon, q, _INSTANT), *x, *y, *z, *tip, *twist[0], *twist[1], heading)
    for index, value in enumerate(values):
        point[index] = value
    return _State(time, q, pose, twist, heading), code


@inline
def _angles(packed: PackedGeometry, branch: int, state: _State) -> tuple[Joints, int]:
    q, miss, error = solve_damped(packed, state.pose, branch, state.q, state.heading, NEAR_DAMPING, NEAR_SINGULAR)
    if miss != 0.0:
        return q, layout.OUT_OF_REACH
    return q, layout.WRIST_SINGULARITY if error > LEAST_TOLERANCE else layout.NOTHING


@inline
def _moved(state: _State, twist: Twist, step: float) -> _State:
    """The state after a `step` in which the twist changes evenly to `twist`. Its angles are only a seed."""
    linear, angular = _between(state.twist, twist, 0.5)
    spin = _size(angular)
    pose = displaced(state.pose, scale(step, linear), scale(1.0 / spin if spin else 1.0, angular), spin * step)
    return _State(state.time + step, state.q, pose, twist, state.heading)


@inline
def _size(vector: Vector) -> float:
    return math.sqrt(dot(vector, vector))


@inline
def _scaled(factor: float, twist: Twist) -> Twist:
    return scale(factor, twist[0]), scale(factor, twist[1])


@inline
def _between(start: Twist, end: Twist, done: float) -> Twist:
    return mix(1.0 - done, start[0], done, end[0]), mix(1.0 - done, start[1], done, end[1])
