"""What a fish does to a flat blade that lies level across it.

No measured knife forces for fish were found, so every figure is an assumption; docs/simulation.md lists them.
Forces are worked out where the edge crosses the fish's mid-line, along the fish and up.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from dataclasses import dataclass

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.skeleton import Skeleton
from fishcut_task.simulation.small_bones import SmallBones
from fishcut_task.simulation.touch import NO_TOUCH, Touch
from fishcut_task.state import Contact

LEAST_ACROSS = 0.8  # of the blade's axis; one that lies any other way is not modelled, and feels nothing
_CELL = 0.0005  # m; the grain of the memory of cuts
_OWN_WAKE = 0.003  # m of travel for which the cut just made does not count as an earlier one
_EDGE_FIRST = 0.3  # the least share of its travel that an edge must lead with, to cut


@dataclass(frozen=True)
class Qualities:
    """Of one fish's tissue. Newtons and metres."""

    skin_strength: float
    skin_dent: float
    skin_tear: float  # the travel over which the force drops, once it has burst
    skin_power: float  # with which its force grows with the dent
    skin_catches: float  # 1 if an edge that comes at a glancing angle pushes it ahead, 0 if it presses it down
    drag: float  # for each metre of edge in the flesh
    recut: float  # the share of that in a cut already made
    broadside: float  # the multiple of that against the blade's flat
    give: float  # the travel over which the flesh's force turns to a new direction
    small_bone_strength: float
    small_bone_bend: float
    bone_stiffness: float
    bone_friction: float

    @classmethod
    def drawn(cls, chance: random.Random) -> Qualities:
        return cls(
            skin_strength=chance.uniform(1.0, 15.0),
            skin_dent=chance.uniform(0.002, 0.008),
            skin_tear=chance.uniform(0.0002, 0.001),
            skin_power=chance.uniform(1.0, 2.0),
            skin_catches=float(chance.random() < 0.5),
            drag=chance.uniform(30.0, 150.0),
            recut=chance.uniform(0.2, 0.6),
            broadside=chance.uniform(3.0, 8.0),
            give=chance.uniform(0.001, 0.003),
            small_bone_strength=chance.uniform(1.0, 6.0),
            small_bone_bend=chance.uniform(0.0007, 0.002),
            bone_stiffness=chance.uniform(10_000.0, 60_000.0),
            bone_friction=chance.uniform(0.05, 0.25),
        )


