"""What the blade's jobs share: how they begin, how they leave the fish, and what they are rehearsed for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from fishcut_task.behaviour.blade import anatomy
from fishcut_task.behaviour.blade.findings import Findings
from fishcut_task.behaviour.blade.plunge import Plunger
from fishcut_task.behaviour.blade.ride import Ridden
from fishcut_task.behaviour.blade.route import DOWN, FORWARD, Route
from fishcut_task.behaviour.blade.strategies import make_strategy
from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import GLIDE, GLIDE_SPEED, Hand, Steps
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.delay import LONGEST_DELAY
from puma560_planner.moves import Move
from puma560_sensing.learning import Expect
from puma560_sensing.touch import Touch, Verdict

CLEARANCE = 0.003  # m over the highest that the skin can be
_SPARE_EDGE = 0.012  # m at the heel that a fish must leave free, so that one that does not is surely felt
_STEEPEST_CLIMB = -0.45  # rad
_FURTHER_OUT = 0.03  # m, from a fish that is too wide
_NEARLY_OUT = 0.006  # m of the way out that is left when the tip should feel nothing
_LEAST_ON_BONE = 0.3  # of a ride that follows it


def in_mm(length: float) -> str:
    return f"{1000 * length:.{0 if length >= 0.01 else 1}f} mm"


class BladeProcedure:
    def __init__(self, recipe: Recipe, hand: Hand) -> None:
        self._recipe, self._hand, self._knife, self._state = recipe, hand, hand.senses.knife, hand.state
        self._route, self._findings = Route(recipe), Findings(recipe, hand)
        self._plunge = Plunger(recipe, hand, self._route, self._findings).plunge
        self._strategy = make_strategy(hand.state.strategy)
        self._too_wide = False

    def rehearsal(self, *, roundabout: bool) -> list[tuple[str, Move]]:
        """The edge at its lowest along the whole board, and drawn out there, which is how it leaves after a fault."""
        route, top, end = self._route, self._recipe.travel_height, self._recipe.board.length
        route.homing.roundabout = roundabout
        low, out = route.lowest, self._recipe.edge_length
        parts: list[tuple[str, Sequence[Move]]] = [
            ("the way to the start", route.to_start(self._knife)),
            ("the board's head end", [route.from_home(0.0), route.to(0.0, low, DOWN), route.to(0.0, top, DOWN)]),
            (
                "the board's tail end",
                [route.to(end, top, DOWN), route.to(end, low, DOWN), route.to(end, low, _STEEPEST_CLIMB)],
            ),
            ("the cut along the board", [route.to(0.0, low, FORWARD)]),
            (
                "the way out of the fish",
                [
                    route.to(at, height, FORWARD, out=out)
                    for at, height in ((0.0, low), (end, low), (end, top), (0.0, top))
                ],
            ),
            ("the way home", route.go_home()),
        ]
        return [(name, move) for name, moves in parts for move in moves]

    def way_out(self, retreat: Retreat) -> list[Move]:
        route = self._route
        if not route.may_be_in_fish(self._knife):
            return route.to_start(self._knife) if retreat is Retreat.GO_HOME else []
        if self._too_wide:
            return route.out_and_up(
                self._knife,
                self._recipe.travel_height,
                self._knife.tip.across - self._recipe.board.far_side * _FURTHER_OUT,
            )
        return route.to_start(self._knife) if retreat is Retreat.GO_HOME else route.get_out(self._knife)

    def _begin(self, along: float) -> Steps:
        """To the travel height at that place, by way of home."""
        route, top = self._route, self._recipe.travel_height
        yield from self._hand.move(route.to_start(self._knife))
        glide = [route.to(place, top, DOWN, GLIDE_SPEED) for place in (along - GLIDE, along)]
        yield from self._hand.get_acquainted([route.from_home(along)], glide)

    def _check_width(self, thickness: float) -> None:
        if anatomy.NARROWEST * thickness > self._recipe.edge_length:
            raise self._ending("fish_too_wide", f"a fish {in_mm(thickness)} thick is wider than the edge is long")

    def _get_behind_tail(self, along: float, thickness: float, height: float, *, briskly: bool = False) -> Steps:
        """Over a fish of this `thickness` to the air behind it, and down to `height` with the edge forward."""
        route, recipe = self._route, self._recipe
        clear = min(1.3 * thickness + 2 * CLEARANCE, recipe.travel_height) if briskly else recipe.travel_height
        moves = route.over(self._knife, along, max(clear, height), FORWARD)
        above = max(0.8 * thickness if briskly else min(thickness + CLEARANCE, clear), height)
        last_speed = recipe.speeds.descent * self._hand.pace if briskly else self._findings.touch_speed()
        moves += [route.to(along, above, FORWARD), route.to(along, height, FORWARD, last_speed)]
        for _ in self._hand.move(moves):
            self._findings.note_leaving()
            self._hand.watch_air(
                f"the fish goes on past {in_mm(along)} along the board", "fish_too_large", Retreat.WITHDRAW
            )
            yield

    def _leave(self, ridden: Ridden, height: float, then: Sequence[Move]) -> Steps:
        """Draw the blade out and raise it beside the widest place. A tip in flesh there means too short an edge."""
        route, senses, side = self._route, self._hand.senses, self._recipe.board.far_side
        widest = max(ridden.widest[1], self._knife.edge.along)
        centre = self._findings.mid_line.across_at(widest)
        half_edge = self._recipe.edge_length / 2
        beside = max(side * centre - half_edge + _SPARE_EDGE, -half_edge)
        moves = route.out_and_up(self._knife, height, side * beside, widest)
        hand, out_since, touch = self._hand, math.inf, Touch(senses.sensor, 2.0 * self._recipe.forces.flesh)
        for _ in hand.move([*moves, *then]):
            if side * self._knife.tip.across <= beside + _NEARLY_OUT:
                out_since = min(out_since, hand.now)
            # Readings from before the tip came so far say nothing.
            if (wrench := senses.wrench) and wrench.time - senses.sensor.lag > out_since + LONGEST_DELAY:
                hand.feed = float(touch.update(wrench) is Verdict.AIR)
            if touch.verdict is Verdict.CONTACT:
                self._too_wide = True
                raise JobEnded("fish_too_wide", "the fish reaches past the blade's edge", Retreat.WITHDRAW)
            if self._knife.edge.height > height - CLEARANCE and touch.verdict is Verdict.AIR:
                senses.expect(Expect.AIR)
            yield

    def _check_ride(self, ridden: Ridden) -> None:
        if ridden.flesh_from is None:
            raise self._doubt("the cut along the fish felt no flesh")
        length = (ridden.bone_from or ridden.flesh_from) - self._knife.edge.along
        if self._strategy.rides_bone and ridden.on_bone < _LEAST_ON_BONE * length:
            raise self._doubt(f"the edge was on the backbone for only {in_mm(ridden.on_bone)} of {in_mm(length)}")

    def _progress(self, start: float, end: float) -> Callable[[float], None]:
        """Takes the share done of one part of the job, which runs from `start` to `end` of the whole."""

        def note(share: float) -> None:
            self._state.progress = max(self._state.progress, start + (end - start) * min(share, 1.0))

        return note

    def _doubt(self, detail: str) -> JobEnded:
        return self._ending("doubtful_cut", detail)

    @staticmethod
    def _ending(outcome: str, detail: str) -> JobEnded:
        return JobEnded(outcome, detail, Retreat.GO_HOME)
