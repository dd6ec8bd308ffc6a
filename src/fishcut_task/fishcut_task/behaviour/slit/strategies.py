"""How the horizontal cut answers what it feels. Each strategy lifts or lowers the knife from the probed line."""

from __future__ import annotations

from typing import NamedTuple

from fishcut_task.behaviour.motion import TICK, clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.senses import Senses
from fishcut_task.state import Contact

MAX_LIFT = 0.035  # m above or below the probed line


class Correction(NamedTuple):
    lift: float  # m above the probed line
    feed: float = 1.0  # fraction of the cutting speed


class Blind:
    """Straight through the probed points, whatever is felt. A baseline."""

    # How far above the last skin felt the knife hops to the next station; None for the recipe's travel height.
    hop_clearance: float | None = None
    rides_bone = False

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._lift = 0.0

    def correct(self, senses: Senses, line: float, pace: float, stiffness: float) -> Correction:
        """Called every tick of the cut. `line` is the height of the probed line where the knife is.

        The cut goes at the share `pace` of its speed, over bone of that `stiffness`.
        """
        return Correction(0.0)


class Step(Blind):
    """The published method: on each bone contact, step up for one tick and go on."""

    def correct(self, senses: Senses, line: float, pace: float, stiffness: float) -> Correction:
        if senses.contact is Contact.BONE:
            self._lift = min(self._lift + self._recipe.speeds.cut * pace * TICK, MAX_LIFT)
        return Correction(self._lift)


class Follow(Blind):
    """Ride the bone at a light force, down as well as up.

    The force error sets the knife's vertical speed, and its sum learns the bone's slope against the probed line. The
    feed falls as the force rises, which gives the knife time to climb a steep place.
    """

    hop_clearance, rides_bone = 0.03, True

    SPEED_GAIN = 0.0018  # m/s per N
    SLOPE_GAIN = 0.03  # slope per N s
    USUAL_BONE = 25_000.0  # N/m; on stiffer bone the gains fall, or the knife would bounce
    MAX_SLOPE = 0.25
    MAX_CLIMB = 0.02  # m/s; caps the overshoot on stiff bone
    EASING_FROM, EASING_OVER = 3.0, 10.0  # N above the target where the feed starts to fall, and over how many it does
    MIN_FEED = 0.2
    MAX_LEAD = 0.0015  # m that the command may run ahead of the knife, or a late arm would wind the loop up

    def __init__(self, recipe: Recipe) -> None:
        super().__init__(recipe)
        self._slope = 0.0

    def correct(self, senses: Senses, line: float, pace: float, stiffness: float) -> Correction:
        target = senses.point.bone_threshold
        error = self._force_error(senses, target) * min(self.USUAL_BONE / stiffness, 1.0)
        feed = clamp(1.0 - (error - self.EASING_FROM) / self.EASING_OVER, self.MIN_FEED, 1.0)
        self._slope += self.SLOPE_GAIN * min(error, 2.0 * target) * pace * TICK
        self._slope = clamp(self._slope, -self.MAX_SLOPE, self.MAX_SLOPE)
        climb = self._slope * feed * self._recipe.speeds.cut + min(self.SPEED_GAIN * error, self.MAX_CLIMB)
        wanted, measured = self._lift + climb * pace * TICK, senses.knife.tip.height - line
        lift = clamp(wanted, measured - self.MAX_LEAD, measured + self.MAX_LEAD)
        if lift != wanted:
            feed, self._slope = self.MIN_FEED, 0.0
        self._lift = clamp(lift, max(self._recipe.lowest_height - line, -MAX_LIFT), MAX_LIFT)
        return Correction(self._lift, round(feed, 1))

    @staticmethod
    def _force_error(senses: Senses, target: float) -> float:
        if senses.bone_force is not None:
            return senses.bone_force - target
        # With contact alone the loop is a relay, which rises faster than it sinks.
        return 3.0 * target if senses.contact is Contact.BONE else -target


def make_strategy(name: str, recipe: Recipe) -> Blind:
    return {"follow": Follow, "step": Step, "blind": Blind}[name](recipe)
