"""The verdict on one cut straight down with a point. Its fish is headless, so flesh covers every bone."""

from __future__ import annotations

from fishcut_task.behaviour.descent import Descent
from fishcut_task.recipe import Forces
from fishcut_task.sensing.feel import Feeling
from fishcut_task.sensing.firmness import NEAR_LIMIT, SOFTEST_BONE, STRONGEST_SKIN
from fishcut_task.state import Contact
from puma560_sensing.conditioner import Conditioner

SKIN_DEPTH = 0.0095  # m; every skin has burst and torn by this depth
_STIFF_SKIN = 0.004  # m; only a skin that bursts within this can be as stiff as bone
_MOST_DRAG = 5.5  # N on a point, within the skin's depth


class Stab(Descent):
    def __init__(self, sensor: Conditioner, forces: Forces) -> None:
        super().__init__(sensor, forces, SOFTEST_BONE)

    def _start(self) -> None:
        super()._start()
        self.skin_gave_way = False  # the force has fallen, or has hardly grown for a while
        self._peak = 0.0

    def add_contact(self, contact: Contact, height: float) -> None:
        """From a sensor that gives its own verdict."""
        if self.skin is None and contact is not Contact.NONE:
            self.skin = height
        self.bone = contact is Contact.BONE

    def _judge(self, feeling: Feeling) -> None:
        firmness, self._peak = self.firmness, max(self._peak, feeling.ahead)
        self.skin_gave_way |= self.depth > _STIFF_SKIN and feeling.ahead < max(
            self._peak / 2, _MOST_DRAG * self.depth / SKIN_DEPTH
        )
        self.suspect = firmness.suspect
        if self.depth > SKIN_DEPTH:
            self.bone = firmness.outlasts_small_bones(self._forces.bone)
        else:
            beyond_skin = self.suspect and feeling.ahead > STRONGEST_SKIN + _MOST_DRAG
            self.bone = beyond_skin or (self.depth > _STIFF_SKIN and firmness.hard)
        self.bone |= self.suspect and feeling.ahead > NEAR_LIMIT * self._forces.limit
