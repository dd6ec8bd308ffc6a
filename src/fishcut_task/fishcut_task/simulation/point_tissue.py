"""What a fish's profile does to the point of a knife, for a slit.

No measured knife forces for fish were found, so every figure is an assumption; docs/simulation.md lists them.
"""

from __future__ import annotations

import math
import random
from bisect import bisect_right
from collections.abc import Sequence

from fishcut_task.board import BoardPoint
from fishcut_task.knife import Knife
from fishcut_task.simulation.fish import SLIT_HALF_WIDTH, Fish
from fishcut_task.simulation.touch import NO_TOUCH, Touch
from fishcut_task.state import Contact

BONE_STIFFNESS = 15_000.0  # N/m
BONE_FRICTION = 0.1
SKIN_GIVE = 0.003  # m that the skin dents before it parts


class PointTissue:
    """Flesh gives a little and then slides, with a drag that grows with depth. Bone is a spring."""

    def __init__(self, fish: Fish, chance: random.Random, bone_stiffness: float = BONE_STIFFNESS) -> None:
        self._along, self._skin, self._bone = fish.along.tolist(), fish.skin.tolist(), fish.bone.tolist()
        self._bone_stiffness = bone_stiffness
        self._skin_drag = chance.uniform(1.3, 2.0)  # N
        self._drag_per_depth = chance.uniform(60.0, 120.0)  # N/m
        self._edge_share = chance.uniform(0.7, 1.0)  # the edge cuts more easily than the point stabs
        self._give = chance.uniform(0.001, 0.002)  # m
        self._gripped: Sequence[float] = ()  # the place where the flesh still holds the point

    def press(self, knife: Knife) -> Touch:
        """Move the knife, and return what its tip touches."""
        tip = knife.tip
        row = bisect_right(self._along, tip.along) - 1
        back_along, back_across, back_up = self._stretch(tip)
        if not 0 <= row < len(self._along) - 1 or abs(tip.across) > SLIT_HALF_WIDTH or tip.height < 0.0:
            return NO_TOUCH
        run = self._along[row + 1] - self._along[row]
        share = (tip.along - self._along[row]) / run
        depth = self._skin[row] + share * (self._skin[row + 1] - self._skin[row]) - tip.height
        if depth <= 0.0:
            return NO_TOUCH

        drag = self._skin_drag * min(depth / SKIN_GIVE, 1.0) + self._drag_per_depth * depth
        along, across, up = drag * self._edge_share * back_along, drag * back_across, drag * back_up
        rise = self._bone[row + 1] - self._bone[row]
        penetration = self._bone[row] + share * rise - tip.height
        if penetration <= 0.0:
            return Touch(Contact.FLESH, (along, across, up))
        push = self._bone_stiffness * penetration / (1.0 + (rise / run) ** 2)
        return Touch(Contact.BONE, (along + push * (BONE_FRICTION * back_along - rise / run), across, up + push))

    def _stretch(self, tip: BoardPoint) -> list[float]:
        """How far the flesh is drawn along on each axis, as a share of what it gives before it lets go."""
        gripped = self._gripped or tip
        if (reach := math.dist(gripped, tip)) > self._give:
            gripped = [now + (then - now) * (self._give / reach) for then, now in zip(gripped, tip, strict=True)]
        self._gripped = gripped
        return [(then - now) / self._give for then, now in zip(gripped, tip, strict=True)]
