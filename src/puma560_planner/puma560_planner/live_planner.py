"""What the planner needs on a real clock, where planning takes time and pieces can be late or lost."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from puma560_common.kernels.tuples import Vector
from puma560_common.outcomes import COMPLETED
from puma560_common.trajectory import FloatArray, Trajectory
from puma560_kinematics import Puma560
from puma560_kinematics.toolkit import to_joints
from puma560_planner import layout
from puma560_planner.checking.goal_check import Step
from puma560_planner.checking.way import Search
from puma560_planner.modes import Braking
from puma560_planner.moves import Move
from puma560_planner.notes import Note
from puma560_planner.planner import Planner, listed
from puma560_planner.settings import PlannerSettings
from puma560_planner.travel.finding import find_ways

_STALE = 0.01  # s after its splice; a controller smooths over a piece that is less late


class LivePlanner(Planner):
    """`clock` tells how far the arm has moved on while a long goal was being checked."""

    def __init__(self, arm: Puma560, settings: PlannerSettings, clock: Callable[[], float]) -> None:
        super().__init__(arm, settings)
        self._clock = clock

    @property
    def floor(self) -> float:
        return self._robot.collisions.floor

    def seek_ways(self, moves: Sequence[Move]) -> Search[list[Step]]:
        """The search that `start` would make, to be advanced between ticks. Its result is for `take` or `rehearse`."""
        return find_ways(self._robot, listed(moves), self._soonest_rest())

    def take(self, steps: Sequence[Step], now: float) -> Trajectory:
        """As `start`. Raises `WayLost` if the arm has since moved to where the search must be made again."""
        return self._start(steps, now)

    def rehearse(self, steps: Sequence[Step]) -> tuple[Note, ...]:
        return self._route(steps, self._soonest_rest()).notes

    def refresh(self, now: float) -> Trajectory | None:
        """Just before the last piece is sent: one to send instead, if we were held up until that is stale.

        The controller is then further into the piece before, and may be braking, so the motion goes on from there.
        """
        if self._before is None or now < self._before.splice + _STALE:
            return None
        (points, splice, source), mode = self._before, self._mode
        self._resume(source, points, now)
        if isinstance(mode, Braking):
            return self._halt(mode.ending, now)
        if splice <= source.begins:
            source.begins = now + self.settings.lead
        return self._react(now) or self._send(points, now)

    def rewind(self, q: FloatArray, since: float, now: float) -> Trajectory | None:
        """The arm has rested at `q` from the time `since`, because pieces came too late to be played: go on from there.

        Returns None, and changes nothing, unless a recent piece of a goal that was not stopped passed `q`, and the
        way on from there is still clear.
        """
        goal = self._goal
        if not goal or self._mode.ending.outcome not in ("", COMPLETED):
            return None
        if (rest := goal.rest_at(to_joints(q), since)) is None:
            return None
        rest[0, layout.TIME] = float(now)
        if (checker := self._robot.collisions) is not goal.checked_in and goal.hindrance_ahead(rest, now, checker):
            return None
        # A goal hears of no change once its commands have ended.
        goal.set_override(self._override)
        goal.set_speed_scale(self._speed_scale)
        self._resume(goal, rest, now)
        return self._react(now)

    def path(self, count: int) -> list[Vector]:
        """Up to `count` positions along the tool's path, as far ahead as it is traced, for display."""
        angles = self._goal.route.angles() if self._goal else np.empty((0, 6))
        chosen = np.linspace(0, len(angles) - 1, min(count, len(angles))).round().astype(int)
        return [self._robot.pose(to_joints(q))[3] for q in angles[chosen]]

    def _time_after_checking(self, now: float) -> float:
        return self._clock()
