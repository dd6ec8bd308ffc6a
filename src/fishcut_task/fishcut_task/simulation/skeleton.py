"""The skull and the backbone as a straight edge meets them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fishcut_task.simulation.fish import Fish

_STEP = 0.0001  # m between the points of an outline
# Outlines are made a stretch at a time, so that a live simulator never pauses for long. In points:
_STRETCH, _OVERLAP = 100, 60
_SLANT_STEP = 0.002  # to which a slant is rounded, so that few outlines are needed
# The outline's segments around a place, nearest first, each with the least distance along the fish to it.
_OUTWARDS = [(offset, (abs(offset) - 1) * _STEP) for offset in sorted(range(1 - _OVERLAP, _OVERLAP), key=abs)]


class Dent(NamedTuple):
    """How far an edge is in the bone, the way out (along and up), and where across the fish it presses."""

    depth: float
    along: float
    up: float
    across: float


class _Outline(NamedTuple):
    """Of one stretch: at each place, the bone's highest point under the edge, and where across the fish that is."""

    tops: list[float]
    where: list[float]
    highest: float


class Skeleton:
    """Seen along a level edge, the bone is an outline. The edge is a point, where it crosses the mid-line.

    A `slant` is how far the edge runs along the fish for each metre across it.
    """

    def __init__(self, fish: Fish) -> None:
        self._fish = fish
        self._across = fish.bone_width.max() * np.linspace(-0.5, 0.5, 81)
        self._highest = float(fish.bone.max())
        self._outlines: dict[tuple[int, int], _Outline] = {}

    def clearance(self, first: float, last: float, height: float, slant: float) -> float:
        """How far from bone any point is sure to be that lies between those places, and no lower than `height`."""
        if height >= self._highest:
            return height - self._highest
        least, slant_steps = (_OVERLAP - 1) * _STEP, round(slant / _SLANT_STEP)
        for stretch in range(int(first / _STEP // _STRETCH), int(last / _STEP // _STRETCH) + 1):
            least = min(least, height - self._outline(stretch, slant_steps).highest)
        return least

    def dent(self, along: float, height: float, slant: float) -> Dent | None:
        """The depth is along the normal."""
        if height >= self._highest:
            return None
        stretch, place = divmod(along / _STEP, _STRETCH)
        tops, where, _ = self._outline(int(stretch), round(slant / _SLANT_STEP))
        place += _OVERLAP
        index = int(place)
        depth = tops[index] + (place - index) * (tops[index + 1] - tops[index]) - height
        if depth <= 0.0:
            return None
        # The nearest point of the outline, sought outwards for as long as a nearer one can lie there.
        out_x, out_z, nearest = 0.0, depth, index
        for offset, gap in _OUTWARDS:
            if gap >= depth:
                break
            at = index + offset
            x, z, rise = (at - place) * _STEP, tops[at] - height, tops[at + 1] - tops[at]
            share = -(x * _STEP + z * rise) / (_STEP * _STEP + rise * rise)
            share = 0.0 if share < 0.0 else 1.0 if share > 1.0 else share
            x, z = x + share * _STEP, z + share * rise
            if 0.0 < (distance := math.hypot(x, z)) < depth:
                depth, out_x, out_z, nearest = distance, x, z, at if rise < 0.0 else at + 1
        return Dent(depth, out_x / depth, out_z / depth, where[nearest])

    def _outline(self, stretch: int, slant_steps: int) -> _Outline:
        if (outline := self._outlines.get((stretch, slant_steps))) is None:
            along = _STEP * (stretch * _STRETCH + np.arange(-_OVERLAP, _STRETCH + _OVERLAP + 1))
            tops = self._fish.bone_over(along[:, None] + slant_steps * _SLANT_STEP * self._across, self._across)
            outline = _Outline(tops.max(axis=1).tolist(), self._across[tops.argmax(axis=1)].tolist(), float(tops.max()))
            self._outlines[stretch, slant_steps] = outline
        return outline
