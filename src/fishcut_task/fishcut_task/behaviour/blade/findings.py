"""What a blade has learnt so far of the fish before it, and the speeds that follow from that."""

from __future__ import annotations

import math
import statistics

from fishcut_task.behaviour.blade.anatomy import SKIN_DENT
from fishcut_task.behaviour.blade.skin import Skin
from fishcut_task.behaviour.descent import LIGHT_FLESH
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.delay import LONGEST_DELAY
from fishcut_task.sensing.feel import Feeling
from fishcut_task.sensing.firmness import CREEP, SOFTEST_BONE, STIFFEST_BONE
from puma560_sensing.learning import Expect

OVERRUN = 0.00072  # m that the edge may go on into bone, between touching it and slowing
_SPARED, _SPARED_BESIDES = 0.87, 0.0001  # of the force that is left below the limit; and m, an encoder's step
_FIRM_BONE, _LEAST_BOLD = 20_000.0, 0.55  # N/m
_LEAST_FORCE = 2.0  # N; less does not say where it acts
_LEAST_SPREAD = 0.02  # m along the fish; readings that are closer together say little of its direction


class Findings:
    def __init__(self, recipe: Recipe, hand: Hand) -> None:
        self._recipe, self._hand = recipe, hand
        self.stiffnesses: list[float] = []  # N/m, of each bone that was pressed
        self.skin: Skin | None = None
        self.mid_line = MidLine()
        self.wary = False  # of a skin that feels like bone
        self._sure: list[float] = []

    def note_bone(self, stiffness: float, *, doubtful: bool) -> None:
        self.stiffnesses.append(stiffness)
        self._sure += [stiffness] * (not doubtful)

    def become_wary(self) -> None:
        self.wary, self.stiffnesses = True, list(self._sure)

    @property
    def may_miss_flesh(self) -> bool:
        """Whether the sensor is too noisy to show light flesh under a weak skin."""
        return self._hand.senses.sensor.steady_threshold > LIGHT_FLESH

    @property
    def stiffness(self) -> float:
        """Of the bone. Stiff skin adds to some of those that were felt, and a burst takes from others."""
        return statistics.median_low(self.stiffnesses) if self.stiffnesses else SOFTEST_BONE

    @property
    def boldness(self) -> float:
        """A share of the speeds. Soft bone is felt late, so it must be met more slowly."""
        return clamp(self.stiffness / _FIRM_BONE, _LEAST_BOLD, 1.0) if self.stiffnesses else 1.0

    def spare_depth(self, force: float) -> float:
        """How far an edge that bears this `force` may go into bone, for the force limit and for the bone's sake."""
        felt = max(self.stiffnesses, default=STIFFEST_BONE)
        # Stiff bone gives by only a few of the encoders' steps, so it is measured least well.
        stiffest = min(felt * max(1.25, 1.0 + felt / STIFFEST_BONE), STIFFEST_BONE)
        within_limit = _SPARED * (self._recipe.forces.limit - force) / stiffest - _SPARED_BESIDES
        return clamp(within_limit, 0.0, OVERRUN * self.boldness)

    def touch_speed(self, force: float = 0.0) -> float:
        """The fastest at which an edge that bears this `force` may meet bare bone head on."""
        speeds, safe = self._recipe.speeds, self.spare_depth(force) / self._hand.reaction_time
        return min(max(safe, self.creep / 2), speeds.descent * speeds.flesh_fraction)

    @property
    def creep(self) -> float:
        return CREEP * self._hand.pace

    def note_leaving(self) -> None:
        """Call this all the way from one cut to the next. Once the blade is out of the fish, it should feel nothing."""
        senses, probes = self._hand.senses, self._hand.state.probes
        height = senses.edge.place_at(senses.sensor_time - LONGEST_DELAY)[1]  # a late reading may be from the slit
        if not probes or height > probes[-1].skin + SKIN_DENT:
            senses.expect(Expect.AIR)


class MidLine:
    """Where the fish lies across the board: a straight line through the places at which its force has acted."""

    def __init__(self) -> None:
        self._count = 0
        self._along = self._across = self._along_squared = self._product = 0.0  # sums

    def add(self, feeling: Feeling) -> None:
        # A sensor that gives no torque, or gives it about another point, puts the force far beside the fish.
        if feeling.force > _LEAST_FORCE and abs(feeling.across) < 0.07:
            self._count += 1
            self._along += feeling.along
            self._across += feeling.across
            self._along_squared += feeling.along**2
            self._product += feeling.along * feeling.across

    @property
    def yaw(self) -> float:
        count = self._count or 1
        spread = self._along_squared - self._along**2 / count + count * _LEAST_SPREAD**2
        return math.atan((self._product - self._along * self._across / count) / spread)

    def across_at(self, along: float) -> float:
        count = self._count or 1
        return self._across / count + math.tan(self.yaw) * (along - self._along / count)
