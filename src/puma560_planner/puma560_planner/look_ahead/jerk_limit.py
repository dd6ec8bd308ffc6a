"""Jerk-limited speed profiles, by Ruckig on the distance along the path.

Ruckig takes constant limits. So a stretch, which runs from one stop to the next, gets one speed, one acceleration and
one jerk: the least that any of its moves asks for or that the joints allow anywhere on it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from puma560_common.errors import require
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.look_ahead.speed_ceiling import steady_limits
from puma560_planner.robot import Robot
from puma560_planner.tracing.traced_span import Span

NO_SCRIPT = np.empty((0, 3))

_OVERRUN = 1e-9  # m
_BAND = 6.0  # the ratio of the speeds allowed within one part of a span that is split
_STOPS_COST = 3.0  # s that splitting must save to be worth it


@dataclass
class Stretch:
    """A jerk-limited part of a route, from the distance `begin` to `end`, and the profile now planned for it."""

    begin: float
    end: float
    speed: float  # as programmed
    top_speed: float  # as the joints allow
    acceleration: float
    jerk: float
    limited_by: int  # bits, as the kernels give them
    _profile: Any = None
    _planned_at: float = 0.0
    _planned_speed: float = 0.0

    def script(self, time: float, distance: float, speed: float, top_speed: float, times: list[float]) -> FloatArray:
        """Rows of time, distance and speed for as many of `times` as the profile lasts, from the state at `time`.

        There are none if the end is too near to stop at smoothly, which only a late tick can bring about.
        """
        planned = self._state(time)
        on_plan = abs(planned[0] - distance) < 1e-5 and abs(planned[1] - speed) < 1e-3
        if not (on_plan and top_speed == self._planned_speed):
            self._plan(time, planned if on_plan else (distance, speed, 0.0), top_speed)
        if self._profile is None:
            return NO_SCRIPT
        end_time = self._planned_at + self._profile.duration
        rows = [(due, *self._state(due)[:2]) for due in times if due < end_time - 1e-6]
        if len(rows) < len(times):
            rows.append((max(end_time, time + 1e-6), self.end if top_speed else self._state(end_time)[0], 0.0))
        return np.array(rows)

    def _state(self, time: float) -> tuple[float, float, float]:
        if self._profile is None or time < self._planned_at - 1e-9:
            return math.inf, 0.0, 0.0
        (distance,), (speed,), (acceleration,) = self._profile.at_time(max(time - self._planned_at, 0.0))
        return self.begin + distance, max(speed, 0.0), acceleration

    def _plan(self, time: float, state: tuple[float, float, float], top_speed: float) -> None:
        ruckig = _ruckig()
        wanted, profile = ruckig.InputParameter(1), ruckig.Trajectory(1)
        wanted.current_position, wanted.target_position = [state[0] - self.begin], [self.end - self.begin]
        wanted.current_velocity, wanted.current_acceleration = [state[1]], [state[2]]
        wanted.max_velocity, wanted.max_acceleration = [top_speed or self.speed], [self.acceleration]
        wanted.max_jerk = [self.jerk]
        if not top_speed:
            wanted.control_interface = ruckig.ControlInterface.Velocity
        self._profile, self._planned_at, self._planned_speed = None, time, top_speed
        try:
            ruckig.Ruckig(1).calculate(wanted, profile)
        except ruckig.RuckigError:
            return
        if profile.position_extrema[0].max <= self.end - self.begin + _OVERRUN:
            self._profile = profile


def find_stretches(robot: Robot, spans: list[Span]) -> tuple[list[Span], list[Stretch]]:
    """The spans, with any stops that a jerk limit calls for, and the stretches that have one.

    Raises `MissingDependency` if there is a jerk limit but no Ruckig.
    """
    result: list[Span] = []
    stretches, end = [], 0.0
    for run in _runs(spans):
        jerk = min((span.path.jerk for span in run if span.path.jerk), default=0.0)
        for part in _runs([part for span in run for part in _split(robot, span)]) if jerk else [run]:
            begin = end
            for span in part:  # summed as the route sums them
                end += span.length
            result += part
            stretches += [_stretch(robot, part, begin, end, jerk)] if jerk else []
    return result, stretches


def _runs(spans: list[Span]) -> Iterator[list[Span]]:
    """The spans from each stop to the next, or to the end."""
    ends = [index + 1 for index, span in enumerate(spans) if span.ends_at_rest or span is spans[-1]]
    return (spans[begin:end] for begin, end in itertools.pairwise([0, *ends]))


def _split(robot: Robot, span: Span) -> list[Span]:
    """Put stops round a place where the joints allow only a crawl, or all of the span would be taken at that pace."""
    table = span.table(span.begin)
    speeds = np.array(
        [steady_limits(table[row : row + 1], robot.limits, span.path.speed)[0] for row in range(len(table))]
    )
    if span.length / speeds.min() < 2.0 * (table[:, layout.LENGTH] / speeds).sum() + _STOPS_COST:
        return [span]
    bands = np.floor(np.log(speeds.max() / speeds) / math.log(_BAND))
    places = [span.begin, *table[1:, layout.START][np.diff(bands) != 0].tolist(), span.end]
    parts = [span.cut(begin, end) for begin, end in itertools.pairwise(places)]
    for part in parts[:-1]:
        part.ends_at_rest = True
    return parts


def _stretch(robot: Robot, spans: list[Span], begin: float, end: float, jerk: float) -> Stretch:
    _ruckig()
    speed, acceleration = min(span.path.speed for span in spans), min(span.path.acceleration for span in spans)
    speeds, accelerations = [(speed, layout.NOTHING)], [(acceleration, layout.NOTHING)]
    for span in spans:
        limits = steady_limits(span.table(), robot.limits, speed)
        span.release()
        speeds.append(limits[:2])
        accelerations.append(limits[2:])
    (top_speed, speed_limit), (acceleration, acceleration_limit) = min(speeds), min(accelerations)
    limited_by = sum(1 << limit for limit in {speed_limit, acceleration_limit} - {layout.NOTHING})
    return Stretch(begin, end, speed, top_speed, acceleration, jerk, limited_by)


def _ruckig() -> Any:
    return require("ruckig", "a jerk limit")
