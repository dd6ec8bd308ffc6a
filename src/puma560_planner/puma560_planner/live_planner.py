"""What the planner needs on a real clock, where planning takes time and pieces can be late or lost."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from puma560_common.trajectory import FloatArray, Trajectory
from puma560_common.tuples import Vector
from puma560_kinematics import Puma560
from puma560_kinematics.toolkit import to_joints
from puma560_planner import layout
from puma560_planner.planner import UNDECIDED, Planner
from puma560_planner.settings import PlannerSettings

_STALE = 0.01  # s after its splice; a controller smooths over a piece that is less late


class LivePlanner(Planner):
    """`clock` tells how far the arm has moved on while a long goal was being checked."""

    def __init__(self, arm: Puma560, settings: PlannerSettings, clock: Callable[[], float]) -> None:
        super().__init__(arm, settings)
        self._clock = clock

    def refresh(self, now: float) -> Trajectory | None:
        """Just before the last piece is sent: one to send instead, if we were held up until that is stale.

        The controller is then further into the piece before, and may be braking, so the motion goes on from there.
        """
        if self._before is None or now < self._before.splice + _STALE:
            return None
        stopping = self._source is None
        self._points, splice, self._source = self._before
        self._now, self._committed = float(now), -math.inf
        if splice <= self._source.begins and not stopping:
            self._source.begins = now + self.settings.lead
        return (self.stop(now) if stopping else self._react(now)) or self._send(self._points, now)

    def rewind(self, q: FloatArray, now: float) -> Trajectory | None:
        """The arm rests at `q`, because pieces came too late to be played: go on from there.

        Returns None, and changes nothing, unless a recent piece of a goal that was not stopped ended at `q`.
        """
        rest = self._goal.rest_at(to_joints(q)) if self._goal and self._ending[0] in ("", "completed") else None
        if rest is None:
            return None
        rest[0, layout.TIME] = self._now = float(now)
        self._points, self._source, self._active, self._ending = rest, self._goal, True, UNDECIDED
        return self._react(now)

    def path(self, count: int) -> list[Vector]:
        """Up to `count` positions along the tool's path, as far ahead as it is traced, for display."""
        angles = self._goal.route.angles() if self._goal else np.empty((0, 6))
        chosen = np.linspace(0, len(angles) - 1, min(count, len(angles))).round().astype(int)
        return [self._robot.pose(to_joints(q))[3] for q in angles[chosen]]

    def _time_after_checking(self, now: float) -> float:
        return self._clock()
