"""A cut straight down, which ends on hard bone."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from fishcut_task.behaviour.blade.anatomy import STIFF_SKIN_DENT, TOUGH_SKIN
from fishcut_task.behaviour.blade.findings import Findings
from fishcut_task.behaviour.blade.route import DOWN, Route
from fishcut_task.behaviour.blade.stroke import Stroke
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.firmness import SOFTEST_BONE, STIFFEST_BONE
from fishcut_task.state import TRAVEL, VERTICAL_CUT, Probe
from puma560_planner.moves import Move
from puma560_sensing.learning import Expect

_ON_STATION = 0.003  # m
_ON_THE_WAY_DOWN = 0.001  # m


class Plunged(NamedTuple):
    along: float
    skin: float | None  # the height at which flesh was first felt
    height: float  # at which the edge came to rest
    bone: bool
    on_wall: bool = False  # the bone was so steep that it pushed the blade towards the tail
    doubtful: bool = False  # the bone may have been stiff skin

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
        hand, feel, route, findings = self._hand, self._hand.senses.edge, self._route, self._findings
        descent, touch = self._recipe.speeds.descent, findings.touch_speed()
        floor = max(floor, route.lowest)
        bone_below = max(bone_below, floor)
        legs = [(bone_below, descent * hand.pace), (floor, touch)]
        if bone_below > only_flesh[0] > only_flesh[1] > floor:
            cut = max(self._recipe.speeds.cut * hand.pace, touch)
            legs[1:] = [(only_flesh[0], touch), (only_flesh[1], cut), (floor, touch / 2)]
        # Where there is only flesh, the end of an earlier nick must not be taken for soft bone.
        stiffness = STIFFEST_BONE if any(only_flesh) else findings.stiffness
        stroke = Stroke(hand.senses.sensor, self._recipe.forces, stiffness, wary=findings.wary)
        highest, arrived, feed = -math.inf, False, 1.0
        while not stroke.bone:
            below = [leg for leg in legs if not arrived or leg[0] < hand.senses.knife.edge.height] or legs[-1:]
            for _ in hand.move([*approach, *(route.to(along, height, DOWN, speed) for height, speed in below)], feed):
                edge = hand.senses.knife.edge
                if not arrived:
                    highest = max(highest, edge.height) if abs(edge.along - along) < _ON_STATION else -math.inf
                    findings.note_leaving()
                    hand.watch_air("the blade touched something on its way over the fish")
                    arrived = edge.height < highest - _ON_THE_WAY_DOWN and bool(hand.feed)
                    feel.take()
                    yield
                    continue
                hand.state.phase = VERTICAL_CUT
                self._feel(stroke)
                hand.senses.expect(Expect.TOUCH if stroke.skin is None else Expect.CONTACT)
                is_loaded = feel.force > feel.threshold / 2  # or the skin may have been a jolt
                if stroke.bone or (stroke.skin is not None and is_loaded and deep_enough(stroke.skin, edge.height)):
                    break
                if only_flesh[0] > edge.height > only_flesh[1]:
                    hand.feed = 1.0
                else:
                    programmed = next((speed for height, speed in legs if edge.height > height), legs[-1][1])
                    wanted = findings.creep if stroke.suspect else findings.touch_speed(feel.force)
                    briskly = stroke.skin is None and edge.height > bone_below
                    hand.slow_to(descent * hand.pace if briskly else wanted, programmed)
                yield
            else:
                self._feel(stroke)
            if not stroke.bone:
                yield from hand.stop()
                break
            feel.on_bone, approach, feed = True, [], 0.0
            yield from stroke.stop_and_confirm(hand, feel)
            feel.on_bone = False
        hand.senses.expect(Expect.CONTACT)
        hand.state.phase = TRAVEL
        self._learn(stroke)
        return Plunged(along, stroke.skin, hand.senses.knife.edge.height, stroke.bone, stroke.on_wall, stroke.doubtful)

    def _feel(self, stroke: Stroke) -> None:
        for feeling in self._hand.senses.edge.take():
            stroke.add(feeling)
            if not stroke.on_wall:
                self._findings.mid_line.add(feeling)

    def _learn(self, stroke: Stroke) -> None:
        findings = self._findings
        stiffness = stroke.measure_bone(self._hand.senses.edge) if stroke.bone else 0.0
        if stroke.bone and not (stroke.on_wall or stroke.on_snout):
            findings.note_bone(clamp(stiffness, SOFTEST_BONE, STIFFEST_BONE), doubtful=stroke.doubtful)
        if skin := stroke.skin_felt():
            findings.skin = max(findings.skin or skin, skin)
            if skin.has_burst and skin.strength > TOUGH_SKIN and stroke.skin_dent < STIFF_SKIN_DENT:
                findings.become_wary()
