"""What a knife's point feels. It cannot slice, so it tells bone by how fast the force grows.

Drag opposes the knife's travel and changes slowly with distance, so it is learnt as the knife goes. In a cut along the
bone, the upward force that is left is the bone's. On the way down skin and pin bones leave some too, so there bone must
gain `forces.feed` within the distance in which a pin bone snaps, and faster than a skin stiffens.
"""

from __future__ import annotations

import math
from collections import deque

from fishcut_task.board import Vector
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import RINGING, Feel
from fishcut_task.state import Contact
from puma560_common.geometry import ZERO, turn
from puma560_sensing.toolkit import Conditioner, Wrench

SKIN_DEPTH = 0.0095  # m; a point that has gone further is through the skin
_FILTER = 0.003  # s; every millisecond is depth in bone
_SNAP, _SPACING = 0.0025, 0.00005  # m: the way down that is remembered, and between its readings
_DRAG_GRADIENT = 800.0  # N/m; a force that changes faster with the travel is not learnt as drag
_SKEW = 0.05  # s for which travel can still explain a change of drag; force and pose may be out of step
_HEADING = 0.0015  # m of travel over which drag turns to a new direction


class PointFeel(Feel):
    def __init__(self, recipe: Recipe, sensor: Conditioner) -> None:
        super().__init__(recipe, sensor)
        self._filtered = ZERO
        self._anchor: Vector | None = None  # trails the tip on a string
        self._drag = self._unspent = 0.0  # the last is the change of drag that recent travel would still allow
        self._way_down: deque[tuple[float, float]] = deque()  # heights and forces
        self._stalled_for, self._is_descending = 0.0, False
        self.may_be_on_skin = False  # of a knife that is `blocked`

    def _judge(self, wrench: Wrench, elapsed: float) -> bool:
        share, (x, y, z), (a, b, c) = elapsed / (elapsed + _FILTER), turn(wrench.rotation, wrench.force), self._filtered
        self._filtered = a + share * (x - a), b + share * (y - b), c + share * (z - c)
        self.ahead = self._filtered[2]
        self.lift = self._beyond_drag(self._sensor.track.tip_at(wrench.time), elapsed)
        gain = self._gain(self._height_at(wrench.time)) / (self._forces.feed + 3.0 * self._sensor.noise.smoothed)
        self.load, self.may_be_on_skin = max(gain, self.ahead / self._forces.cut), gain < 0.9
        self._stalled_for = self._stalled_for + elapsed if self.load > (0.9 if self._stalled_for else 1.0) else 0.0
        self.blocked = self._stalled_for > RINGING + self._sensor.noise.window
        threshold = max(self._forces.bone, self._sensor.steady_threshold)
        # A skin that has yet to burst pushes beyond the drag too.
        if self.skin is not None and self._is_descending and self.skin - self._height_at(wrench.time) < SKIN_DEPTH:
            return self.blocked
        return self.blocked or self.lift > threshold * (0.5 if self.contact is Contact.BONE else 1.0)

    def _gain(self, height: float) -> float:
        """What the force has gained on the last of the way down, beyond a skin's, which grows at most as a square."""
        way = self._way_down
        if self.skin is None or (way and height > way[-1][0] + _SNAP):
            way.clear()
        if not way or height < way[-1][0] - _SPACING:
            way.append((height, self.ahead))
        while way[0][0] > height + _SNAP:
            way.popleft()
        depth = 0.0 if self.skin is None else self.skin - height
        if depth <= _SNAP:
            return 0.0
        before = sorted(force for _, force in way)[len(way) // 6]  # not the least, which may be a knock's
        return self.ahead - max(before, 0.0) * ((depth / (depth - _SNAP)) ** 2 if depth < SKIN_DEPTH else 1.0)

    def _beyond_drag(self, tip: Vector, elapsed: float) -> float:
        before = self._anchor or tip
        slack = max(math.dist(before, tip), _HEADING)
        x, y, z = ((then - now) / slack for then, now in zip(before, tip, strict=True))  # against the recent travel
        self._anchor = anchor = tip[0] + _HEADING * x, tip[1] + _HEADING * y, tip[2] + _HEADING * z
        self._is_descending = z > 0.9
        resistance = self._filtered[0] * x + self._filtered[1] * y + self.ahead * z
        allowed = self._unspent * _SKEW / (_SKEW + elapsed) + _DRAG_GRADIENT * math.dist(before, anchor)
        change = min(max(resistance - self._drag, -allowed, -self._drag), allowed)
        self._drag, self._unspent = self._drag + change, allowed - abs(change)
        return max(0.0, self.ahead - self._drag * z)
