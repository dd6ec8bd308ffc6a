"""A cut straight down, which ends on hard bone."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from fishcut_task.behaviour.blade.anatomy import SKIN_DENT, SKULL_COVER
from fishcut_task.behaviour.blade.findings import CREEP, Findings
from fishcut_task.behaviour.blade.route import DOWN, Route
from fishcut_task.behaviour.blade.skin import Skin
from fishcut_task.behaviour.guards import JobEnded
from fishcut_task.behaviour.hand import Hand
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.edge import Feeling
from fishcut_task.sensing.firmness import STRONGEST_SKIN, Firmness
from fishcut_task.state import TRAVEL, VERTICAL_CUT, Probe
from puma560_planner.moves import Move

_ON_STATION = 0.001  # m
_ONSET = 0.4  # of the flesh's threshold: where the force last was under this, the skin began
_GLANCING, _GLANCING_SHARE = 4.0, 0.4  # N towards the tail, beyond that share of the force on the edge, is a wall
_SNOUT = 2.0  # N towards the head, likewise
_BONE_DEPTH = 0.001  # m at the end of a stroke that may be bone
_TEAR = 0.0007  # m
_LEAST_BURST = 0.7  # N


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
        stroke = _Stroke(self._recipe.forces.flesh, self._findings.stiffness)
        highest, arrived = -math.inf, False
        for _ in hand.move(moves):
            edge = hand.senses.knife.edge
            highest = max(highest, edge.height) if abs(edge.along - along) < _ON_STATION else -math.inf
            if not arrived:
                arrived = edge.height < highest - _ON_STATION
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
                hand.feed = min(max(round(20 * wanted / programmed), 1) / 20, 1.0)
            yield
        self._feel(stroke)
        feel.in_air = feel.on_bone = False
        hand.state.phase = TRAVEL
        self._learn(stroke)
        return Plunged(along, stroke.skin, hand.senses.knife.edge.height, stroke.bone, stroke.on_wall)

    def _feel(self, stroke: _Stroke) -> None:
        for feeling in self._hand.senses.edge.take():
            stroke.add(feeling)
            if not stroke.on_wall:
                self._findings.mid_line.add(feeling)

    def _learn(self, stroke: _Stroke) -> None:
        findings = self._findings
        if stroke.bone and not (stroke.on_wall or stroke.on_snout):
            findings.stiffnesses.append(stroke.firmness.stiffness)
        if skin := stroke.skin_felt():
            findings.skin = max(findings.skin or skin, skin)


class _Stroke:
    """What one plunge has felt."""

    def __init__(self, flesh: float, stiffness: float) -> None:
        self._flesh = flesh
        self._last_in_air: float | None = None
        self.firmness = Firmness(stiffness)
        self.skin: float | None = None
        self.bone = self.on_wall = self.on_snout = self.suspect = False
        self._creep_to = 0.0
        self.depth = 0.0  # m below the skin
        self._through_skin: list[tuple[float, float]] = []  # depths, and forces on the edge

    def add(self, feeling: Feeling) -> None:
        force = feeling.force
        # Deep in flesh the flat's force is mostly noise; at the skin it is a sloping skull's.
        self.firmness.add(-feeling.height, force if self.depth < SKIN_DENT else feeling.ahead)
        if self.skin is None:
            if force < _ONSET * self._flesh or self._last_in_air is None:
                self._last_in_air = feeling.height
            if force <= self._flesh:
                return
            self.skin = self._last_in_air
        self.depth = self.skin - feeling.height
        if self.depth < SKIN_DENT + _ON_STATION:
            self._through_skin.append((self.depth, feeling.ahead))
        # Skin that bursts just as the edge meets the skull hides that for a moment.
        if self.firmness.suspect and self.depth < SKULL_COVER - _BONE_DEPTH:
            self._creep_to = self.depth + _TEAR
        self.suspect = self.firmness.suspect or self.depth < self._creep_to
        self.on_wall = self.on_wall or -feeling.flat > _GLANCING + _GLANCING_SHARE * feeling.ahead
        # On a steep snout the bone feels softer than it is. But only a head slopes so, whether this is its skin or not.
        self.on_snout |= self.depth < SKULL_COVER and feeling.flat > _SNOUT + _GLANCING_SHARE * feeling.ahead
        self.bone = self.bone or self.on_wall or self.on_snout or self.firmness.hard
        self.bone = self.bone or (self.depth < SKULL_COVER and self.firmness.hard_under_skin)

    def skin_felt(self) -> Skin | None:
        """By how far its force fell, if it burst. If the cut was too shallow to tell, by the most that it may bear."""
        end = self.depth - _BONE_DEPTH * self.bone
        if end < (SKULL_COVER - _BONE_DEPTH if self.bone else SKULL_COVER / 2):
            return None
        depths, forces = np.array([point for point in self._through_skin if point[0] < end] or [(0.0, 0.0)]).T
        falls = np.maximum.accumulate(forces) - forces
        lowest = int(falls.argmax())
        top = int(forces[: lowest + 1].argmax())
        if falls[lowest] >= max(_LEAST_BURST, 0.15 * forces[top]):
            still_falling = end - depths[top] < 1.5 * _BONE_DEPTH
            return Skin(True, min(float(forces[top] if still_falling else 1.15 * falls[lowest]), STRONGEST_SKIN))
        if end > SKIN_DENT:
            return Skin(True, 0.0)
        return Skin(False, min(1.5 * float(forces.max()), STRONGEST_SKIN))
