"""What a fish does to a flat blade that lies level across it, and how the two give way.

The blade is followed where it crosses the fish's mid-line. Its place there is along the fish, along the blade's own
length, and up. The arm sets where it would be without a force. Three springs in series let it lag behind that: the hold,
the flesh under the skeleton, and the blade itself.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.balance import Matrix, balance, times
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.flesh import Cuts, Flesh, Skin
from fishcut_task.simulation.skeleton import Dent, Skeleton
from fishcut_task.simulation.small_bones import SmallBones
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE, draw
from fishcut_task.simulation.touch import NO_FORCE, Give, Touch
from fishcut_task.state import Contact

LEAST_ACROSS = 0.8  # of the blade's axis; one that lies any other way is not modelled, and feels nothing
BENDING_LENGTH = 0.13  # m from the heel, at which the blade's stiffness is given
_LONGEST_STEP = 0.0015  # m; a longer one, as after a lost sample, is made in parts
_SLIP_ATTEMPTS = 12


@dataclass(frozen=True)
class Qualities:
    """Of one fish's tissue, in newtons and metres. The first are those of a tissue file."""

    flesh_toughness: float
    flesh_friction: float
    flat_resistance: float
    skin_strength: float
    skin_dent: float
    small_bone_strength: float
    bone_stiffness: float
    sink_stiffness: float
    blade_stiffness: float
    hold_stiffness: float
    hold_strength: float
    skin_power: float
    skin_tear: float
    flesh_give: float
    small_bone_bend: float
    bone_friction: float

    @classmethod
    def drawn(cls, chance: random.Random) -> Qualities:
        details = ((1.0, 2.0), (0.0002, 0.001), (0.001, 0.003), (0.0007, 0.002), (0.05, 0.25))
        return cls(*draw(BLADE_ENVELOPE, chance).values(), *(chance.uniform(*limits) for limits in details))


class _Section(NamedTuple):
    """Of the fish, at the edge's place."""

    half_chord: float = 0.0
    depth: float = 0.0  # under the nearest skin
    outward: tuple[float, float] = (0.0, 1.0)  # that skin's normal, along and up
    thickness: float = 0.0


