"""The verdict on one cut straight down with an edge, and what that says of the skin."""

from __future__ import annotations

import numpy as np

from fishcut_task.behaviour.blade.anatomy import SKIN_DENT, SKULL_COVER, STIFF_SKIN_DENT, most_drag
from fishcut_task.behaviour.blade.skin import Skin
from fishcut_task.behaviour.descent import Descent
from fishcut_task.recipe import Forces
from fishcut_task.sensing.feel import Feeling
from fishcut_task.sensing.firmness import NEAR_LIMIT, STRONGEST_SKIN
from puma560_sensing.conditioner import Conditioner

_ASIDE, _ASIDE_SHARE = 1.4, 0.36  # N on the flat beyond the threshold, and beyond that share of the force on the edge
_STIFFEST_SKIN = 20_000.0  # N/m, just before it bursts, with the flesh under it
_BONE_DEPTH = 0.001  # m at the end of a stroke that may be bone
_TEAR = 0.0007  # m for which the edge creeps on, after a rise that may have been skin
_LEAST_BURST, _BURST_NOISE = 0.7, 6.0  # N, and standard deviations


class Stroke(Descent):
    """`stiffness` is that of this fish's bone, if known.

    The stiffest skin feels like the softest bone until it bursts. A verdict that such skin could explain is
    `doubtful`; a `wary` stroke gives none, and presses on.
    """

    def __init__(self, sensor: Conditioner, forces: Forces, stiffness: float, *, wary: bool = False) -> None:
        super().__init__(sensor, forces, stiffness)
        self._wary = wary

    def _start(self) -> None:
        super()._start()
        self.on_wall = self.on_snout = self.doubtful = False
        self.skin_dent = 0.0  # m, once `skin_felt` has found a burst
        self._creep_to = 0.0
        self._through_skin: list[tuple[float, float]] = []  # depths, and forces on the edge

    def _resistance(self, feeling: Feeling) -> float:
        # Deep in flesh the flat's force is mostly noise; at the skin it is a sloping skull's.
        return feeling.force if self.depth < SKIN_DENT else feeling.ahead

    def _holds(self, then: Feeling, now: Feeling) -> bool:
        if self.on_wall or self.on_snout:
            return now.flat / then.flat > 0.7
        self._note_slope(now)
        return super()._holds(then, now)

    def _judge(self, feeling: Feeling) -> None:
        if self.depth < SKIN_DENT + _BONE_DEPTH:
            self._through_skin.append((self.depth, feeling.ahead))
        # Skin that bursts just as the edge meets the skull hides that for a moment.
        if self.firmness.suspect and self.depth < SKULL_COVER - _BONE_DEPTH:
            self._creep_to = self.depth + _TEAR
        self.suspect = self.firmness.suspect or self.depth < self._creep_to
        self._note_slope(feeling)
        firmness = self.firmness
        beyond_skin = feeling.force > STRONGEST_SKIN + most_drag(feeling.height + self.depth, self.depth)
        sure = self.on_wall or self.on_snout or (firmness.suspect and feeling.force > NEAR_LIMIT * self._forces.limit)
        sure = sure or (firmness.suspect and beyond_skin and self.depth < SKULL_COVER)
        self.bone = sure or firmness.hard or (self.depth < SKULL_COVER and firmness.hard_under_skin)
        self.doubtful = self.bone and not sure and self.depth < STIFF_SKIN_DENT and firmness.stiffness < _STIFFEST_SKIN
        if self.doubtful and self._wary:
            self.bone = self.doubtful = False

    def _note_slope(self, feeling: Feeling) -> None:
        """Steep bone feels softer than it is, but pushes the blade aside. Towards the head, even skin is a head's."""
        aside = (_ASIDE + feeling.threshold) * (1 if self.depth < SKIN_DENT else 2) + _ASIDE_SHARE * feeling.ahead
        self.on_wall = -feeling.flat > aside
        self.on_snout = self.depth < SKULL_COVER and feeling.flat > aside

    def skin_felt(self) -> Skin | None:
        """By how far its force fell, if it burst. If the cut was too shallow to tell, by the most that it may bear."""
        end = self.depth - _BONE_DEPTH * self.bone
        if end < (SKULL_COVER - _BONE_DEPTH if self.bone else SKULL_COVER / 2):
            return None
        depths, forces = np.array([point for point in self._through_skin if point[0] < end] or [(0.0, 0.0)]).T
        falls = np.maximum.accumulate(forces) - forces
        lowest = int(falls.argmax())
        top = int(forces[: lowest + 1].argmax())
        self.skin_dent = float(depths[top])
        if falls[lowest] >= max(_LEAST_BURST, _BURST_NOISE * self._sensor.noise.smoothed, 0.15 * forces[top]):
            still_falling = end - depths[top] < 1.5 * _BONE_DEPTH
            return Skin(True, min(float(forces[top] if still_falling else 1.15 * falls[lowest]), STRONGEST_SKIN))
        if end > SKIN_DENT:
            return Skin(True, 0.0)
        return Skin(False, min(1.5 * float(forces.max()), STRONGEST_SKIN))
