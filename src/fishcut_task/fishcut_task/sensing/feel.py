"""What every knife feels: whether it touches anything, where the skin began, and whether bone blocks its way."""

from __future__ import annotations

import math

from fishcut_task.recipe import Recipe
from fishcut_task.state import Contact
from puma560_common.geometry import dot
from puma560_sensing.toolkit import Conditioner, Wrench

RINGING = 0.05  # s after which a knock has died away
STALLED = 0.85  # of the budget `forces.feed`; from here on the feed has all but stopped
_RELEASE = 0.75  # of the threshold, below which a touch ends


class Feel:
    """A subclass says, from how the force answers the motion, what is bone. Forces are in newtons."""

    def __init__(self, recipe: Recipe, sensor: Conditioner) -> None:
        self._sensor, self._board, self._forces = sensor, recipe.board, recipe.forces
        self.contact = Contact.NONE
        self.force, self.threshold = 0.0, recipe.forces.flesh  # in all, and the least that is a touch
        self.ahead = 0.0  # against the way that the knife cuts
        self.load = 0.0  # the part of that which may be bone's, as a share of `forces.feed`
        self.lift = 0.0  # with which bone may be holding the knife up, in a cut along it
        self.blocked = False  # by bone
        self.skin: float | None = None  # the height at which this cut began
        self._time, self._upward = -math.inf, 0.0
        self._touched = (-math.inf, -math.inf)  # the first and the last time

    @property
    def lag(self) -> float:
        """Seconds by which `load` and `lift` are older than the newest reading."""
        return self._sensor.lag

    @property
    def pressing(self) -> float:
        """The averaged force that holds up a knife at rest."""
        return self._upward

    @property
    def resistance(self) -> float:
        """Against a cut along the bone, as far as a slower feed would lower it."""
        return 0.0

    def begin_cut(self) -> None:
        self.skin, self.blocked = None, False

    def update(self, wrench: Wrench) -> None:
        elapsed, self._time = min(max(wrench.time - self._time, 0.001), 1.0), wrench.time
        self.force, self.threshold = math.hypot(*wrench.force), max(self._forces.flesh, self._sensor.threshold)
        self._upward = dot(wrench.rotation[2], wrench.force)
        first, last = self._touched
        if self.force > self.threshold * (_RELEASE if self.contact else 1.0):
            if self.skin is None:
                self.skin, first = self._height_at(wrench.time), wrench.time
            self._touched = first, last = first, wrench.time
        # The force also passes through zero when the knife turns back.
        touching = wrench.time - last < RINGING
        if not touching and last - first < 2 * RINGING + self._sensor.noise.window:
            self.skin = None  # that was a knock
        on_bone = self._judge(wrench, elapsed)
        self.contact = Contact.BONE if on_bone else Contact.FLESH if touching else Contact.NONE

    def report(self, contact: Contact, height: float) -> None:
        """Take the verdict of a sensor that gives no force."""
        if self.skin is None and contact:
            self.skin = height
        self.contact, self.blocked = contact, contact is Contact.BONE

    def _judge(self, wrench: Wrench, elapsed: float) -> bool:
        """Set `ahead`, `load`, `lift` and `blocked`, and say whether the knife is on bone."""
        raise NotImplementedError

    def _height_at(self, time: float) -> float:
        return self._sensor.track.tip_at(time)[2] - self._board.position[2]