class BladeTissue:
    """Each call of `press` is one step of the simulation, or that many `substeps`."""

    def __init__(self, fish: Fish, qualities: Qualities, recipe: Recipe, substeps: int = 1) -> None:
        self._fish, self._qualities, self._substeps = fish, qualities, substeps
        self._edge_length, self._width = recipe.edge_length, recipe.knife_width
        self._outline = fish.along.tolist(), fish.skin.tolist(), fish.width.tolist()
        self._thickest = max(float(fish.skin.max()), 1e-6)
        self._skeleton, self._cuts, self._flesh = Skeleton(fish), Cuts(), Flesh(qualities.flesh_give)
        self._small_bones = SmallBones(fish.small_bones, qualities.small_bone_strength, qualities.small_bone_bend)
        self._skin: Skin | None = None  # while the blade is in the fish
        self._slipped = [0.0, 0.0]  # along and across the fish
        self._hold_compliance = 1.0 / qualities.hold_stiffness  # more while it slips
        self._arm: Vector | None = None  # where the arm last put the edge
        self._place = self._force = NO_FORCE
        self._facing, self._axis = (0.0, -1.0), (0.0, 1.0)  # along and up; along and across
        self._engaged = (0.0, 0.0)  # from and to, along the blade from the mid-line
        self._dents: list[tuple[float, Dent]] = []  # each with its distance behind the edge
        self._bend = self._sink = 0.0

    def press(self, knife: Knife) -> Touch:
        """Move the blade, and return what it touches."""
        self._axis = axis = self._turned(knife.axis[0], knife.axis[1], 1.0)
        if abs(axis[1]) < LEAST_ACROSS:
            self._arm = self._skin = None
            return Touch(Contact.NONE, NO_FORCE, give=self._give(NO_FORCE))
        along, across = self._fish.from_board(knife.tip.along, knife.tip.across)
        level = math.copysign(math.hypot(*knife.facing[:2]), self._turned(*knife.facing[:2], 1.0)[0])
        self._facing, reach = (level, knife.facing[2]), across / axis[1]
        now = along - reach * axis[0], reach, knife.tip.height - reach * knife.axis[2]
        before, self._arm = self._arm or now, now
        if before is now or min(before[2], now[2]) > self._thickest + 0.01:
            before, self._place = now, self._less_slip(now)
        count = self._substeps * max(math.ceil(math.dist(before, now) / _LONGEST_STEP), 1)
        for done in range(1, count + 1):
            x, y, z = (old + (new - old) * done / count for old, new in zip(before, now, strict=True))
            self._step(self._less_slip((x, y, z)))
        return self._touch(knife)

    def _step(self, unloaded: Vector) -> None:
        """The flesh is taken as it is where the step begins. The forces are those of where it ends."""
        qualities, flesh, start = self._qualities, self._flesh, self._place
        (x, tip, z), section = start, self._section(start[0], start[2])
        if section.half_chord <= 0.0 or tip <= -section.half_chord:
            if self._skin:
                self._cuts.leave()
            self._skin, flesh.heading = None, NO_FORCE
            if not self._dents and not self._in_bone(unloaded[0], unloaded[2]):
                self._place, self._force, self._dents, self._bend, self._sink = unloaded, NO_FORCE, [], 0.0, 0.0
                return
        self._engage(section)
        wanted = self._to_blade(unloaded[0] - x, unloaded[1] - tip, unloaded[2] - z)
        sinking = section.thickness / self._thickest / qualities.sink_stiffness
        bending = (max(self._edge_length - tip, 0.0) / BENDING_LENGTH) ** 3 / qualities.blade_stiffness
        force, elastic = self._force, 1.0 / qualities.hold_stiffness
        for _ in range(_SLIP_ATTEMPTS):
            compliance, springs = self._springs(sinking, bending)
            lag = times(compliance, force)
            guess = wanted[0] + lag[0], wanted[1] + lag[1], wanted[2] + lag[2]
            travel, force = balance(lambda travel: self._load(travel, section), springs, wanted, guess)
            on_fish = self._from_blade(force)
            # A hold that slips is a spring just soft enough to bear no more than its strength.
            strain = math.hypot(on_fish[0], on_fish[1]) / qualities.hold_strength
            if strain < 1.01 and (strain > 0.99 or self._hold_compliance == elastic):
                break
            self._hold_compliance = max(self._hold_compliance * strain**1.5, elastic)
        along, across = self._horizontal(on_fish[0], on_fish[1])
        self._slipped[0] -= (self._hold_compliance - elastic) * along
        self._slipped[1] -= (self._hold_compliance - elastic) * across
        self._force, self._bend, self._sink = force, bending * force[2], sinking * on_fish[2]
        self._advance(travel, section)

    def _engage(self, section: _Section) -> None:
        """Set the flesh's forces by the length of edge that is in it. The holder cuts nothing."""
        qualities, flesh, (x, tip, z) = self._qualities, self._flesh, self._place
        half, heel = section.half_chord, tip - self._edge_length
        self._engaged = near, far = max(heel, -half), min(tip, half)
        length, holder = max(far - near, 0.0), max(min(heel, half) + half, 0.0)
        is_cut = bool(length) and self._cuts.lie_ahead(x, z, self._facing)
        flesh.cutting = 0.0 if is_cut else qualities.flesh_toughness * length
        flesh.friction = qualities.flesh_friction * length + qualities.flat_resistance * holder
        flesh.on_flat = qualities.flat_resistance * length
        if length and self._skin is None:
            figures = qualities.skin_strength, qualities.skin_dent, qualities.skin_power, qualities.skin_tear
            self._skin = Skin(*figures, 0.0 if is_cut else None)

    def _springs(self, sinking: float, bending: float) -> tuple[Matrix, Matrix]:
        """The three in series, along the blade's axes: their compliance, and its inverse."""
        (cos, sin), hold = self._facing, self._hold_compliance
        ahead, aside = hold * cos * cos + sinking * sin * sin, hold * sin * sin + sinking * cos * cos + bending
        ahead, aside, both = ahead + 1e-10, aside + 1e-10, (sinking - hold) * cos * sin
        size = ahead * aside - both * both
        return (
            [[ahead, 0.0, both], [0.0, hold, 0.0], [both, 0.0, aside]],
            [[aside / size, 0.0, -both / size], [0.0, 1.0 / hold, 0.0], [-both / size, 0.0, ahead / size]],
        )

    def _load(self, travel: Vector, section: _Section) -> tuple[Vector, Matrix]:
        qualities, flesh, (cos, sin) = self._qualities, self._flesh, self._facing
        (ahead, along, aside), stiffness = flesh.load(travel)
        dx, _, dz = self._from_blade(travel)
        x, z = self._place[0] + dx, self._place[2] + dz
        pushes = [(*self._small_bones.load(x, z, self._facing), -cos, -sin, 0.0)]
        if self._skin:
            out_x, out_z = section.outward
            pushes.append((*self._skin.load(section.depth - dx * out_x - dz * out_z), out_x, out_z, 0.0))
        self._dents, bone = self._in_bone(x, z), qualities.bone_stiffness
        pushes += [(bone * dent.depth, bone, dent.along, dent.up, qualities.bone_friction) for _, dent in self._dents]
        for push, slope, out_x, out_z, friction in pushes:
            if not push:
                continue
            on_edge, on_flat = out_x * cos + out_z * sin, out_z * cos - out_x * sin
            heading = flesh.heading_after(travel)
            rubbing = friction * (heading[0] * on_flat - heading[2] * on_edge)
            out_edge, out_along, out_flat = on_edge - rubbing * on_flat, -friction * heading[1], on_flat + rubbing * on_edge
            ahead, along, aside = ahead + push * out_edge, along + push * out_along, aside + push * out_flat
            for row, part in zip(stiffness, (out_edge, out_along, out_flat), strict=True):
                row[0] += slope * part * on_edge
                row[2] += slope * part * on_flat
            stiffness[1][1] += friction * push * (1.0 - abs(heading[1])) / flesh.give
        return (ahead, along, aside), stiffness

    def _in_bone(self, x: float, z: float) -> list[tuple[float, Dent]]:
        """The edge, and the deeper of the flat's middle and the blade's back."""
        (cos, sin), (axis_along, axis_across), tip = self._facing, self._axis, self._place[1]
        dents = []
        for behind in (0.0, self._width / 2, self._width):
            dent = self._skeleton.dent(x - behind * cos, z - behind * sin, axis_along / axis_across)
            if dent and dent.across / axis_across <= tip:
                dents.append((behind, dent))
        if len(dents) > 1 and dents[-2][0]:
            dents[-2:] = [max(dents[-2:], key=lambda entry: entry[1].depth)]
        return dents

    def _advance(self, travel: Vector, section: _Section) -> None:
        before, (dx, dy, dz), flesh = self._place, self._from_blade(travel), self._flesh
        self._place = x, _, z = before[0] + dx, before[1] + dy, before[2] + dz
        flesh.heading = ahead, _, aside = flesh.heading_after(travel)
        if skin := self._skin:
            skin.advance(section.depth - dx * section.outward[0] - dz * section.outward[1], flesh.heading, math.hypot(*travel))
            if skin.left is not None and 3.0 * ahead > abs(aside):
                self._cuts.add(x, z, max(travel[0], 0.0))
            self._small_bones.advance((before[0], before[2]), (x, z), self._facing, *self._engaged, self._axis[1])

    def _touch(self, knife: Knife) -> Touch:
        on_fish = self._from_blade(self._force)
        if not (self._skin or self._dents):
            return Touch(Contact.NONE, NO_FORCE, give=self._give(NO_FORCE))
        # All of the force acts on the middle of the engaged edge, except that each bone's push acts at its own place.
        middle, (cos, sin), bone = sum(self._engaged) / 2, self._facing, self._qualities.bone_stiffness
        lever, twist = middle - self._place[1], 0.0
        level, up = lever * on_fish[0], lever * on_fish[2]
        for behind, dent in self._dents:
            push, further = bone * dent.depth, dent.across / self._axis[1] - middle
            level, up = level + further * push * dent.along, up + further * push * dent.up
            twist += behind * push * (cos * dent.up - sin * dent.along)
        (x, y, z), (level_x, level_y) = knife.axis, self._turned(*self._horizontal(level, 0.0), -1.0)
        twist = math.copysign(1.0, self._axis[1]) * twist
        torque = y * up - z * level_y + twist * x, z * level_x - x * up + twist * y, x * level_y - y * level_x
        force = (*self._turned(*self._horizontal(on_fish[0], on_fish[1]), -1.0), on_fish[2])
        return Touch(Contact.BONE if self._dents else Contact.FLESH, force, torque, self._give(force))

    def _give(self, force: Vector) -> Give:
        along, across = self._turned(*self._slipped, -1.0)
        if force is NO_FORCE:
            return Give((along, across, 0.0), NO_FORCE, math.hypot(along, across))
        hold, (level, _, up) = self._qualities.hold_stiffness, self._from_blade((0.0, 0.0, self._bend))
        fish = along - force[0] / hold, across - force[1] / hold, -self._sink
        return Give(fish, (*self._turned(*self._horizontal(level, 0.0), -1.0), up), math.hypot(along, across))

    def _section(self, x: float, z: float) -> _Section:
        along, skins, widths = self._outline
        row = bisect_right(along, x) - 1
        if not 0 <= row < len(along) - 1:
            return _Section()
        run = along[row + 1] - along[row]
        share, slope = (x - along[row]) / run, (skins[row + 1] - skins[row]) / run
        skin, length = skins[row] + share * run * slope, math.hypot(1.0, slope)
        if not 0.0 < z < skin:
            return _Section(thickness=skin)
        width = widths[row] + share * (widths[row + 1] - widths[row])
        nearest = min(
            ((skin - z) / length, (-slope / length, 1.0 / length)), (x - along[0], (-1.0, 0.0)), (along[-1] - x, (1.0, 0.0))
        )
        return _Section(width * math.sqrt(z * (skin - z)) / skin, *nearest, skin)

    def _less_slip(self, place: Vector) -> Vector:
        (along, across), (axis_along, axis_across) = self._slipped, self._axis
        return place[0] - along + across * axis_along / axis_across, place[1] - across / axis_across, place[2]

    def _to_blade(self, level: float, lengthwise: float, up: float) -> Vector:
        cos, sin = self._facing
        return level * cos + up * sin, lengthwise, up * cos - level * sin

    def _from_blade(self, vector: Vector) -> Vector:
        (cos, sin), (ahead, lengthwise, aside) = self._facing, vector
        return ahead * cos - aside * sin, lengthwise, ahead * sin + aside * cos

    def _horizontal(self, level: float, lengthwise: float) -> tuple[float, float]:
        """Along and across the fish, from square to the blade and along it."""
        along, across = self._axis
        level = level if across > 0.0 else -level
        return level * across + lengthwise * along, lengthwise * across - level * along

    def _turned(self, along: float, across: float, way: float) -> tuple[float, float]:
        """From the board's axes to the fish's for a `way` of 1, and back for -1."""
        cos, sin = math.cos(self._fish.yaw), way * math.sin(self._fish.yaw)
        return cos * along + sin * across, cos * across - sin * along
