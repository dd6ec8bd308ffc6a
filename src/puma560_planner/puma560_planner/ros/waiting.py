"""Goals that have come but not begun: they wait for the controller, or for the way of a travel."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.ros.discovery import DISCOVERY_TIME
from puma560_planner.checking.goal_check import Step
from puma560_planner.moves import MoveRefused
from puma560_planner.ros.driver import Driver
from puma560_planner.ros.goals import Goal
from puma560_planner.travel.way import Search, WayLost

_SHARE_WHILE_MOVING, _SHARE_AT_REST = 0.25, 0.8  # of each tick, for searching
_MOST_CHECKS = 8  # goals that are only to be checked, at once


class WaitingGoals:
    """`begin` starts or checks a goal whose ways are known. It may raise `Refused`."""

    def __init__(self, driver: Driver, begin: Callable[[Goal, Sequence[Step]], None]) -> None:
        self._driver, self._begin = driver, begin
        self._searches: dict[Goal, Search[list[Step]] | None] = {}

    def __bool__(self) -> bool:
        return bool(self._searches)

    def add(self, goal: Goal) -> None:
        """Only one may wait to move the arm."""
        rivals = [other for other in self._searches if other.request.check_only == goal.request.check_only]
        if len(rivals) >= (_MOST_CHECKS if goal.request.check_only else 1):
            self.end(rivals[0], "replaced")
        self._searches[goal] = None

    def end(self, goal: Goal, outcome: str, detail: str = "", index: int = -1) -> bool:
        """Returns whether it was waiting."""
        if goal not in self._searches:
            return False
        del self._searches[goal]
        goal.end(outcome, detail, index)
        return True

    def search_anew(self) -> None:
        self._searches = dict.fromkeys(self._searches)

    def advance(self) -> None:
        """Search for a part of one tick, so that a motion in progress goes on undisturbed."""
        driver = self._driver
        share = _SHARE_WHILE_MOVING if driver.busy else _SHARE_AT_REST
        allowed = share / driver.planner.settings.rate / max(len(self._searches), 1)
        for goal in list(self._searches):
            try:
                if driver.is_connected() or driver.closing or goal.age > DISCOVERY_TIME:
                    self._advance(goal, time.monotonic() + allowed)
            except MoveRefused as refusal:
                self._searches[goal] = None
                if not isinstance(refusal, WayLost) or goal.age > driver.planner.settings.travel_timeout:
                    self.end(goal, "refused", refusal.cause, refusal.index)
            except (Refused, InputError, MissingDependency) as refusal:
                self.end(goal, "refused", str(refusal))

    def _advance(self, goal: Goal, until: float) -> None:
        search = self._searches[goal]
        moves = () if search else goal.moves()
        self._driver.prepare()
        search = self._searches[goal] = search or self._driver.planner.seek_ways(moves)
        try:
            next(search)
            while time.monotonic() < until:
                next(search)
        except StopIteration as found:
            self._begin(goal, found.value)
            del self._searches[goal]