class BladeTissue:
    def __init__(self, fish: Fish, qualities: Qualities, edge_length: float) -> None:
        self._fish, self._qualities, self._edge_length = fish, qualities, edge_length
        self._along, self._skin, self._width = fish.along.tolist(), fish.skin.tolist(), fish.width.tolist()
        self._cos, self._sin = math.cos(fish.yaw), math.sin(fish.yaw)
        self._skeleton = Skeleton(fish)
        self._small_bones = SmallBones(fish.small_bones, qualities.small_bone_strength, qualities.small_bone_bend)
        self._skin_state: _Skin | None = None  # while the blade is in the fish
        self._last: Vector | None = None
        self._stretch: Vector = (0.0, 0.0, 0.0)  # the recent travel, fading; a unit vector in steady motion
        self._cuts: dict[tuple[int, int], float] = {}  # for each cell that is cut, the odometer when it first was
        self._odometer, self._freshness = 0.0, 1.0

    def press(self, knife: Knife) -> Touch:
        """Move the blade, and return what it touches."""
        tip_along, tip_across = self._fish.from_board(knife.tip.along, knife.tip.across)
        (axis_along, axis_across), axis_up = self._turned(knife.axis, 1.0), knife.axis[2]
        if abs(axis_across) < LEAST_ACROSS:
            return self._in_air()
        to_middle = -tip_across / axis_across
        x, z = tip_along + to_middle * axis_along, knife.tip.height + to_middle * axis_up
        half_chord, depth, slope = self._section(x, z)
        # Across the fish, in the direction that the blade points: the fish, and the edge within it.
        tip = -to_middle
        heel = tip - self._edge_length
        if half_chord <= 0.0 or tip <= -half_chord:
            return self._in_air()
        near, far = max(heel, -half_chord), min(tip, half_chord)
        holder = max(min(heel, half_chord) + half_chord, 0.0)  # the length of it that is in the flesh

        facing = self._turned(knife.facing, 1.0)[0], knife.facing[2]
        before = self._advance((x, tip, z))
        flesh, lengthwise, forward = self._flesh(x, z, facing, max(far - near, 0.0), holder)
        skin = self._skin_force(x, z, facing, depth, slope, forward)
        small = self._small_bones.resistance((before[0], before[2]), (x, z), facing, near, far, axis_across)
        soft = flesh[0] + skin[0] - small * facing[0], flesh[1] + skin[1] - small * facing[1]
        loads = [(soft, (near + far) / 2)]
        dent = self._skeleton.dent(x, z, axis_along / axis_across)
        if dent and (place := dent.across / axis_across) <= tip:
            push = self._qualities.bone_stiffness * dent.depth
            rubbing = -self._qualities.bone_friction * (self._stretch[0] * dent.up - self._stretch[2] * dent.along)
            loads.append(((push * (dent.along + rubbing * dent.up), push * (dent.up - rubbing * dent.along)), place))
        contact = Contact.BONE if len(loads) > 1 else Contact.FLESH
        return self._touch(contact, [(force, place - tip) for force, place in loads], lengthwise, knife.axis)

    def _in_air(self) -> Touch:
        self._last = self._skin_state = None
        self._stretch = (0.0, 0.0, 0.0)
        return NO_TOUCH

    def _section(self, x: float, z: float) -> tuple[float, float, float]:
        """Half the fish's width at this height, the depth under the nearest skin, and the upper skin's slope."""
        along = self._along
        row = bisect_right(along, x) - 1
        if not 0 <= row < len(along) - 1:
            return 0.0, 0.0, 0.0
        run = along[row + 1] - along[row]
        share, rise = (x - along[row]) / run, self._skin[row + 1] - self._skin[row]
        skin = self._skin[row] + share * rise
        if not 0.0 < z < skin:
            return 0.0, 0.0, 0.0
        width = self._width[row] + share * (self._width[row + 1] - self._width[row])
        depth = min((skin - z) / math.hypot(1.0, rise / run), x - along[0], along[-1] - x)
        return width * math.sqrt(z * (skin - z)) / skin, depth, rise / run

    def _advance(self, place: Vector) -> Vector:
        before, self._last = self._last or place, place
        if travel := math.dist(before, place):
            kept = math.exp(-travel / self._qualities.give)
            x, y, z = (
                kept * old + (1.0 - kept) * (now - then) / travel
                for old, then, now in zip(self._stretch, before, place, strict=True)
            )
            self._stretch = x, y, z
            self._odometer += travel
        return before

    def _flesh(
        self, x: float, z: float, facing: tuple[float, float], engaged: float, holder: float
    ) -> tuple[tuple[float, float], float, float]:
        """The force along and up, the force along the blade, and how far the edge leads the travel."""
        qualities, (along, lengthwise, up) = self._qualities, self._stretch
        forward, broadside = along * facing[0] + up * facing[1], up * facing[0] - along * facing[1]
        fresh = forward > 0.0 and not self._was_cut(x + 1.5 * _CELL * facing[0], z + 1.5 * _CELL * facing[1])
        self._freshness += 0.3 * (fresh - self._freshness)
        on_edge = engaged * (qualities.recut + (1.0 - qualities.recut) * self._freshness)
        against = -qualities.drag * forward * (on_edge + qualities.broadside * holder)
        flat = -qualities.drag * broadside * qualities.broadside * (engaged + holder)
        force = against * facing[0] - flat * facing[1], against * facing[1] + flat * facing[0]
        return force, -qualities.drag * qualities.recut * (engaged + holder) * lengthwise, forward

    def _was_cut(self, x: float, z: float) -> bool:
        column, row, old = int(x // _CELL), int(z // _CELL), self._odometer - _OWN_WAKE
        cuts = self._cuts
        return any(
            cuts.get((column + i, row + k), math.inf) < old for i, k in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))
        )

    def _skin_force(
        self, x: float, z: float, facing: tuple[float, float], depth: float, slope: float, forward: float
    ) -> tuple[float, float]:
        if self._skin_state is None:
            self._odometer += 2 * _OWN_WAKE  # whatever was cut before the blade left is an earlier cut
            self._skin_state = _Skin(self._qualities, x, z, already_cut=self._was_cut(x, z))
        skin = self._skin_state
        size = skin.force(x, z, facing, depth, forward > _EDGE_FIRST, self._odometer)
        if skin.burst_at is not None and forward > _EDGE_FIRST:
            self._cuts.setdefault(skin.cell, self._odometer)
            self._cuts.setdefault((int(x // _CELL), int(z // _CELL)), self._odometer)
        if self._qualities.skin_catches and forward > _EDGE_FIRST:
            return -size * facing[0], -size * facing[1]
        size /= math.hypot(slope, 1.0)
        return -size * slope, size

    def _touch(
        self, contact: Contact, loads: list[tuple[tuple[float, float], float]], lengthwise: float, axis: Vector
    ) -> Touch:
        """Each load is a force along the fish and up, and its distance from the tip along the blade's `axis`."""
        force = self._turned((sum(load[0] for load, _ in loads), 0.0), -1.0)
        moment = self._turned((sum(load[0] * arm for load, arm in loads), 0.0), -1.0)
        up, moment_up = sum(load[1] for load, _ in loads), sum(load[1] * arm for load, arm in loads)
        x, y, z = axis
        torque = y * moment_up - z * moment[1], z * moment[0] - x * moment_up, x * moment[1] - y * moment[0]
        return Touch(contact, (force[0] + lengthwise * x, force[1] + lengthwise * y, up + lengthwise * z), torque)

    def _turned(self, vector: tuple[float, ...], way: float) -> tuple[float, float]:
        """Along and across: from the board's axes to the fish's for a `way` of 1, and back for -1."""
        sin = way * self._sin
        return self._cos * vector[0] + sin * vector[1], self._cos * vector[1] - sin * vector[0]


class _Skin:
    """The skin where the blade last came in. It dents, and an edge bursts it."""

    def __init__(self, qualities: Qualities, x: float, z: float, already_cut: bool) -> None:
        self._qualities, self._entry = qualities, (x, z)
        self.cell = int(x // _CELL), int(z // _CELL)
        self.burst_at: float | None = -math.inf if already_cut else None  # on the odometer

    def force(
        self, x: float, z: float, facing: tuple[float, float], depth: float, cuts: bool, odometer: float
    ) -> float:
        qualities = self._qualities
        if self.burst_at is None:
            pushed = (x - self._entry[0]) * facing[0] + (z - self._entry[1]) * facing[1]
            dent = max(depth, qualities.skin_catches * pushed) / qualities.skin_dent
            if dent < 1.0 or not cuts:
                return qualities.skin_strength * dent**qualities.skin_power
            self.burst_at = odometer
        return qualities.skin_strength * max(1.0 - (odometer - self.burst_at) / qualities.skin_tear, 0.0)
