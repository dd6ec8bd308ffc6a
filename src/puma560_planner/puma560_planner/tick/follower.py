"""Following a route, at a speed and with an offset that may change at any moment."""

from __future__ import annotations

import bisect
from collections import deque
from typing import NamedTuple

import numpy as np

from puma560_collision.checker import CollisionChecker
from puma560_common.kernels.tuples import Joints, Vector
from puma560_common.outcomes import COMPLETED
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.look_ahead.jerk_limit import NO_SCRIPT, Stretch
from puma560_planner.look_ahead.route_window import Course
from puma560_planner.robot import Hindrance, Robot
from puma560_planner.tick import pieces, timeline
from puma560_planner.tick.timeline import Extension
from puma560_planner.tracing.traced_span import Span

_MOST_POINTS = 2048  # in one piece
_REMEMBERED_PIECES = 256
_ON_PIECE = 1e-3  # rad


class _Effort(NamedTuple):
    """Shares of the joints' acceleration limits for the whole motion and for the offset, and of the speed."""

    acceleration: float
    offset: float
    speed: float


# The shares of the joints' speed and acceleration limits that the look-ahead plans on. What is left over covers the
# controller's interpolation. With an offset, the arm is not quite where the table has it, and must serve both.
_PATH_SHARES, _OFFSET_PATH_SHARES = (0.985, 0.975), (0.65, 0.5)
_PATH_EFFORTS = (_Effort(0.98, 0.0, 1.0),) * 2  # the second is without the jerk limit, if a scripted piece fails
_OFFSET_EFFORTS = (_Effort(0.93, 0.82, 1.0), _Effort(0.75, 0.25, 1.0), _Effort(0.55, 0.05, 0.25))


