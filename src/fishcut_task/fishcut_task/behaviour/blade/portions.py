"""Portions, by the method of C.-G. Kang, "Online Trajectory Planning for a PUMA Robot" (2007), with a flat blade.

It cuts down at each station and hops to the next. Then one cut back through the points found sets the pieces free.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

from fishcut_task.behaviour.blade import anatomy
from fishcut_task.behaviour.blade.findings import OVERRUN
from fishcut_task.behaviour.blade.plunge import Plunged
from fishcut_task.behaviour.blade.procedure import CLEARANCE, BladeProcedure, in_mm
from fishcut_task.behaviour.blade.ride import Ridden, Ride
from fishcut_task.behaviour.hand import Steps
from puma560_planner.moves import Move

PAST_STATION = 0.001  # m by which the cut back crosses the first slit
MOST_BELOW, MOST_ABOVE = 0.001, 0.003  # m by which it may miss a slit's end, before that counts as not the same bone
PROBING_SHARE = 0.7  # of the job's progress


class Portions(BladeProcedure):
    def run(self) -> Steps:
        yield from self._begin(self._recipe.stations[0].along)
        touches: list[Plunged] = []
        points, behind = yield from self._cut_down_at_stations([], touches)
        if any(touch.doubtful for touch in touches) and (
            self._findings.wary or all(touch.doubtful for touch in points)
        ):
            # Some of those stopped on stiff skin.
            self._findings.become_wary()
            back = self._route.over(self._knife, self._recipe.stations[0].along, self._recipe.travel_height)
            self._state.probes = self._state.probes[-1:]
            points, behind = yield from self._cut_down_at_stations(back, [])
            self._state.probes = self._state.probes[1:]
        if not points:
            raise self._ending("no_bone", "no station lies on the backbone")
        thickness = max(point.height + point.cover for point in points)
        self._check_width(thickness)
        while points[-1].height < anatomy.TAIL_SHARE * thickness and len(points) > 1:
            points.pop()  # the tail's end, where the bone is too steep to ride
        self._route.line_up(self._findings.mid_line.across_at(points[0].along), 0.0)
        line = [(point.along, point.height + OVERRUN) for point in points]
        yield from self._get_behind_tail(behind, points[-1].height + points[-1].cover, line[-1][1])
        ride = Ride(self._recipe, self._hand, self._route, self._findings, line, square=False)
        first = points[0].along
        ridden = yield from ride.run(
            first - PAST_STATION, first, self._progress(PROBING_SHARE, 0.95), slowly_in_air=True
        )
        self._check_ride(ridden)
        self._check_crossings(ridden, points)
        yield from self._leave(ridden, self._recipe.travel_height, self._route.go_home())

    def _cut_down_at_stations(
        self, to_first: list[Move], touches: list[Plunged]
    ) -> Generator[None, None, tuple[list[Plunged], float]]:
        """Returns the points on the backbone, and a place behind the tail. All that is felt goes into `touches`."""
        recipe, route = self._recipe, self._route
        points: list[Plunged] = []
        last: Plunged | None = None
        behind = recipe.board.length
        for index, along in enumerate(station.along for station in recipe.stations):
            highest = recipe.travel_height
            if last:
                slope = anatomy.STEEPEST_BACK if points else anatomy.STEEPEST_HEAD
                highest = min(last.height + last.cover + slope * (along - last.along) + 2 * CLEARANCE, highest)
            approach = route.hop(self._knife, along, highest) if index else to_first
            found = yield from self._plunge(approach, along, min(highest, anatomy.highest_bone(along)), route.lowest)
            self._progress(0.0, PROBING_SHARE)((index + 1) / len(recipe.stations))
            if found.skin is None:
                if last:
                    behind = along
                    break
                continue
            last, bare = found, found.on_wall or found.cover < anatomy.SKULL_COVER
            touches.append(found)
            self._state.probes += (found.probe,)
            if points and bare and not found.doubtful and found.height > points[-1].height + CLEARANCE:
                raise self._ending("fish_reversed", f"there is a skull {in_mm(along)} along the board, behind flesh")
            if found.bone and (points or not bare):
                points.append(found)
        if last is None:
            raise self._ending("no_fish", "the blade felt nothing at any station")
        return points, behind

    def _check_crossings(self, ridden: Ridden, points: Sequence[Plunged]) -> None:
        """A piece is free only if the cut back has met the slits on both its sides."""
        for point in points:
            above = ridden.height_at(point.along) - point.height
            if above < -MOST_BELOW or (above > MOST_ABOVE and self._strategy.rides_bone and point is not points[-1]):
                raise self._doubt(f"the cut back missed the end of the slit {in_mm(point.along)} along the board")
        if ridden.at_wall and self._knife.edge.along > points[0].along:
            raise self._doubt("the cut back met bone before it reached the first slit")
