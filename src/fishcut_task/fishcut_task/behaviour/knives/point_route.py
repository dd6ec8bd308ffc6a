"""A pointed knife's ways."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fishcut_task.behaviour.knives.lean import lean_of
from fishcut_task.behaviour.knives.route import Parts, Route, blended
from fishcut_task.board import BoardPoint
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from puma560_common.geometry import Quaternion, quaternion_product
from puma560_planner.moves import Line, Move

_CUT_BLEND = 0.008  # m; below half the least spacing of stations
_AIR_TOLERANCE = 0.15  # rad that the knife may lean between home and the fish, to pass the wrist singularity
_RETRACE_LIFT = 0.001  # m above the way the knife came, so that it does not scrape the bone going back


class PointRoute(Route):
    def __init__(self, recipe: Recipe, knife: Knife) -> None:
        super().__init__(recipe, knife)
        self._lean = lean_of(recipe.model)
        self.track: list[BoardPoint] = []  # of a cut along the bone that is not finished

    def to(self, along: float, height: float, speed: float = 0.0) -> Line:
        return self._line(BoardPoint(along, 0.0, height), self._orientation(self._recipe.tilt_at(along)), speed)

    def through(self, points: Sequence[tuple[float, float]]) -> list[Move]:
        """A cut through these places and heights, in one motion."""
        return [blended(self.to(*point, self._recipe.speeds.cut), _CUT_BLEND) for point in points]

    def get_clear(self) -> list[Move]:
        if self._board.lies_under(self._knife.tip):
            return [self.rise(self._recipe.travel_height)]
        return [self._travel(self._recipe.home), *[self._through_air(self._over_home)] * (not self.roundabout)]

    def approach(self, along: float) -> list[Move]:
        """The knife travels upright and tilts on arrival: tilted, it would narrowly miss the wrist singularity."""
        top = self._recipe.travel_height
        upright = self._through_air(BoardPoint(along, 0.0, top), self._orientation(0.0))
        return [self._from_home_by(upright, self._recipe.home), self.to(along, top)]

    def get_out(self) -> list[Move]:
        tip, top = self._knife.tip, self._recipe.travel_height
        if not (self._board.lies_under(tip) and tip.height < top):
            return []
        back = self.through([(point.along, point.height + _RETRACE_LIFT) for point in reversed(self.track)])
        return [*back, self.rise(top, tip=self.track[0] if self.track else tip)]

    def go_home(self, tip: BoardPoint | None = None) -> list[Move]:
        rise = self.rise(self._recipe.travel_height, tip=tip)
        return [
            rise,
            replace(rise, quaternion=self._orientation(0.0)),
            *self._home_by(self._through_air(self._over_home)),
        ]

    def rehearsal(self) -> Parts:
        places, low = [station.along for station in self._recipe.stations], self.lowest
        names = [self._recipe.describe_station(along) for along in places]
        bottoms = [BoardPoint(along, 0.0, low) for along in places]
        ways = [self.approach(places[0])]
        ways += [
            self.hop(along, self._recipe.travel_height, tip) for along, tip in zip(places[1:], bottoms, strict=False)
        ]
        return [
            ("the way up from the start", self.get_clear()),
            *((name, [*way, self.to(along, low)]) for name, way, along in zip(names, ways, places, strict=True)),
            *((f"the cut back to {names[at]}", self.through([(places[at], low)])) for at in range(len(places))[-2::-1]),
            ("the way home", self.go_home(bottoms[0])),
        ]

    def _orientation(self, tilt: float) -> Quaternion:
        return quaternion_product(self._lean, self._board.knife_orientation(tilt))

    def _through_air(self, end: BoardPoint, orientation: Quaternion | None = None) -> Line:
        return replace(self._line(end, orientation), orientation_tolerance=_AIR_TOLERANCE)