class Follower:
    """A `Source` for one goal. Each piece with an offset is checked, and tried again more gently if it fails."""

    def __init__(
        self, robot: Robot, spans: list[Span], stretches: list[Stretch], override: float, speed_scale: float
    ) -> None:
        self._robot, self._stretches = robot, stretches
        self._override, self._speed_scale = override, speed_scale
        self._has_offset = False
        self._controls = np.zeros(pieces.PERIOD + 1)
        self._controls[pieces.PERIOD] = robot.period
        self._out = np.zeros((_MOST_POINTS, layout.POINT_WIDTH))
        self._origin = self._out[:0]
        self._recent: deque[FloatArray] = deque(maxlen=_REMEMBERED_PIECES)
        self.route = Course(robot, spans, override, self._shares())
        self.checked_in = robot.collisions
        self.begins = 0.0
        self.limited_by = 0

    def begin(self, q: Joints, time: float, speed: float = 0.0) -> None:
        self._origin = timeline.resting(q, time)
        self._origin[0, layout.PATH_SPEED] = speed
        self.begins = time

    def set_override(self, override: float) -> None:
        self._override = override
        self.route.set_override(override)

    def set_speed_scale(self, speed_scale: float) -> None:
        self._speed_scale = speed_scale
        self.route.set_shares(self._shares())

    def set_offset(self, offset: Vector) -> bool:
        """Returns whether that is a change."""
        target = self._controls[pieces.TARGET : pieces.TARGET + 3]
        if tuple(target.tolist()) == offset:
            return False
        target[:] = offset
        if not self._has_offset:
            self._has_offset = True
            self.route.set_shares(self._shares())
        return True

    def distance(self, points: FloatArray, time: float) -> float:
        """How far along the route `points` are at `time`."""
        return self._progress(points, time)[0] if time >= self.begins else 0.0

    def has_ended(self, points: FloatArray, time: float) -> bool:
        """Whether `points` have reached the route's end by `time`."""
        end = self.route.length - 1e-9
        return points.item(-1, layout.DISTANCE) >= end and self.distance(points, time) >= end

    def hindrance_ahead(self, points: FloatArray, time: float, checker: CollisionChecker) -> Hindrance | None:
        """What a new scene puts in the way of the rest of the route."""
        return self.route.check_again(self.distance(points, time), checker)

    def rest_at(self, q: Joints, since: float) -> FloatArray | None:
        """Points that rest where a recent piece passed `q`, if one did and the table still holds that place.

        A route may pass `q` more than once. The pass that is nearest to the time `since` is then preferred.
        """
        points, gaps = timeline.nearest_on_chords(self._recent, q)
        fits = (gaps < _ON_PIECE) & (points[:, layout.INTERVAL] >= self.route.first_interval)
        if not fits.any():
            return None
        points, gaps = points[fits], gaps[fits]
        rest = points[[(gaps / _ON_PIECE + np.abs(points[:, layout.TIME] - since)).argmin()]]
        rest[0, layout.PATH_SPEED] = rest[0, layout.OFFSET_VELOCITY : layout.OFFSET_VELOCITY + 3] = 0.0
        # A chord cuts the corner, so the angles are taken from the path, by a piece of no steps.
        robot, route = self._robot, self.route
        pieces.generate(
            robot.packed, robot.limits, route.table, route.first_interval, len(route.table), self._controls,
            NO_SCRIPT, rest, rest.item(0, layout.TIME), 0, self._out,
        )  # fmt: skip
        return self._out[:1].copy()

    def extend(self, points: FloatArray, splice: float, steps: int) -> Extension | Hindrance:
        previous = self._origin if splice <= self.begins + 1e-9 else points
        if not self.route.is_whole:
            self._look_ahead(points, previous, splice)
        if self.route.hindrance:
            return self.route.hindrance
        script, halt = self._script(previous, splice, steps) if self._stretches else (NO_SCRIPT, len(self.route.table))
        robot, route, controls, out = self._robot, self.route, self._controls, self._out
        for effort in _OFFSET_EFFORTS if self._has_offset else _PATH_EFFORTS:
            controls[pieces.OVERRIDE] = self._override * effort.speed
            controls[pieces.SHARE], controls[pieces.OFFSET_SHARE] = effort.acceleration, effort.offset
            count, committed, waiting, limited_by, code = pieces.generate(
                robot.packed, robot.limits, route.table, route.first_interval, halt, controls,
                script, previous, splice, len(script) or steps, out,
            )  # fmt: skip
            hindrance = None
            if code != layout.NOTHING:
                hindrance = robot.hindrance(code, timeline.end_angles(out[:count]))
            elif self._has_offset:
                hindrance = robot.broken_limit_in(out[:count]) or robot.contact_in(out[:count])
            elif len(script):
                # A script's points fall between the table's, so the cubics through them are not the table's either.
                hindrance = robot.broken_limit_in(out[:committed])
            if hindrance is None:
                self.limited_by |= limited_by
                return self._extension(out[:count].copy(), committed, waiting)
            script = NO_SCRIPT
        assert hindrance
        return hindrance

    def _extension(self, points: FloatArray, committed: int, waiting: bool) -> Extension:
        """A motion that is `waiting` is over, or paused, or only about to change its kind of profile."""
        self._recent.append(points)
        done = waiting and points.item(-1, layout.DISTANCE) >= self.route.length - 1e-9
        idle = done or (waiting and self._override == 0.0)
        return Extension(points, points.item(committed - 1, layout.TIME), idle, COMPLETED if done else "")

    def _shares(self) -> tuple[float, float]:
        speed, acceleration = _OFFSET_PATH_SHARES if self._has_offset else _PATH_SHARES
        return speed * self._speed_scale, acceleration

    def _look_ahead(self, points: FloatArray, previous: FloatArray, splice: float) -> None:
        """An event can go back as far as the first of `points`, so the intervals from there on are kept."""
        oldest = int(points[0, layout.INTERVAL]) if points[0, layout.TIME] > self.begins else self.route.first_interval
        self.route.look_ahead(oldest, int(previous[timeline.index_at(previous, splice), layout.INTERVAL]))

    def _script(self, points: FloatArray, splice: float, steps: int) -> tuple[FloatArray, int]:
        """Any jerk-limited steps from `splice`, and the interval at which to halt for a change of profile."""
        distance, speed = self._progress(points, splice)
        resting = speed < 1e-6
        index = bisect.bisect_right(self._stretches, distance + 1e-10 * resting, key=lambda stretch: stretch.end)
        if index == len(self._stretches):
            return NO_SCRIPT, len(self.route.table)
        stretch = self._stretches[index]
        if distance + 1e-10 * resting < stretch.begin:
            return NO_SCRIPT, self.route.interval_at(stretch.begin)
        script = NO_SCRIPT
        if steps:
            top_speed = min(stretch.speed * self._override, stretch.top_speed * self._shares()[0] / _PATH_SHARES[0])
            times = [splice + step * self._robot.period for step in range(1, steps + 1)]
            script = stretch.script(splice, distance, speed, top_speed, times)
            self.limited_by |= stretch.limited_by
        return script, self.route.interval_at(stretch.end)

    @staticmethod
    def _progress(points: FloatArray, time: float) -> tuple[float, float]:
        """The distance and the speed at `time`."""
        index = timeline.index_at(points, time)
        rows = points[index : index + 2, [layout.TIME, layout.DISTANCE, layout.PATH_SPEED]].tolist()
        (start_time, *start), (end_time, *end) = rows[0], rows[-1]
        if end_time - start_time < 1e-6:
            return start[0], start[1]
        return pieces.hermite(start[0], start[1], end[0], end[1], end_time - start_time, max(time - start_time, 0.0))
