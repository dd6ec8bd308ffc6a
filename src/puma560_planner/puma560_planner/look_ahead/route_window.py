"""A route: a goal's spans end to end, with a table for only the part that the arm is about to travel."""

from __future__ import annotations

import bisect
import itertools

import numpy as np

from puma560_collision.checker import CollisionChecker
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.look_ahead.speed_ceiling import set_ceiling, set_wishes
from puma560_planner.robot import Hindrance, Robot
from puma560_planner.tracing.traced_span import Span

WINDOW = 400  # intervals; at least half as many are always known ahead, which is several braking distances


class Course:
    """Distances count from the first span's start, and intervals from its first interval."""

    def __init__(self, robot: Robot, spans: list[Span], override: float, shares: tuple[float, float]) -> None:
        """`shares` are those of the joints' speed and acceleration limits that the path may use."""
        self._robot, self._override, self._shares = robot, override, shares
        self.spans = spans
        self.starts = [0.0, *itertools.accumulate(span.length for span in spans)]
        self.table: FloatArray = np.empty((0, layout.INTERVAL_WIDTH))
        self.first_interval = 0
        self._spans_loaded = 0
        self._scene_changed = False
        self.hindrance: Hindrance | None = None  # that a later span met, once the scene had changed
        self.look_ahead(0, 0)

    @property
    def length(self) -> float:
        return self.starts[-1]

    @property
    def least_duration(self) -> float:
        """The time that the route would take at its programmed speeds throughout."""
        return sum(span.length / span.path.speed for span in self.spans)

    @property
    def is_whole(self) -> bool:
        """Whether the table reaches the route's end."""
        return self._spans_loaded == len(self.spans)

    def span_at(self, distance: float) -> Span:
        return self.spans[min(bisect.bisect_right(self.starts, distance), len(self.spans)) - 1]

    def interval_at(self, distance: float) -> int:
        """The table's row that starts at `distance`, or the table's length if that lies beyond it."""
        return int(self.table[:, layout.START].searchsorted(distance - 1e-11))

    def top_speed(self) -> float:
        """The fastest that the route can be entered."""
        return float(min(self.table[0, layout.CAP_START], self.table[0, layout.BRAKE_START])) ** 0.5

    def angles(self) -> FloatArray:
        """The angles at the ends of the table's intervals."""
        last = self.table[-1].tolist()
        return np.vstack([self.table[:, layout.CUBIC : layout.CUBIC + 6], cubic.angles(last, last[layout.LENGTH])])

    def look_ahead(self, oldest: int, newest: int) -> None:
        """Forget the intervals before `oldest` and trace further spans, if few are known beyond `newest`."""
        known = self.first_interval + len(self.table) - newest
        if self.is_whole or known > WINDOW // 2:
            return
        tables = [self.table[oldest - self.first_interval :]]
        while known < WINDOW and not self.is_whole:
            span = self.spans[self._spans_loaded]
            tables.append(span.table(self.starts[self._spans_loaded]))
            span.release()
            if self._scene_changed:
                self.hindrance = self.hindrance or self._robot.hindrance_on(tables[-1])
            known += len(tables[-1])
            self._spans_loaded += 1
        self.table, self.first_interval = np.concatenate(tables), oldest
        self.set_shares(self._shares)

    def check_again(self, distance: float, checker: CollisionChecker) -> Hindrance | None:
        """The table from `distance` on, now. Later spans are checked as they are traced, well ahead of the arm."""
        self._scene_changed = True
        return self._robot.hindrance_on(self.table[max(self.interval_at(distance) - 1, 0) :], checker)

    def set_shares(self, shares: tuple[float, float]) -> None:
        self._shares = shares
        set_ceiling(self.table, self._robot.limits, *shares)
        self.set_override(self._override)

    def set_override(self, override: float) -> None:
        self._override = override
        set_wishes(self.table, self._robot.limits, self._shares[1], override)
