"""What a flat blade feels. Flesh and skin give way to slicing, however tough they are. What does not is bone.

So no figure about tissue is needed: the feed stalls at the recipe's `forces.feed`, and the blade goes on slicing. If
the force against the edge stays, the edge is on bone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import STALLED, Feel
from puma560_sensing.toolkit import Conditioner, Wrench

_FILTER, _FILTER_PER_NOISE = 0.002, 0.008  # s, and s for each N; every millisecond is depth in bone
_PROOF = 0.007  # m of slicing that the force must outlast
_HEADWAY = 8.0  # m of that which each m of advance takes back, since an edge that advances is still cutting
_STEEP = -0.3  # the sine of the edge's pitch
LEVER = 0.08  # m; an error in the force moves its place by the same share of this
MOST_GIVE = 0.0006  # m/N; a fish that follows the drag further than this is not held


class Feeling(NamedTuple):
    """One averaged reading, in metres and newtons. The place is the middle of the edge, when the force acted."""

    time: float
    along: float
    across: float
    height: float
    ahead: float  # against the edge
    flat: float  # on the flat: up when the edge faces the tail, and towards the tail when it faces down
    drag: float  # along the edge, to the board's left
    acts_at: float  # across the board; NaN if the sensor cannot tell
    doubt: float  # by which the forces may be wrong
    cuts_at: float = math.nan  # where the force against the edge alone acts

    @property
    def error(self) -> float:
        """Of `acts_at`."""
        return LEVER * self.doubt / math.hypot(self.ahead, self.flat)

    @property
    def is_placed(self) -> bool:
        """A sensor that gives no torque, or gives it about another point, puts the force far from any fish."""
        return math.hypot(self.ahead, self.flat) > self.doubt and abs(self.acts_at) < LEVER


class EdgeFeel(Feel):
    def __init__(self, recipe: Recipe, sensor: Conditioner, knife: Knife) -> None:
        super().__init__(recipe, sensor)
        self._knife, self._half_edge = knife, recipe.edge_length / 2
        self.drag = 0.0  # along the edge
        self.feeling: Feeling | None = None
        self._edge = knife.edge
        self._proof = 0.0

    @property
    def lag(self) -> float:
        """The budgets are far above the noise, so the force needs less smoothing than a light touch does."""
        return _FILTER_PER_NOISE * self._sensor.noise.in_motion

    @property
    def resistance(self) -> float:
        return self.ahead

    def _judge(self, wrench: Wrench, elapsed: float) -> bool:
        share, side = elapsed / (elapsed + _FILTER + self.lag), self._board.far_side
        (x, y, z), drag = wrench.latest, self.drag
        self.ahead += share * (-x - self.ahead)
        self.lift += share * (-side * y - self.lift)
        self.drag += share * (side * z - self.drag)
        self.load = self.ahead / self._forces.feed

        before, self._edge, facing = self._edge, self._knife.edge, self._knife.facing
        stroke = self._edge.across - before.across
        # While the drag grows, the fish may only be following the blade.
        sliced = abs(stroke) + MOST_GIVE * (self.drag - drag) * math.copysign(1.0, stroke)
        advanced = (self._edge.along - before.along) * facing[0] + (self._edge.height - before.height) * facing[2]
        self._proof += sliced - _HEADWAY * advanced if self.load > STALLED else -abs(stroke) / 2
        self._proof = min(max(self._proof, -_PROOF / 4), 2 * _PROOF) if self.load > STALLED / 2 else 0.0
        self.blocked = self._proof > _PROOF and self.load > STALLED
        self.feeling = self._feeling(wrench)
        return self.blocked or self.lift > max(self._forces.bone, self._sensor.steady_threshold) / 2

    def _feeling(self, wrench: Wrench) -> Feeling:
        (x, y, z), (about_x, about_y, _), side = wrench.force, wrench.torque, self._board.far_side
        tip, axis, half = self._board.locate(self._sensor.track.tip_at(wrench.time)), self._knife.axis, self._half_edge
        middle = tip.along - half * axis[0], tip.across - half * axis[1], tip.height - half * axis[2]
        # The skull's wall pushes a steep blade towards the tail, now at one side of the fish and now at the other.
        on_wall = self._knife.facing[2] < _STEEP and -side * y > -x / 4
        acts_at = cuts_at = math.nan
        if self._sensor.has_torque and x and not on_wall:
            acts_at = tip.across + (about_y * x - about_x * y) / (x * x + y * y) * axis[1]
            cuts_at = tip.across + about_y / x * axis[1]
        return Feeling(wrench.time, *middle, -x, -side * y, side * z, acts_at, self._sensor.threshold, cuts_at)
