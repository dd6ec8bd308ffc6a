"""Telling air, flesh and bone apart from the force on a knife's point.

Flesh and bone both push back, and deep flesh pushes harder than a light touch of bone. What differs is how the force
grows: drag opposes the knife's travel and changes slowly with distance, while bone pushes up and stiffens at once. So
the detector learns the drag as the knife goes, and calls bone whatever upward force is left.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from fishcut_task.board import Vector
from fishcut_task.recipe import Forces
from fishcut_task.sensing.bias import Bias
from fishcut_task.state import Contact

FILTER_TIME = 0.003  # s; longer would smooth more noise, but every millisecond is depth in bone
AIR_TIME = 0.06  # s of quiet that mean air; drag also passes through zero when the knife turns back
FLESH_RELEASE = 0.75  # the fraction of its threshold below which flesh ends; what drifts during a cut must fit under it
BONE_RELEASE = 0.5
MAX_DRAG_GRADIENT = 800.0  # N per metre travelled; flesh is assumed to stay below this, and bone far above
SKEW_TIME = 0.05  # s for which travel can still explain a change of drag; force and pose do not arrive together
HEADING_LENGTH = 0.0015  # m of travel over which drag turns to a new direction


def _trail_behind(anchor: Vector, tip: Vector, slack: float) -> Vector:
    """Where a point ends up that the tip pulls by a string of length `slack`."""
    distance = math.dist(anchor, tip)
    if distance <= slack:
        return anchor
    share = slack / distance
    x, y, z = tip
    return x + (anchor[0] - x) * share, y + (anchor[1] - y) * share, z + (anchor[2] - z) * share


def _pull_back(anchor: Vector, tip: Vector, slack: float) -> Vector:
    """Against the tip's recent travel: a unit vector once the string is taut, and shorter before."""
    return (anchor[0] - tip[0]) / slack, (anchor[1] - tip[1]) / slack, (anchor[2] - tip[2]) / slack


class ContactDetector:
    """Feed it every reading. It reports nothing until it has been tared, with the knife in air."""

    def __init__(self, thresholds: Forces) -> None:
        self._thresholds = thresholds
        self.bias = Bias(3)
        self._time: float | None = None
        self._filtered: Vector = (0.0, 0.0, 0.0)
        self._anchor: Vector | None = None
        self._drag = 0.0
        self._unspent = 0.0  # N by which recent travel would still let the drag change
        self._quiet_time = 0.0
        self.contact = Contact.NONE
        self.force = 0.0  # N, in all
        self.bone_force = 0.0  # N, upward, beyond the drag

    def update(self, reading: Sequence[float], rotation: Sequence[Sequence[float]], tip: Vector, now: float) -> None:
        """Take the force on the knife, along sensor axes that `rotation` turns into base_link's, where `tip` is."""
        elapsed = 0.0 if self._time is None else max(now - self._time, 0.0)
        self._time = now
        if not self.bias.known:
            self.bias.average(reading, now)
            return
        x, y, z = self.bias.removed_from(reading)
        self._filter([row[0] * x + row[1] * y + row[2] * z for row in rotation], elapsed)
        self._separate_drag(tip, elapsed)
        self._classify(elapsed)
        if self.contact is Contact.NONE and self._quiet_time > 0.0:
            self.bias.follow(reading, self.force, elapsed)

    def _filter(self, force: Sequence[float], elapsed: float) -> None:
        # Readings that share a stamp must still count.
        share = max(elapsed / (elapsed + FILTER_TIME), 0.2)
        x, y, z = self._filtered
        self._filtered = (x + share * (force[0] - x), y + share * (force[1] - y), z + share * (force[2] - z))
        self.force = math.hypot(*self._filtered)

    def _separate_drag(self, tip: Vector, elapsed: float) -> None:
        before = self._anchor or tip
        self._anchor = anchor = _trail_behind(before, tip, HEADING_LENGTH)
        back = _pull_back(anchor, tip, HEADING_LENGTH)
        x, y, upward = self._filtered
        resistance = x * back[0] + y * back[1] + upward * back[2]
        allowed = self._unspent * SKEW_TIME / (SKEW_TIME + elapsed) + MAX_DRAG_GRADIENT * math.dist(before, anchor)
        change = min(max(resistance - self._drag, -allowed, -self._drag), allowed)
        self._drag, self._unspent = self._drag + change, allowed - abs(change)
        self.bone_force = max(0.0, upward - self._drag * back[2])

    def _classify(self, elapsed: float) -> None:
        flesh, bone = self._thresholds.flesh, self._thresholds.bone
        self._quiet_time = self._quiet_time + elapsed if self.force < FLESH_RELEASE * flesh else 0.0
        if self.bone_force > (BONE_RELEASE * bone if self.contact is Contact.BONE else bone):
            self.contact = Contact.BONE
        elif self.force > flesh or (self.contact is not Contact.NONE and self._quiet_time < AIR_TIME):
            self.contact = Contact.FLESH
        else:
            self.contact = Contact.NONE
