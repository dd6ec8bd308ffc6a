"""What a fish's profile does to the point of a knife, for a slit.

No measured knife forces for fish were found, so every figure is an assumption; docs/simulation.md lists them.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from fishcut_task.board import BoardPoint
from fishcut_task.knife import Knife
from fishcut_task.simulation.fish import SLIT_HALF_WIDTH, Fish
from fishcut_task.simulation.small_bones import SmallBones
from fishcut_task.simulation.touch import NO_TOUCH, Reaction
from fishcut_task.state import Contact

BONE_STIFFNESS = 15_000.0  # N/m
BONE_FRICTION = 0.1
SKIN_GIVE = 0.003  # m over which the drag sets in
_SLIT, _POINT_WIDTH = 0.001, 0.005  # m: how near an earlier cut is the same, and how far aside a rib is still met


@dataclass(frozen=True)
class PointQualities:
    """Of one fish's tissue. Newtons and metres. As drawn, it has no tough skin or small bones, and cuts close."""

    skin_drag: float
    drag_per_depth: float
    edge_share: float  # the edge cuts more easily than the point stabs
    give: float
    bone_stiffness: float = BONE_STIFFNESS
    skin_strength: float = 0.0
    skin_dent: float = SKIN_GIVE
    recut: float = 1.0  # the share of the drag in a slit already made
    small_bone_strength: float = 0.0

    @classmethod
    def drawn(cls, chance: random.Random) -> PointQualities:
        return cls(*(chance.uniform(*limits) for limits in ((1.3, 2.0), (60.0, 120.0), (0.7, 1.0), (0.001, 0.002))))


class PointTissue:
    """Skin dents and bursts. Flesh gives a little, then slides with a drag that grows with depth. Bone is a spring."""

    def __init__(self, fish: Fish, qualities: PointQualities) -> None:
        self._along, self._skin, self._bone = fish.along.tolist(), fish.skin.tolist(), fish.bone.tolist()
        self._qualities, chance = qualities, fish.chance()
        self._skin_power, self._tear = chance.uniform(1.0, 2.0), chance.uniform(0.0002, 0.001)
        small_bones = fish.small_bones if qualities.small_bone_strength else ()
        self._small_bones = SmallBones(small_bones, qualities.small_bone_strength, chance.uniform(0.0007, 0.002))
        self._gripped: Sequence[float] = ()  # the place where the flesh still holds the point
        self._last = BoardPoint(0.0, 0.0, 0.0)
        self._entry = self._deepest = 0.0  # where along the board the point came in, and how far it has been since

    def press(self, knife: Knife) -> Reaction:
        """Move the knife, and return what its tip touches."""
        qualities, tip, before, self._last = self._qualities, knife.tip, self._last, knife.tip
        row = bisect_right(self._along, tip.along) - 1
        back_along, back_across, back_up = self._stretch(tip)
        if not 0 <= row < len(self._along) - 1 or abs(tip.across) > SLIT_HALF_WIDTH or tip.height < 0.0:
            return NO_TOUCH
        run = self._along[row + 1] - self._along[row]
        share = (tip.along - self._along[row]) / run
        depth = self._skin[row] + share * (self._skin[row + 1] - self._skin[row]) - tip.height
        if depth <= 0.0:
            self._entry, self._deepest = tip.along, 0.0
            return NO_TOUCH

        self._deepest = max(self._deepest, depth)
        drag = qualities.skin_drag * min(depth / SKIN_GIVE, 1.0) + qualities.drag_per_depth * depth
        if abs(tip.along - self._entry) < _SLIT and depth < self._deepest - _SLIT:
            drag *= qualities.recut
        facing = (0.0, -1.0) if abs(back_up) > abs(back_along) else (-1.0, 0.0)
        self._small_bones.advance(
            (before.along, before.height), (tip.along, tip.height), facing, -_POINT_WIDTH, _POINT_WIDTH, 1.0
        )
        small, _ = self._small_bones.load(tip.along, tip.height, facing)
        along, across = drag * qualities.edge_share * back_along - small * facing[0], drag * back_across
        up = drag * back_up - small * facing[1] + self._skin_force(depth)
        rise = self._bone[row + 1] - self._bone[row]
        penetration = self._bone[row] + share * rise - tip.height
        if penetration <= 0.0:
            return Reaction(Contact.FLESH, (along, across, up))
        push = qualities.bone_stiffness * penetration / (1.0 + (rise / run) ** 2)
        return Reaction(Contact.BONE, (along + push * (BONE_FRICTION * back_along - rise / run), across, up + push))

    def _skin_force(self, depth: float) -> float:
        strength, dent = self._qualities.skin_strength, self._qualities.skin_dent
        if self._deepest < dent:
            return float(strength * (depth / dent) ** self._skin_power)
        return strength * max(1.0 - (self._deepest - dent) / self._tear, 0.0)

    def _stretch(self, tip: BoardPoint) -> list[float]:
        """How far the flesh is drawn along on each axis, as a share of what it gives before it lets go."""
        gripped, give = self._gripped or tip, self._qualities.give
        if (reach := math.dist(gripped, tip)) > give:
            gripped = [now + (then - now) * (give / reach) for then, now in zip(gripped, tip, strict=True)]
        self._gripped = gripped
        return [(then - now) / give for then, now in zip(gripped, tip, strict=True)]
