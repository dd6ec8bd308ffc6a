"""Goals that have come but not begun: they wait for the controller, for their claim, or for the way of a travel."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.outcomes import REFUSED, REPLACED
from puma560_common.ros.discovery import DISCOVERY_TIME
from puma560_planner.checking.goal_check import Step
from puma560_planner.checking.way import Search, WayLost
from puma560_planner.moves import MoveRefused
from puma560_planner.ros.arm_link import ArmLink
from puma560_planner.ros.goals import ServedGoal
from puma560_planner.supervision.supervisor import Supervisor

_SHARE_WHILE_MOVING, _SHARE_AT_REST = 0.25, 0.8  # of each tick, for searching
_MOST_CHECKS = 8  # goals that are only to be checked, at once


class WaitingGoals:
    """`begin` starts or checks a goal whose ways are known. It may raise `Refused`."""

    def __init__(
        self, supervisor: Supervisor, link: ArmLink, begin: Callable[[ServedGoal, Sequence[Step]], None]
    ) -> None:
        self._supervisor, self._link, self._begin = supervisor, link, begin
        self._searches: dict[ServedGoal, Search[list[Step]] | None] = {}

    def __bool__(self) -> bool:
        return bool(self._searches)

    def add(self, goal: ServedGoal) -> None:
        """Only one may wait to move the arm. No other client's goal displaces the holder's."""
        holder = self._supervisor.ownership.holder
        alike = (other for other in self._searches if other.request.check_only == goal.request.check_only)
        rivals = [other for other in alike if other.client != holder or goal.client == holder]
        if len(rivals) >= (_MOST_CHECKS if goal.request.check_only else 1):
            self.end(rivals[0], REPLACED)
        self._searches[goal] = None

    def end(
        self, goal: ServedGoal, outcome: str, detail: str = "", index: int = -1, limited_by: Sequence[str] = ()
    ) -> bool:
        """Returns whether it was waiting."""
        if goal not in self._searches:
            return False
        del self._searches[goal]
        goal.end(outcome, detail, index, limited_by)
        return True

    def search_anew(self) -> None:
        self._searches = dict.fromkeys(self._searches)

    def advance(self) -> None:
        """Search for a part of one tick, so that a motion in progress goes on undisturbed."""
        supervisor = self._supervisor
        share = _SHARE_WHILE_MOVING if supervisor.busy else _SHARE_AT_REST
        allowed = share / supervisor.planner.settings.rate / max(len(self._searches), 1)
        for goal in list(self._searches):
            try:
                ready = supervisor.is_ready_for(goal.client) and not self._link.awaits_status()
                if ready or supervisor.closing or goal.age > DISCOVERY_TIME:
                    self._advance(goal, time.monotonic() + allowed)
            except MoveRefused as refusal:
                self._searches[goal] = None
                if not isinstance(refusal, WayLost) or goal.age > supervisor.planner.settings.travel_timeout:
                    self.end(goal, REFUSED, refusal.cause, refusal.index, refusal.limited_by)
            except (Refused, InputError, MissingDependency) as refusal:
                self.end(goal, REFUSED, str(refusal))

    def _advance(self, goal: ServedGoal, until: float) -> None:
        search = self._searches[goal]
        self._supervisor.ownership.require(goal.client, to_move=not goal.request.check_only)
        moves = () if search else goal.moves()
        self._supervisor.prepare()
        search = self._searches[goal] = search or self._supervisor.planner.seek_ways(moves)
        try:
            next(search)
            while time.monotonic() < until:
                next(search)
        except StopIteration as found:
            self._begin(goal, found.value)
            del self._searches[goal]
