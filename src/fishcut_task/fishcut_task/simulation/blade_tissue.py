"""What a fish does to a flat blade that lies level across it.

The blade is followed where it crosses the fish's mid-line. Its place there is along the fish, along the blade's own
length, and up. The arm sets where it would be without a force, and the springs let it lag behind that.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.balance import Matrix
from fishcut_task.simulation.blade_axes import BladeAxes
from fishcut_task.simulation.body import Body, Section
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.flesh import Cuts, Flesh, Skin
from fishcut_task.simulation.skeleton import Dent, Skeleton
from fishcut_task.simulation.small_bones import SmallBones
from fishcut_task.simulation.springs import Springs
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE, draw
from fishcut_task.simulation.touch import NO_FORCE, Reaction
from fishcut_task.state import Contact

LEAST_ACROSS = 0.8  # of the blade's axis; one that lies any other way, or under the board, feels nothing
BENDING_LENGTH = 0.13  # m from the heel, at which the blade's stiffness is given
_LONGEST_STEP = 0.0015  # m; a longer one, as after a lost sample, is made in parts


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


class BladeTissue:
    """Each call of `press` is one step of the simulation, or that many `substeps`."""

    def __init__(self, fish: Fish, qualities: Qualities, recipe: Recipe, substeps: int = 1) -> None:
        self._fish, self._qualities, self._substeps = fish, qualities, substeps
        self._edge_length = recipe.edge_length
        self._behind = (0.0, recipe.knife_width / 2, recipe.knife_width)  # the edge, the flat's middle and the back
        self._axes = BladeAxes(fish.yaw)
        self._springs = Springs(self._axes, qualities.hold_stiffness, qualities.hold_strength)
        self._body, self._skeleton = Body(fish), Skeleton(fish)
        self._cuts, self._flesh = Cuts(), Flesh(qualities.flesh_give)
        self._small_bones = SmallBones(fish.small_bones, qualities.small_bone_strength, qualities.small_bone_bend)
        self._skin: Skin | None = None  # while the blade is in the fish
        self._arm: Vector | None = None  # where the arm last put the edge
        self._place, self._section = NO_FORCE, Section()
        self._engaged = (0.0, 0.0)  # from and to, along the blade from the mid-line
        self._clearance = 0.0  # how far the blade can go from its place and be sure to meet no bone
        self._dents: list[tuple[float, Dent]] = []  # each with its distance behind the edge

    def press(self, knife: Knife) -> Reaction:
        """Move the blade, and return what it touches."""
        springs = self._springs
        self._axes.follow(knife)
        axis_along, axis_across = self._axes.axis
        if abs(axis_across) < LEAST_ACROSS or knife.tip.height < 0.0:
            self._arm, self._dents = None, []
            self._leave_flesh()
            springs.release()
            return Reaction(Contact.NONE, NO_FORCE, give=springs.give(NO_FORCE))
        along, across = self._fish.from_board(knife.tip.along, knife.tip.across)
        reach = across / axis_across
        now = along - reach * axis_along, reach, knife.tip.height - reach * knife.axis[2]
        before, self._arm = self._arm or now, now
        if before is now or min(before[2], now[2]) > self._body.thickest + 0.01:
            before, self._place = now, springs.less_slip(now)
        count = self._substeps * max(math.ceil(math.dist(before, now) / _LONGEST_STEP), 1)
        for done in range(1, count):
            x, y, z = (old + (new - old) * done / count for old, new in zip(before, now, strict=True))
            self._step(springs.less_slip((x, y, z)))
        self._step(springs.less_slip(now))
        return self._touch(knife)

    def _step(self, unloaded: Vector) -> None:
        """The flesh is taken as it is where the step begins. The forces are those of where it ends."""
        qualities, (x, tip, z) = self._qualities, self._place
        self._section = section = self._body.section(x, z)
        if section.half_chord <= 0.0 or tip <= -section.half_chord:
            self._leave_flesh()
            if not self._dents and not self._in_bone(unloaded[0], unloaded[2]):
                self._place = unloaded
                self._springs.release()
                return
        self._engage()
        self._clearance = 0.0 if self._dents else self._clearance_at(x, z)
        wanted = self._axes.upright_to_blade(unloaded[0] - x, unloaded[1] - tip, unloaded[2] - z)
        sinking = section.thickness / self._body.thickest / qualities.sink_stiffness
        bending = (max(self._edge_length - tip, 0.0) / BENDING_LENGTH) ** 3 / qualities.blade_stiffness
        self._advance(self._springs.settle(self._load, wanted, sinking, bending))

    def _leave_flesh(self) -> None:
        if self._skin:
            self._cuts.leave()
        self._skin, self._flesh.heading = None, NO_FORCE

    def _engage(self) -> None:
        """Set the flesh's forces by the length of edge that is in it. The holder cuts nothing."""
        qualities, flesh, (x, tip, z) = self._qualities, self._flesh, self._place
        half, heel = self._section.half_chord, tip - self._edge_length
        self._engaged = near, far = max(heel, -half), min(tip, half)
        length, holder = max(far - near, 0.0), max(min(heel, half) + half, 0.0)
        is_cut = bool(length) and self._cuts.lie_ahead(x, z, self._axes.facing)
        flesh.cutting = 0.0 if is_cut else qualities.flesh_toughness * length
        flesh.friction = qualities.flesh_friction * length + qualities.flat_resistance * holder
        flesh.on_flat = qualities.flat_resistance * length
        if length and self._skin is None:
            figures = qualities.skin_strength, qualities.skin_dent, qualities.skin_power, qualities.skin_tear
            self._skin = Skin(*figures, 0.0 if is_cut else None)
            cos, sin = self._axes.facing  # the step that brought the edge in began outside, and met nothing
            self._cuts.add((x - _LONGEST_STEP * cos, z - _LONGEST_STEP * sin), (x, z), 0.0, has_burst=is_cut)

    def _load(self, travel: Vector) -> tuple[Vector, Matrix]:
        """The force on the blade after that travel, and its stiffness, along the blade's axes."""
        flesh, (cos, sin) = self._flesh, self._axes.facing
        heading = flesh.heading_after(travel)
        (ahead, along, aside), stiffness = flesh.load(travel, heading)
        for push, slope, out_x, out_z, friction in self._pushes(travel):
            on_edge, on_flat = out_x * cos + out_z * sin, out_z * cos - out_x * sin
            rubbing = friction * (heading[0] * on_flat - heading[2] * on_edge)
            out = on_edge - rubbing * on_flat, -friction * heading[1], on_flat + rubbing * on_edge
            ahead, along, aside = ahead + push * out[0], along + push * out[1], aside + push * out[2]
            for row, part in zip(stiffness, out, strict=True):
                row[0] += slope * part * on_edge
                row[2] += slope * part * on_flat
            stiffness[1][1] += friction * push * (1.0 - abs(heading[1])) / flesh.give
        return (ahead, along, aside), stiffness

    def _pushes(self, travel: Vector) -> list[tuple[float, float, float, float, float]]:
        """Of all but the flesh: each force, its stiffness, its direction (level and up), and its friction."""
        facing, (dx, _, dz) = self._axes.facing, self._axes.blade_to_upright(travel)
        x, z = self._place[0] + dx, self._place[2] + dz
        pushes = []
        push, slope = self._small_bones.load(x, z, facing)
        if push:
            pushes.append((push, slope, -facing[0], -facing[1], 0.0))
        if self._skin and not self._skin.is_torn:
            out_x, out_z = self._section.outward
            push, slope = self._skin.load(self._section.depth - dx * out_x - dz * out_z)
            pushes.append((push, slope, out_x, out_z, 0.0))
        self._dents = [] if math.hypot(dx, dz) < self._clearance else self._in_bone(x, z)
        for _, dent in self._dents:
            bone = self._qualities.bone_stiffness
            pushes.append((bone * dent.depth, bone, dent.along, dent.up, self._qualities.bone_friction))
        return pushes

    def _in_bone(self, x: float, z: float) -> list[tuple[float, Dent]]:
        """The edge, and the deeper of the flat's middle and the blade's back."""
        (cos, sin), (axis_along, axis_across), tip = self._axes.facing, self._axes.axis, self._place[1]
        dents = []
        for behind in self._behind:
            dent = self._skeleton.dent(x - behind * cos, z - behind * sin, axis_along / axis_across)
            if dent and dent.across / axis_across <= tip:
                dents.append((behind, dent))
        if len(dents) > 1 and dents[-2][0]:
            dents[-2:] = [max(dents[-2:], key=lambda entry: entry[1].depth)]
        return dents

    def _clearance_at(self, x: float, z: float) -> float:
        (cos, sin), (axis_along, axis_across), width = self._axes.facing, self._axes.axis, self._behind[-1]
        back_x, lowest = x - width * cos, min(z, z - width * sin)
        return self._skeleton.clearance(min(x, back_x), max(x, back_x), lowest, axis_along / axis_across)

    def _advance(self, travel: Vector) -> None:
        axes, flesh, section = self._axes, self._flesh, self._section
        before, (dx, dy, dz) = self._place, axes.blade_to_upright(travel)
        self._place = x, _, z = before[0] + dx, before[1] + dy, before[2] + dz
        flesh.heading = ahead, _, aside = flesh.heading_after(travel)
        if skin := self._skin:
            if not skin.is_torn:
                depth = section.depth - dx * section.outward[0] - dz * section.outward[1]
                skin.advance(depth, flesh.heading, math.hypot(*travel))
            start = before[0], before[2]
            if 3.0 * ahead > abs(aside):
                self._cuts.add(start, (x, z), max(travel[0], 0.0), has_burst=skin.left is not None)
            self._small_bones.advance(start, (x, z), axes.facing, *self._engaged, axes.axis[1])

    def _touch(self, knife: Knife) -> Reaction:
        axes, springs = self._axes, self._springs
        if not (self._skin or self._dents):
            return Reaction(Contact.NONE, NO_FORCE, give=springs.give(NO_FORCE))
        upright = axes.blade_to_upright(springs.force)
        force = (*axes.upright_to_board(upright[0], upright[1]), upright[2])
        contact = Contact.BONE if self._dents else Contact.FLESH
        return Reaction(contact, force, self._torque(upright, knife.axis), springs.give(force))

    def _torque(self, upright: Vector, axis: Vector) -> Vector:
        """All of the force acts on the middle of the engaged edge, except that each bone pushes at its own place."""
        (cos, sin), axis_across, middle = self._axes.facing, self._axes.axis[1], sum(self._engaged) / 2
        lever, twist = middle - self._place[1], 0.0
        level, up = lever * upright[0], lever * upright[2]
        for behind, dent in self._dents:
            push, further = self._qualities.bone_stiffness * dent.depth, dent.across / axis_across - middle
            level, up = level + further * push * dent.along, up + further * push * dent.up
            twist += behind * push * (cos * dent.up - sin * dent.along)
        (x, y, z), (level_x, level_y) = axis, self._axes.upright_to_board(level, 0.0)
        twist = twist if axis_across > 0.0 else -twist
        return y * up - z * level_y + twist * x, z * level_x - x * up + twist * y, x * level_y - y * level_x
