"""A slit along the bone, after C.-G. Kang, "Online Trajectory Planning for a PUMA Robot" (2007)."""

from __future__ import annotations

import numpy as np

from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import Hand, Steps
from fishcut_task.behaviour.motion import TICK
from fishcut_task.behaviour.slit.route import Route, describe_station
from fishcut_task.behaviour.slit.strategies import make_strategy
from fishcut_task.board import BoardPoint
from fishcut_task.recipe import Recipe
from fishcut_task.state import HORIZONTAL_CUT, TRAVEL, VERTICAL_CUT, Contact, Probe
from puma560_planner.moves import Move

TRACK_SPACING = 0.01  # m between the remembered points of a horizontal cut
ON_STATION = 0.001  # m
PROBING_SHARE = 0.7  # of the job's progress


class Slit:
    def __init__(self, recipe: Recipe, hand: Hand) -> None:
        self._recipe, self._hand, self._senses, self._state = recipe, hand, hand.senses, hand.state
        self._strategy = make_strategy(hand.state.strategy, recipe)
        self._route = Route(recipe)
        self._track: list[BoardPoint] = []

    def rehearsal(self) -> list[tuple[str, Move]]:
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
        yield from self._hand.move(self._route.get_clear(self._tip))
        yield from self._hand.tare()
        for _ in self._hand.move(self._route.point_to_point(self._recipe.stations[0])):
            if self._senses.contact is not Contact.NONE:
                raise JobEnded("unexpected_contact", "the knife touched something at the travel height")
            yield

    def _vertical_down_cut(self, index: int) -> Steps:
        """Hop to a station and descend: slowly once in flesh, and no further once on bone."""
        recipe, station = self._recipe, self._recipe.stations[index]
        where = describe_station(recipe, index)
        hop = self._route.hop(self._tip, self._hop_height(), station) if index else []
        half_way = (self._tip.along + station.along) / 2 if index else -np.inf
        skin, bone = None, False
        for _ in self._hand.move(hop + self._route.descend(station)):
            contact = self._senses.contact if self._tip.along > half_way else Contact.NONE
            if abs(self._tip.along - station.along) < ON_STATION:
                self._state.phase = VERTICAL_CUT
            if contact is not Contact.NONE and skin is None:
                skin, self._hand.feed = self._tip.height, recipe.speeds.flesh_fraction
            if contact is Contact.BONE:
                bone = True
                yield from self._hand.stop()
                break
            if skin is not None and skin - self._tip.height > recipe.knife_length:
                raise JobEnded("knife_too_short", f"the whole blade is in the fish at {where}", Retreat.GO_HOME)
            yield
        self._state.phase = TRAVEL
        if skin is None:
            raise JobEnded("no_fish", f"the knife felt nothing at {where}", Retreat.GO_HOME)
        self._state.probes += (Probe(self._tip.along, skin, self._tip.height, bone),)
        self._state.progress = PROBING_SHARE * (index + 1) / len(recipe.stations)

    def _hop_height(self) -> float:
        clearance = self._strategy.hop_clearance
        travel_height = self._recipe.travel_height
        return travel_height if clearance is None else min(self._state.probes[-1].skin + clearance, travel_height)

    def _horizontal_cut(self) -> Steps:
        """Cut back through the points found, while the strategy lifts and lowers the knife."""
        probes, lowest = self._state.probes, self._recipe.lowest_height
        if not any(probe.bone for probe in probes):
            raise JobEnded("no_bone", f"no station has bone above {lowest * 1000:g} mm", Retreat.GO_HOME)
        places, heights = np.array([(probe.along, probe.height) for probe in probes]).T
        self._state.phase = HORIZONTAL_CUT
        self._track = [self._tip]
        lift, due = 0.0, self._hand.now
        for _ in self._hand.move(self._route.horizontal_cut(heights.tolist())):
            if self._hand.now >= due and not self._hand.held:
                due = max(due + TICK, self._hand.now)
                along = self._tip.along
                correction = self._strategy.correct(self._senses, float(np.interp(along, places, heights)))
                if correction.lift != lift:
                    self._hand.motion.set_offset((0.0, 0.0, correction.lift))
                lift, self._hand.feed = correction
                self._note_progress(float((places[-1] - along) / (places[-1] - places[0])))
            yield
        self._track = []
        self._state.phase = TRAVEL

    def _note_progress(self, fraction_cut: float) -> None:
        self._state.progress = max(self._state.progress, PROBING_SHARE + 0.95 * (1.0 - PROBING_SHARE) * fraction_cut)
        if self._track[-1].along - self._tip.along >= TRACK_SPACING:
            self._track.append(self._tip)

    @property
    def _tip(self) -> BoardPoint:
        return self._senses.knife.tip
