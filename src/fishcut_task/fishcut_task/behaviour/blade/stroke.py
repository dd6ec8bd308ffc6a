"""What one cut straight down has felt, and the verdict on that."""

from __future__ import annotations

from collections import deque

import numpy as np

from fishcut_task.behaviour.blade.anatomy import SKIN_DENT, SKULL_COVER
from fishcut_task.behaviour.blade.findings import NEAR_LIMIT
from fishcut_task.behaviour.blade.skin import Skin
from fishcut_task.recipe import Forces
from fishcut_task.sensing.edge import Feeling
from fishcut_task.sensing.firmness import STRONGEST_SKIN, Firmness

_ONSET = 0.4  # of the flesh's threshold: where the force last was under this, the skin began
_ASIDE, _ASIDE_SHARE = 2.0, 0.36  # N on the flat, beyond that share of the force on the edge
_BONE_DEPTH = 0.001  # m at the end of a stroke that may be bone
_TEAR = 0.0007  # m for which the edge creeps on, after a rise that may have been skin
_LEAST_BURST = 0.7  # N


class Stroke:
    """`skin` is the height at which flesh was first felt. `stiffness` is that of this fish's bone, if known."""

    def __init__(self, forces: Forces, stiffness: float) -> None:
        self._flesh, self._limit = forces.flesh, forces.limit
        self._last_in_air: float | None = None
        self.firmness = Firmness(stiffness)
        self.skin: float | None = None
        self.bone = self.on_wall = self.on_snout = self.suspect = False
        self._creep_to = 0.0
        self.depth = 0.0  # m below the skin
        self.recent: deque[tuple[float, float]] = deque(maxlen=200)  # times and forces
        self._through_skin: list[tuple[float, float]] = []  # depths, and forces on the edge

    def add(self, feeling: Feeling) -> None:
        force = feeling.force
        self.recent.append((feeling.time, force))
        # Deep in flesh the flat's force is mostly noise; at the skin it is a sloping skull's.
        self.firmness.add(-feeling.height, force if self.depth < SKIN_DENT else feeling.ahead)
        if self.skin is None:
            if force < _ONSET * self._flesh or self._last_in_air is None:
                self._last_in_air = feeling.height
            if force <= self._flesh:
                return
            self.skin = self._last_in_air
        self.depth = self.skin - feeling.height
        if self.depth < SKIN_DENT + _BONE_DEPTH:
            self._through_skin.append((self.depth, feeling.ahead))
        # Skin that bursts just as the edge meets the skull hides that for a moment.
        if self.firmness.suspect and self.depth < SKULL_COVER - _BONE_DEPTH:
            self._creep_to = self.depth + _TEAR
        self.suspect = self.firmness.suspect or self.depth < self._creep_to
        # Steep bone feels softer than it is, but pushes the blade aside. Towards the head, even skin is a head's.
        aside = (_ASIDE if self.depth < SKIN_DENT else 2.0 * _ASIDE) + _ASIDE_SHARE * feeling.ahead
        self.on_wall |= -feeling.flat > aside
        self.on_snout |= self.depth < SKULL_COVER and feeling.flat > aside
        self.bone = self.bone or self.on_wall or self.on_snout or self.firmness.hard
        self.bone = self.bone or (self.firmness.suspect and force > NEAR_LIMIT * self._limit)
        self.bone = self.bone or (self.depth < SKULL_COVER and self.firmness.hard_under_skin)

    def skin_felt(self) -> Skin | None:
        """By how far its force fell, if it burst. If the cut was too shallow to tell, by the most that it may bear."""
        end = self.depth - _BONE_DEPTH * self.bone
        if end < (SKULL_COVER - _BONE_DEPTH if self.bone else SKULL_COVER / 2):
            return None
        depths, forces = np.array([point for point in self._through_skin if point[0] < end] or [(0.0, 0.0)]).T
        falls = np.maximum.accumulate(forces) - forces
        lowest = int(falls.argmax())
        top = int(forces[: lowest + 1].argmax())
        if falls[lowest] >= max(_LEAST_BURST, 0.15 * forces[top]):
            still_falling = end - depths[top] < 1.5 * _BONE_DEPTH
            return Skin(True, min(float(forces[top] if still_falling else 1.15 * falls[lowest]), STRONGEST_SKIN))
        if end > SKIN_DENT:
            return Skin(True, 0.0)
        return Skin(False, min(1.5 * float(forces.max()), STRONGEST_SKIN))
