"""A slit along the bone, after C.-G. Kang, "Online Trajectory Planning for a PUMA Robot" (2007)."""

from __future__ import annotations

import numpy as np

from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import Hand, Steps
from fishcut_task.behaviour.motion import TICK
from fishcut_task.behaviour.slit.probing import Prober
from fishcut_task.behaviour.slit.route import Route
from fishcut_task.behaviour.slit.strategies import make_strategy
from fishcut_task.board import BoardPoint
from fishcut_task.recipe import Recipe
from fishcut_task.state import HORIZONTAL_CUT, TRAVEL
from puma560_planner.moves import Move

TRACK_SPACING = 0.01  # m between the remembered points of a horizontal cut
MOST_ABOVE, MOST_LEFT = 0.0025, 0.12  # m, and the share of the flesh, by which it may pass over a probed point
PROBING_SHARE = 0.7  # of the job's progress


class Slit:
    def __init__(self, recipe: Recipe, hand: Hand) -> None:
        self._recipe, self._hand, self._senses, self._state = recipe, hand, hand.senses, hand.state
        self._strategy = make_strategy(hand.state.strategy, recipe)
        self._route = Route(recipe)
        self._prober = Prober(recipe, hand, self._route)
        self._track: list[BoardPoint] = []

    def rehearsal(self, *, roundabout: bool) -> list[tuple[str, Move]]:
        self._route.homing.roundabout = roundabout
        return self._route.rehearsal(self._tip)

    def run(self) -> Steps:
        yield from self._go_to_fish()
        for index in range(len(self._recipe.stations)):
            yield from self._vertical_down_cut(index)
        yield from self._horizontal_cut()
        yield from self._hand.move(self._route.go_home(self._tip))

    def way_out(self, retreat: Retreat) -> list[Move]:
        if not (self._recipe.board.lies_under(self._tip) and self._tip.height < self._recipe.travel_height):
            return []
        if retreat is Retreat.GO_HOME:
            return self._route.go_home(self._tip)
        return self._route.retrace(self._track) if self._track else self._route.rise(self._tip)

    def _go_to_fish(self) -> Steps:
        first = self._recipe.stations[0]
        yield from self._hand.move(self._route.get_clear(self._tip))
        yield from self._hand.get_acquainted(self._route.point_to_point(first), self._route.glide(first))

    def _vertical_down_cut(self, index: int) -> Steps:
        probe = yield from self._prober.probe(index, self._hop_height() if index else self._recipe.travel_height)
        self._state.probes += (probe,)
        self._state.progress = PROBING_SHARE * (index + 1) / len(self._recipe.stations)

    def _hop_height(self) -> float:
        clearance, travel_height = self._strategy.hop_clearance, self._recipe.travel_height
        if clearance is None:
            return travel_height
        return min(self._state.probes[-1].skin + self._prober.unfelt_depth + clearance, travel_height)

    def _horizontal_cut(self) -> Steps:
        """Cut back through the points found, while the strategy lifts and lowers the knife."""
        probes, lowest = self._state.probes, self._recipe.lowest_height
        if not any(probe.bone for probe in probes):
            raise JobEnded("no_bone", f"no station has bone above {lowest * 1000:g} mm", Retreat.GO_HOME)
        places, heights = np.array([(probe.along, probe.height) for probe in probes]).T
        self._state.phase = HORIZONTAL_CUT
        self._track = [self._tip]
        lift, due = 0.0, self._hand.now
        for _ in self._hand.move(self._route.horizontal_cut(heights.tolist()), self._hand.pace):
            if self._hand.now >= due and not self._hand.held:
                due = max(due + TICK, self._hand.now)
                along = self._tip.along
                line, pace = float(np.interp(along, places, heights)), self._hand.pace
                correction = self._strategy.correct(self._senses, line, pace, self._prober.stiffness)
                if correction.lift != lift:
                    self._hand.motion.set_offset((0.0, 0.0, correction.lift))
                lift, self._hand.feed = correction.lift, correction.feed * pace
                self._note_progress(float((places[-1] - along) / (places[-1] - places[0])))
            yield
        track, self._track = [*self._track, self._tip], []
        self._state.phase = TRAVEL
        self._check_cut(track)

    def _check_cut(self, track: list[BoardPoint]) -> None:
        """Whether what was felt can have been a backbone under flesh, and whether the cut stayed on it."""
        on_bone = [probe for probe in self._state.probes if probe.bone]
        if self._senses.measures_force and not self._prober.went_through_skin:
            detail = "no probe went deeper than a tough skin can dent, so the cut may have run on the skin"
            raise JobEnded("doubtful_cut", detail, Retreat.GO_HOME)
        if self._strategy.rides_bone:
            places, heights = np.array([(point.along, point.height) for point in reversed(track)]).T
            for probe in on_bone:
                above = float(np.interp(probe.along, places, heights)) - probe.height
                if above > max(MOST_ABOVE, MOST_LEFT * (probe.skin - probe.height)):
                    place = f"{1000 * probe.along:.0f} mm along the board"
                    detail = f"the cut passed {1000 * above:.1f} mm above the bone that was felt {place}"
                    raise JobEnded("doubtful_cut", detail, Retreat.GO_HOME)

    def _note_progress(self, fraction_cut: float) -> None:
        self._state.progress = max(self._state.progress, PROBING_SHARE + 0.95 * (1.0 - PROBING_SHARE) * fraction_cut)
        if self._track[-1].along - self._tip.along >= TRACK_SPACING:
            self._track.append(self._tip)

    @property
    def _tip(self) -> BoardPoint:
        return self._senses.knife.tip
