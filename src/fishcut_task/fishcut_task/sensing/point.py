"""Telling air, flesh and bone apart from the force on a knife's point.

Flesh and bone both push back, and deep flesh pushes harder than a light touch of bone. What differs is how the force
grows: drag opposes the knife's travel and changes slowly with distance, while bone pushes up and stiffens at once. So
the drag is learnt as the knife goes, and whatever upward force is left may be bone. Skin and pin bones leave some too:
on the way down, the behaviour asks for proof.
"""

from __future__ import annotations

import math

from fishcut_task.board import Vector
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import Feel, Feeling
from fishcut_task.state import Contact
from puma560_sensing.conditioner import Conditioner, Wrench
from puma560_sensing.geometry import turn

FILTER_TIME = 0.003  # s; longer would smooth more noise, but every millisecond is depth in bone
BONE_RELEASE = 0.5  # the fraction of its threshold below which bone ends
MAX_DRAG_GRADIENT = 800.0  # N per metre travelled; flesh is assumed to stay below this, and bone far above
SKEW_TIME = 0.05  # s for which travel can still explain a change of drag; force and pose may be out of step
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


class PointFeel(Feel):
    def __init__(self, recipe: Recipe, sensor: Conditioner) -> None:
        super().__init__(sensor, recipe.board, recipe.forces.flesh, FILTER_TIME)
        self._bone = recipe.forces.bone
        self._anchor: Vector | None = None
        self._drag = 0.0
        self._unspent = 0.0  # N by which recent travel would still let the drag change
        self.bone_force = 0.0  # N, upward, beyond the drag

    @property
    def bone_threshold(self) -> float:
        return max(self._bone, self._sensor.steady_threshold)

    def update(self, wrench: Wrench) -> None:
        elapsed = self._filter(turn(wrench.rotation, wrench.force), wrench.time)
        tip = self._sensor.track.tip_at(wrench.time)
        self._separate_drag(tip, elapsed)
        if self.bone_force > self.bone_threshold * (BONE_RELEASE if self.contact is Contact.BONE else 1.0):
            self.contact = Contact.BONE
        else:
            self.contact = Contact.FLESH if self._touching else Contact.NONE
        along, _, height = self._board.locate(tip)
        self._keep(Feeling(wrench.time, along, height, self.threshold, self._filtered[2]))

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
