"""The job's primitives as the planner's moves. Only geometry: nothing here senses or decides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from fishcut_task.behaviour.hand import GLIDE, GLIDE_SPEED
from fishcut_task.behaviour.homing import Homing
from fishcut_task.behaviour.slit.lean import Quaternion, lean_of, turned
from fishcut_task.board import BoardPoint
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe, Station
from puma560_planner.moves import Line, Move, SemicircleUp

CUT_BLEND = 0.008  # m; below half the least spacing of stations
AIR_TOLERANCE = 0.15  # rad that the knife may lean between home and the fish, to pass the wrist singularity
RETRACE_LIFT = 0.001  # m above the way the knife came, so that it does not scrape the bone going back


class Route:
    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._board = recipe.board
        self._lean = lean_of(recipe.model)
        self._upright = self._orientation(0.0)
        self._home, self.homing = Knife(recipe).tip, Homing(recipe)
        self._over_home = self._home._replace(height=max(self._home.height, recipe.travel_height))

    def get_clear(self, tip: BoardPoint) -> list[Move]:
        """From wherever the knife is to the travel height: straight up if it may be in a fish, else by way of home."""
        if self._board.lies_under(tip):
            return self.rise(tip)
        return [self.homing.travel(), *([] if self.homing.roundabout else [self._through_air(self._over_home)])]

    def rise(self, tip: BoardPoint) -> list[Move]:
        return [self._line(tip._replace(height=max(tip.height, self._recipe.travel_height)))]

    def point_to_point(self, station: Station) -> list[Move]:
        """The knife travels upright and tilts on arrival: tilted, it would narrowly miss the wrist singularity."""
        above = BoardPoint(station.along, 0.0, self._recipe.travel_height)
        tilted = self._orientation(station.tilt)
        return [self.homing.out(self._through_air(above, self._upright)), self._line(above, tilted)]

    def glide(self, station: Station) -> list[Move]:
        """From above the first station towards the next, and back."""
        places = (min(station.along + GLIDE, self._recipe.stations[-1].along), station.along)
        return [self._line(BoardPoint(along, 0.0, self._recipe.travel_height), None, GLIDE_SPEED) for along in places]

    def descend(self, station: Station) -> list[Move]:
        return [self._line_to(station.along, self._recipe.lowest_height, self._recipe.speeds.descent)]

    def hop(self, tip: BoardPoint, height: float, station: Station) -> list[Move]:
        """Up to `height` and over a half circle to `station`, ending on the way down and still moving."""
        speeds = self._recipe.speeds
        half_circle = SemicircleUp(
            position=self._board.point(station.along, height),
            quaternion=self._orientation(station.tilt),
            speed=speeds.travel,
            acceleration=speeds.acceleration,
        )
        return [self._line(tip._replace(height=height)), half_circle]

    def horizontal_cut(self, heights: Sequence[float]) -> list[Move]:
        """From the last station back through the others, each at its height, in one motion."""
        points = list(zip(self._recipe.stations, heights, strict=True))[-2::-1]
        return [self._line_to(station.along, height, self._recipe.speeds.cut, CUT_BLEND) for station, height in points]

    def retrace(self, track: Sequence[BoardPoint]) -> list[Move]:
        """Back along a horizontal cut's `track`, then up through the slit by which the knife came in."""
        speed = self._recipe.speeds.cut
        back = [self._line_to(point.along, point.height + RETRACE_LIFT, speed, CUT_BLEND) for point in reversed(track)]
        return back + self.rise(track[0])

    def go_home(self, tip: BoardPoint) -> list[Move]:
        above = tip._replace(height=max(tip.height, self._recipe.travel_height))
        leave = [*self.rise(tip), self._line(above, self._upright)]
        return [*leave, *self.homing.back(self._through_air(self._over_home))]

    def rehearsal(self, tip: BoardPoint) -> list[tuple[str, Move]]:
        """The job at its deepest and its highest, each move with a name for a refusal."""
        recipe = self._recipe
        stations = recipe.stations
        bottoms = [BoardPoint(station.along, 0.0, recipe.lowest_height) for station in stations]
        names = [describe_station(recipe, index) for index in range(len(stations))]
        parts = [("the way up from the start", self.get_clear(tip))]
        parts.append((names[0], self.point_to_point(stations[0]) + self.descend(stations[0])))
        for before, index in pairwise(range(len(stations))):
            hop = self.hop(bottoms[before], recipe.travel_height, stations[index])
            parts.append((names[index], hop + self.descend(stations[index])))
        cut = self.horizontal_cut([recipe.lowest_height] * len(stations))
        parts += [(f"the cut back to {name}", [move]) for name, move in zip(names[-2::-1], cut, strict=True)]
        parts.append(("the way home", self.go_home(bottoms[0])))
        return [(name, move) for name, moves in parts for move in moves]

    def _orientation(self, tilt: float) -> Quaternion:
        return turned(self._board.knife_orientation(tilt), self._lean)

    def _through_air(self, end: BoardPoint, orientation: Sequence[float] | None = None) -> Line:
        return replace(self._line(end, orientation), orientation_tolerance=AIR_TOLERANCE)

    def _line_to(self, along: float, height: float, speed: float, blend: float = 0.0) -> Line:
        orientation = self._orientation(self._recipe.tilt_at(along))
        return self._line(BoardPoint(along, 0.0, height), orientation, speed, blend)

    def _line(
        self,
        end: BoardPoint,
        orientation: Sequence[float] | None = None,
        speed: float | None = None,
        blend: float = 0.0,
    ) -> Line:
        return Line(
            position=self._board.point(end.along, end.height, end.across),
            quaternion=orientation,
            speed=speed or self._recipe.speeds.travel,
            acceleration=self._recipe.speeds.acceleration,
            blend=blend,
        )


def describe_station(recipe: Recipe, index: int) -> str:
    return f"station {index + 1} ({recipe.stations[index].along * 1000:g} mm along the board)"
