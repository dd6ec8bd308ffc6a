"""Jogging: moving the tool at a commanded twist, for as long as twists keep coming.

The pose is integrated and solved exactly, so the tip does not drift as it would if joint rates were summed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_common.kernels.vectors import frame_at, joints_at, mix, scale, subtract, vector_at
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import branch_of, factors, rates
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


class _Halt(Exception):
    """Its arguments are one of `layout`'s codes and the angles at that place."""


class Jogger:
    """A `Source` that starts from rest. Every piece is checked, and tried again more gently if it fails."""

    def __init__(self, robot: Robot, q: Joints, begins: float) -> None:
        self._robot = robot
        self._origin = _State(begins, q, robot.pose(q), STILL, q[3])
        self._branch = branch_of(robot.packed, q)
        self._limits = robot.limits.tolist()
        self.twist = STILL
        self._expires = begins
        self._speed_scale = 1.0
        self.begins = begins

    def set_speed_scale(self, speed_scale: float) -> None:
        self._speed_scale = speed_scale

    def command(self, twist: Twist, now: float) -> bool:
        """Returns whether that is a change. A twist faster than the default speeds is slowed to them."""
        settings = self._robot.settings
        excess = max(math.hypot(*twist[0]) / settings.speed, math.hypot(*twist[1]) / settings.angular_speed, 1.0)
        twist = _scaled(1.0 / excess, twist)
        changed = twist != self.twist or self._expires < now + settings.horizon + self._robot.period
        self.twist, self._expires = twist, now + settings.jog_timeout
        return changed

    def extend(self, points: FloatArray, splice: float, steps: int) -> Extension | Hindrance:
        robot = self._robot
        start = self._origin._replace(time=splice) if splice <= self.begins + 1e-9 else self._state_at(points, splice)
        # A splice between two points changes the cubic that leads to it, so that is checked too.
        before = points[:0] if splice <= self.begins + 1e-9 else points[timeline.index_at(points, splice) :][:1]
        for effort in _EFFORTS:
            try:
                extension = self._generate(start, steps, effort)
            except _Halt as halt:
                hindrance: Hindrance | None = robot.hindrance(*halt.args)
                continue
            hindrance = robot.broken_limit_in(np.concatenate([before, extension.points]))
            if not (hindrance := hindrance or robot.contact_in(extension.points)):
                return extension
        assert hindrance
        return hindrance

    def _generate(self, state: _State, steps: int, effort: float) -> Extension:
        state, first = self._solve(state)
        points, wanted = [first], STILL
        for _ in range(steps):
            wanted = _scaled(effort, self.twist) if state.time < self._expires else STILL
            if state.twist == wanted == STILL:
                break
            state, point = self._solve(self._step(state, wanted, self._robot.period, effort, gently=True))
            points.append(point)
        committed, idle = state.time, state.twist == wanted == STILL
        while state.twist != STILL:
            state, point = self._solve(self._step(state, STILL, TAIL_STEP, 1.0, gently=False))
            points.append(point)
            if len(points) > _LONGEST_TAIL:
                raise _Halt(layout.TOO_ABRUPT, state.q)
        return Extension(np.array(points), committed, idle, "stopped" if idle else "")

    def _step(self, state: _State, wanted: Twist, step: float, effort: float, *, gently: bool) -> _State:
        """One step of constant acceleration towards the `wanted` twist, as far as the joints allow both."""
        if wanted != STILL:
            speed_share = _SPEED_SHARE * self._speed_scale
            wanted = _scaled(min(self._most(state.q, wanted, layout.MAX_SPEED, speed_share), 1.0), wanted)
        change = subtract(wanted[0], state.twist[0]), subtract(wanted[1], state.twist[1])
        share = _ACCELERATION_SHARE * (1.0 if wanted == STILL else max(effort, 0.4))
        needed = 1.0 / self._most(state.q, change, layout.MAX_ACCELERATION, share)  # s, to make the whole change
        if gently:
            settings = self._robot.settings
            linear, angular = math.hypot(*change[0]), math.hypot(*change[1])
            needed = max(needed, linear / settings.acceleration, angular / settings.angular_acceleration)
        twist = wanted if needed <= step else _between(state.twist, wanted, step / needed)
        return _moved(state, twist, step)

    def _most(self, q: Joints, twist: Twist, limit: int, share: float) -> float:
        return most_of(rates(self._robot.packed, q, *twist, 1e-6, NEAR_SINGULAR), self._limits[limit], share)

    def _solve(self, state: _State) -> tuple[_State, list[float]]:
        """The state with its angles brought up to date, and its point."""
        q = self._angles(state)
        soon = q if state.twist == STILL else self._angles(_moved(state._replace(q=q), state.twist, _INSTANT))
        clear = abs(factors(self._robot.packed, q)[2]) > NEAR_SINGULAR
        state = state._replace(q=q, heading=q[3] if clear else state.heading)
        pose, twist = (value for axis in state.pose for value in axis), (*state.twist[0], *state.twist[1])
        return state, [state.time, *q, *cubic.quotient(soon, q, _INSTANT), *pose, *twist, state.heading]

    def _angles(self, state: _State) -> Joints:
        q, miss, error = solve_damped(
            self._robot.packed, state.pose, self._branch, state.q, state.heading, NEAR_DAMPING, NEAR_SINGULAR
        )
        if miss or error > LEAST_TOLERANCE:
            raise _Halt(layout.OUT_OF_REACH if miss else layout.WRIST_SINGULARITY, q)
        return q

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


def _moved(state: _State, twist: Twist, step: float) -> _State:
    """The state after a `step` in which the twist changes evenly to `twist`. Its angles are only a seed."""
    linear, angular = _between(state.twist, twist, 0.5)
    spin = math.hypot(*angular)
    pose = displaced(state.pose, scale(step, linear), scale(1.0 / (spin or 1.0), angular), spin * step)
    return _State(state.time + step, state.q, pose, twist, state.heading)


def _scaled(factor: float, twist: Twist) -> Twist:
    return scale(factor, twist[0]), scale(factor, twist[1])


def _between(start: Twist, end: Twist, done: float) -> Twist:
    return mix(1.0 - done, start[0], done, end[0]), mix(1.0 - done, start[1], done, end[1])
