"""The cuts straight down at a slit's stations, with the hop to each."""

from __future__ import annotations

import math
import statistics
from collections.abc import Generator

from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import clamp
from fishcut_task.behaviour.slit.route import Route, describe_station
from fishcut_task.behaviour.slit.stab import SKIN_DEPTH, Stab
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.firmness import CREEP, SOFTEST_BONE, STIFFEST_BONE
from fishcut_task.state import TRAVEL, VERTICAL_CUT, Contact, Probe
from puma560_sensing.learning import Expect

ON_STATION = 0.001  # m
_LIGHTEST_FLESH, _LEAST_GRADIENT = 0.9, 50.0  # N on a point that is just in the flesh, and N for each metre deeper
_HEAVY = 0.25  # kg; the jolt at the end of a hop hides light flesh from a knife that weighs more
_HIGHEST_BONE, _STEEPEST_BONE = 0.75, 0.35  # as a share of the travel height; its slope between stations
_OVERRUN, _SPARED = 0.0007, 0.65  # m into bone before the knife slows; the share of the force left that this may take


class Prober:
    def __init__(self, recipe: Recipe, hand: Hand, route: Route) -> None:
        self._recipe, self._hand, self._route, self._senses = recipe, hand, route, hand.senses
        self._stiffnesses: list[float] = []
        self.went_through_skin = False

    @property
    def stiffness(self) -> float:
        """Of the bone, in N/m."""
        return statistics.median_low(self._stiffnesses) if self._stiffnesses else SOFTEST_BONE

    @property
    def unfelt_depth(self) -> float:
        """How deep in the lightest flesh the knife may be before that stands out from the sensor's noise."""
        threshold = self._senses.sensor.steady_threshold if self._senses.measures_force else 0.0
        return max(threshold - _LIGHTEST_FLESH, 0.0) / _LEAST_GRADIENT

    def probe(self, index: int, hop_height: float) -> Generator[None, None, Probe]:
        """Hop to a station and descend: slowly once in flesh, and no further once on bone."""
        recipe, hand, senses, station = self._recipe, self._hand, self._senses, self._recipe.stations[index]
        hop = self._route.hop(senses.knife.tip, hop_height, station) if index else []
        half_way = (senses.knife.tip.along + station.along) / 2 if index else -math.inf
        stab, feed = Stab(senses.sensor, recipe.forces), 1.0
        senses.point.take()  # the way here may have been lower than the bone, which would hide it
        while not stab.bone:
            for _ in hand.move(hop + self._route.descend(station), feed):
                tip = senses.knife.tip
                if abs(tip.along - station.along) < ON_STATION:
                    hand.state.phase = VERTICAL_CUT
                if tip.along <= half_way or not (
                    senses.back_in_air or senses.sensor.learning.expected is not Expect.AIR
                ):
                    self._leave(tip.height > hop_height, tip.along > half_way)
                elif self._descend(stab, station.along):
                    break
                if stab.skin is not None and stab.skin - tip.height > recipe.knife_length:
                    detail = f"the whole blade is in the fish at {describe_station(recipe, index)}"
                    raise JobEnded("knife_too_short", detail, Retreat.GO_HOME)
                yield
            else:
                break
            hop, feed = [], 0.0
            yield from stab.stop_and_confirm(hand, senses.point) if senses.measures_force else hand.stop()
        senses.expect(Expect.CONTACT)
        hand.state.phase = TRAVEL
        if stab.skin is None:
            raise JobEnded("no_fish", f"the knife felt nothing at {describe_station(recipe, index)}", Retreat.GO_HOME)
        if stab.bone and senses.measures_force:
            self._stiffnesses.append(clamp(stab.measure_bone(senses.point), SOFTEST_BONE, STIFFEST_BONE))
        self.went_through_skin |= stab.depth > SKIN_DEPTH or stab.skin_gave_way
        return Probe(senses.knife.tip.along, stab.skin, senses.knife.tip.height, stab.bone)

    def _leave(self, is_out: bool, is_at_top: bool) -> None:
        """At the top of the hop, wait until the force is seen to be gone."""
        self._senses.point.take()
        self._hand.feed = float(not is_at_top)
        if is_out:
            self._senses.expect(Expect.AIR)

    def _descend(self, stab: Stab, along: float) -> bool:
        """Take the readings and set the speed. True on bone."""
        hand, senses, speeds = self._hand, self._senses, self._recipe.speeds
        if not senses.measures_force:
            stab.add_contact(senses.contact, senses.knife.tip.height)
        for feeling in senses.point.take():
            stab.add(feeling)
        senses.expect(Expect.TOUCH if stab.skin is None else Expect.CONTACT)
        stiffest = min(1.25 * max(self._stiffnesses, default=STIFFEST_BONE), STIFFEST_BONE)
        spare = _SPARED * (self._recipe.forces.limit - senses.force) / stiffest
        on_bone = max(min(spare, _OVERRUN) / hand.reaction_time, CREEP * hand.pace)
        if stab.skin is not None:
            may_be_bone = stab.suspect or senses.contact is Contact.BONE
            in_flesh = min(speeds.descent * speeds.flesh_fraction * hand.pace, on_bone)
            hand.slow_to(min(CREEP * hand.pace, in_flesh) if may_be_bone else in_flesh, speeds.descent)
        elif hand.state.phase == VERTICAL_CUT:
            may_miss_flesh = self.unfelt_depth > 0.0 or abs(senses.sensor.learning.load.inertia) > _HEAVY
            unwarned = may_miss_flesh and senses.knife.tip.height < self._highest_bone(along)
            hand.slow_to(on_bone if unwarned else speeds.descent * hand.pace, speeds.descent)
        else:
            hand.feed = 1.0
        return stab.bone

    def _highest_bone(self, along: float) -> float:
        last = self._hand.state.probes[-1:]
        highest = _HIGHEST_BONE * self._recipe.travel_height
        return min([highest, *(probe.height + _STEEPEST_BONE * (along - probe.along) for probe in last if probe.bone)])
