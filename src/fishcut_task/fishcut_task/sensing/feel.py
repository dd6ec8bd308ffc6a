"""What a point and an edge have in common: a last, short filter, and whether they are in flesh."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from fishcut_task.board import Board
from fishcut_task.state import Contact
from puma560_sensing.conditioner import Conditioner

AIR_TIME = 0.06  # s of quiet that mean air; drag also passes through zero when the knife turns back
RINGING = 0.05  # s after which a knock has died away
FLESH_RELEASE = 0.75  # the fraction of its threshold below which flesh ends


class Feeling(NamedTuple):
    """One reading. The place is that of a point's tip, or of the middle of an edge, when the force acted."""

    time: float
    along: float
    height: float
    threshold: float  # N; more is a touch
    ahead: float  # N against the edge, or up on a point
    flat: float = 0.0  # N on a blade's flat, upward when the edge faces the head
    across: float = math.nan  # m from the board's mid-line to where that force acts; NaN if the sensor cannot tell

    @property
    def force(self) -> float:
        return math.hypot(self.ahead, self.flat)


class Feel:
    """`flesh` is the recipe's threshold, which the sensor's noise may raise."""

    def __init__(self, sensor: Conditioner, board: Board, flesh: float, filter_time: float) -> None:
        self._sensor, self._board, self._flesh, self._filter_time = sensor, board, flesh, filter_time
        self._filtered: list[float] = []
        self._time: float | None = None
        self._quiet_time = math.inf
        self._unread: list[Feeling] = []
        self.contact = Contact.NONE
        self.force = 0.0  # N, in all
        self.threshold = flesh

    def take(self) -> list[Feeling]:
        """The readings since the last call."""
        unread, self._unread = self._unread, []
        return unread

    def place_at(self, time: float) -> tuple[float, float]:
        """Where the knife was, along the board and above it."""
        along, _, height = self._board.locate(self._sensor.track.tip_at(time))
        return along, height

    def _keep(self, feeling: Feeling) -> None:
        self._unread.append(feeling)
        if len(self._unread) > 2000:
            del self._unread[:1000]

    def _filter(self, values: Sequence[float], time: float) -> float:
        """Take a force, and perhaps more. Returns the time since the last."""
        elapsed, self._time = 0.0 if self._time is None else max(time - self._time, 0.0), time
        share = max(elapsed / (elapsed + self._filter_time), 0.2)  # readings that share a stamp must still count
        before = self._filtered or [0.0] * len(values)
        self._filtered = [old + share * (new - old) for old, new in zip(before, values, strict=True)]
        self.force, self.threshold = math.hypot(*self._filtered[:3]), max(self._flesh, self._sensor.threshold)
        self._quiet_time = self._quiet_time + elapsed if self.force < FLESH_RELEASE * self.threshold else 0.0
        return elapsed

    @property
    def _touching(self) -> bool:
        return self.force > self.threshold or (self.contact is not Contact.NONE and self._quiet_time < AIR_TIME)
