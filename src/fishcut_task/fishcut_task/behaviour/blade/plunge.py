"""A cut straight down, which ends on hard bone."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from fishcut_task.behaviour.blade.findings import CREEP, Findings
from fishcut_task.behaviour.blade.route import DOWN, Route
from fishcut_task.behaviour.blade.stroke import Stroke
from fishcut_task.behaviour.guards import JobEnded
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.delay import LONGEST_DELAY, hidden_delay
from fishcut_task.sensing.firmness import SOFTEST_BONE, STIFFEST_BONE
from fishcut_task.state import TRAVEL, VERTICAL_CUT, Probe
from puma560_planner.moves import Move

_ON_STATION = 0.003  # m
_ON_THE_WAY_DOWN = 0.001  # m
_FEEDS = 20  # steps of the speed; each change has the planner plan again


class Plunged(NamedTuple):
    along: float
    skin: float | None  # the height at which flesh was first felt
    height: float  # at which the edge came to rest
    bone: bool
    on_wall: bool = False  # the bone was so steep that it pushed the blade towards the tail

    @property
    def cover(self) -> float:
        """The depth of flesh that was felt."""
        return 0.0 if self.skin is None else self.skin - self.height

    @property
    def probe(self) -> Probe:
        return Probe(self.along, self.height + self.cover, self.height, self.bone)


class Plunger:
    def __init__(self, recipe: Recipe, hand: Hand, route: Route, findings: Findings) -> None:
        self._recipe, self._hand, self._route, self._findings = recipe, hand, route, findings

    def plunge(
        self,
        approach: Sequence[Move],
        along: float,
        bone_below: float,
        floor: float,
        deep_enough: Callable[[float, float], bool] = lambda skin, height: False,
        only_flesh: tuple[float, float] = (0.0, 0.0),
    ) -> Generator[None, None, Plunged]:
        """Come by `approach`, which is in the air, and cut down to `floor` at most.

        Above `bone_below` there can be only thick flesh, so the edge descends briskly until it feels some.
        Between the heights `only_flesh`, upper and lower, it cuts at the cutting speed.
        """
        hand, feel, route = self._hand, self._hand.senses.edge, self._route
        descent, touch = self._recipe.speeds.descent, self._findings.touch_speed()
        floor = max(floor, route.lowest)
        bone_below = max(bone_below, floor)
        legs = [(bone_below, descent), (floor, touch)]
        if bone_below > only_flesh[0] > only_flesh[1] > floor:
            legs[1:] = [
                (only_flesh[0], touch),
                (only_flesh[1], max(self._recipe.speeds.cut, touch)),
                (floor, touch / 2),
            ]
        moves = [*approach, *(route.to(along, height, DOWN, speed) for height, speed in legs)]
        # Where there is only flesh, the end of an earlier nick must not be taken for soft bone.
        stroke = Stroke(self._recipe.forces, STIFFEST_BONE if any(only_flesh) else self._findings.stiffness)
        highest, arrived = -math.inf, False
        for _ in hand.move(moves):
            edge = hand.senses.knife.edge
            highest = max(highest, edge.height) if abs(edge.along - along) < _ON_STATION else -math.inf
            if not arrived:
                arrived = edge.height < highest - _ON_THE_WAY_DOWN
                feel.take()
                if self._findings.touches_in_air():
                    raise JobEnded("unexpected_contact", "the blade touched something on its way over the fish")
                yield
                continue
            hand.state.phase = VERTICAL_CUT
            self._feel(stroke)
            if stroke.bone or (stroke.skin is not None and deep_enough(stroke.skin, edge.height)):
                hand.feed, feel.on_bone = 0.0, stroke.bone
                hand.send_speed()
                yield from hand.stop()
                break
            feel.expect_touch()
            feel.in_air &= stroke.skin is None
            if only_flesh[0] > edge.height > only_flesh[1]:
                hand.feed = 1.0
            elif stroke.skin is not None or edge.height <= bone_below:
                wanted = CREEP if stroke.suspect else self._findings.touch_speed(feel.force)
                programmed = next((speed for height, speed in legs if edge.height > height), legs[-1][1])
                hand.feed = clamp(round(_FEEDS * wanted / programmed), 1, _FEEDS) / _FEEDS
            yield
        if stroke.bone and feel.hidden_delay is None:
            yield from hand.wait(LONGEST_DELAY)
        self._feel(stroke)
        feel.in_air = feel.on_bone = False
        hand.state.phase = TRAVEL
        self._learn(stroke)
        return Plunged(along, stroke.skin, hand.senses.knife.edge.height, stroke.bone, stroke.on_wall)

    def _feel(self, stroke: Stroke) -> None:
        for feeling in self._hand.senses.edge.take():
            stroke.add(feeling)
            if not stroke.on_wall:
                self._findings.mid_line.add(feeling)

    def _learn(self, stroke: Stroke) -> None:
        findings, feel = self._findings, self._hand.senses.edge
        stiffness = stroke.firmness.stiffness if stroke.bone else 0.0
        if stroke.bone and feel.hidden_delay is None:
            times, forces = zip(*stroke.recent, strict=True)
            delay = hidden_delay(times, forces, lambda time: feel.place_at(time)[1])
            feel.hidden_delay, stiffness = delay or (0.0, stiffness)
        if stroke.bone and not (stroke.on_wall or stroke.on_snout):
            findings.stiffnesses.append(clamp(stiffness, SOFTEST_BONE, STIFFEST_BONE))
        if skin := stroke.skin_felt():
            findings.skin = max(findings.skin or skin, skin)
