"""How far a simulated fish had given way at any recent time, from reports that may be few, late or lost."""

from __future__ import annotations

import math
from bisect import bisect_right

from fishcut_task.simulation.touch import Give

PATIENCE = 1.0  # s; a report that is later than this counts as lost


class Gives:
    """With no reports, as for a real fish, nothing gives way and nothing is waited for."""

    def __init__(self) -> None:
        self._times: list[float] = []
        self._gives: list[Give] = []

    def add(self, time: float, give: Give) -> None:
        index = bisect_right(self._times, time)
        self._times.insert(index, time)
        self._gives.insert(index, give)

    def known_until(self, now: float) -> float:
        return max(self._times[-1], now - PATIENCE) if self._times else math.inf

    def at(self, time: float) -> Give:
        """Linear between two reports, and as the last one after it."""
        index = bisect_right(self._times, time)
        if not index:
            return Give()
        before = self._gives[index - 1]
        if index == len(self._times) or (after := self._gives[index]) == before:
            return before
        share = (time - self._times[index - 1]) / (self._times[index] - self._times[index - 1])
        return Give.of([old + share * (new - old) for old, new in zip(before.flat(), after.flat(), strict=True)])

    def forget_before(self, time: float) -> None:
        count = max(bisect_right(self._times, time) - 1, 0)
        del self._times[:count], self._gives[:count]
