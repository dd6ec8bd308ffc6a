"""What a flat blade feels: the force against its edge and against its flat, and where it was at the time."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.bias import Bias
from fishcut_task.state import Contact

FILTER_TIME = 0.002  # s; every millisecond is depth in bone
FLESH_RELEASE = 0.75  # the fraction of its threshold below which flesh ends
AIR_TIME = 0.06  # s of quiet that mean air
_POSES = 256  # kept, to find the one that belongs to a late reading
_UNREAD = 2000  # readings kept for the behaviour


class Feeling(NamedTuple):
    """One reading. The place is that of the middle of the edge, when the force acted."""

    time: float
    along: float
    height: float
    ahead: float  # N against the edge
    flat: float  # N on the flat, upward when the edge faces the head
    across: float  # m from the board's mid-line to where that force acts; NaN if the sensor cannot tell

    @property
    def force(self) -> float:
        return math.hypot(self.ahead, self.flat)


class EdgeFeel:
    """Feed it every pose and every reading. It feels nothing until it has been tared, with the blade in air.

    Only the behaviour knows whether the blade is surely `in_air`, and whether it has judged a force to be `on_bone`.
    """

    def __init__(self, recipe: Recipe, knife: Knife) -> None:
        self._knife, self._flesh, self._far_side = knife, recipe.forces.flesh, recipe.board.far_side
        self._origins = {"tcp": 0.0, "tool0": recipe.knife_length, "flange": recipe.knife_length}  # behind the tip
        self._poses: deque[tuple[float, float, float]] = deque(maxlen=_POSES)
        self._unread: deque[Feeling] = deque(maxlen=_UNREAD)
        self._filtered = [0.0] * 6
        self._time: float | None = None
        self._quiet_time = math.inf
        self._has_torque = False
        self.bias = Bias(6)
        self.drift_limit = 3.0 * self._flesh  # N; in the air, less is taken for drift
        self.in_air = self.on_bone = False
        self.contact = Contact.NONE
        self.force = 0.0  # N, in all
        self.hidden_delay: float | None = None  # s by which readings are older than their stamps, once that is measured
        self.period = 0.0  # s between readings

    def note_pose(self, now: float) -> None:
        edge = self._knife.edge
        self._poses.append((now, edge.along, edge.height))

    def expect_touch(self) -> None:
        """On the way to a fish, only the faintest force is drift."""
        self.in_air = self.contact is Contact.NONE and self.force < 0.5 * self._flesh

    def take(self) -> list[Feeling]:
        """The readings since the last call."""
        unread = list(self._unread)
        self._unread.clear()
        return unread

    def update(self, force: Sequence[float], torque: Sequence[float], frame: str, now: float) -> None:
        elapsed = 0.0 if self._time is None else max(now - self._time, 0.0)
        self._time = now
        self.period += 0.1 * (min(elapsed, 0.05) - self.period)
        self._has_torque = self._has_torque or any(torque)
        reading = (*force, *torque)
        if not self.bias.known:
            self.bias.average(reading, now)
            return
        share = max(elapsed / (elapsed + FILTER_TIME), 0.2)  # readings that share a stamp must still count
        unbiased = self.bias.removed_from(reading)
        self._filtered = [old + share * (new - old) for old, new in zip(self._filtered, unbiased, strict=True)]
        self.force = math.hypot(*self._filtered[:3])
        self._classify(elapsed)
        if self.in_air and self.force < self.drift_limit:
            self.bias.follow(reading, self.force, elapsed)
        if self._poses:
            self._unread.append(self._feeling(frame, now))

    def _classify(self, elapsed: float) -> None:
        self._quiet_time = self._quiet_time + elapsed if self.force < FLESH_RELEASE * self._flesh else 0.0
        touching = self.force > self._flesh or (self.contact is not Contact.NONE and self._quiet_time < AIR_TIME)
        self.contact = Contact.NONE if not touching else Contact.BONE if self.on_bone else Contact.FLESH

    def _feeling(self, frame: str, now: float) -> Feeling:
        knife, across = self._knife, math.nan
        x, y, z, about_x, about_y, _ = self._filtered
        if frame == "base_link":  # which does not say about what point the torque is
            x, y = (
                x * first + y * second + z * third
                for first, second, third in list(zip(*knife.rotation, strict=True))[:2]
            )
        elif self._has_torque and (x or y):
            lever = (about_y * x - about_x * y) / (x * x + y * y)
            across = knife.tip.across + (lever - self._origins[frame]) * knife.axis[1]
        return Feeling(now, *self.place_at(now - (self.hidden_delay or 0.0)), -x, self._far_side * y, across)

    def place_at(self, time: float) -> tuple[float, float]:
        """Where the middle of the edge was, along the board and above it."""
        later = self._poses[-1]
        for earlier in reversed(self._poses):
            if earlier[0] <= time:
                share = (time - earlier[0]) / (later[0] - earlier[0]) if later[0] > earlier[0] else 0.0
                return earlier[1] + share * (later[1] - earlier[1]), earlier[2] + share * (later[2] - earlier[2])
            later = earlier
        return later[1], later[2]
