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


class Dent(NamedTuple):
    """How far an edge is in the bone, the way out (along and up), and where across the fish it presses."""

    depth: float
    along: float
    up: float
    across: float


class Skeleton:
    """Seen along a level edge, the bone is an outline. The edge is a point, where it crosses the mid-line."""

    def __init__(self, fish: Fish) -> None:
        self._fish = fish
        self._across = fish.bone_width.max() * np.linspace(-0.5, 0.5, 81)
        self._highest = float(fish.bone.max())
        self._outlines: dict[tuple[int, int], tuple[list[float], list[float]]] = {}

    def dent(self, along: float, height: float, slant: float) -> Dent | None:
        """`slant` is how far the edge runs along the fish for each metre across it. The depth is along the normal."""
        if height >= self._highest:
            return None
        stretch, place = divmod(along / _STEP, _STRETCH)
        tops, where = self._outline(int(stretch), round(slant / _SLANT_STEP))
        place += _OVERLAP
        index = int(place)
        depth = tops[index] + (place - index) * (tops[index + 1] - tops[index]) - height
        if depth <= 0.0:
            return None
        nearest, step = Dent(depth, 0.0, 1.0, where[index]), 0
        while (step - 1) * _STEP < nearest.depth and step < _OVERLAP:
            for at in (index - step, index + step):
                if 0 <= at < len(tops) - 1:
                    x, z, rise = (at - place) * _STEP, tops[at] - height, tops[at + 1] - tops[at]
                    share = min(max(-(x * _STEP + z * rise) / (_STEP * _STEP + rise * rise), 0.0), 1.0)
                    x, z = x + share * _STEP, z + share * rise
                    if 0.0 < (distance := math.hypot(x, z)) < nearest.depth:
                        nearest = Dent(distance, x / distance, z / distance, where[at if rise < 0.0 else at + 1])
            step += 1
        return nearest

    def _outline(self, stretch: int, slant_steps: int) -> tuple[list[float], list[float]]:
        """At each place, the bone's highest point under the edge, and where across the fish that is."""
        if (key := (stretch, slant_steps)) not in self._outlines:
            along = _STEP * (stretch * _STRETCH + np.arange(-_OVERLAP, _STRETCH + _OVERLAP + 1))
            tops = self._fish.bone_over(along[:, None] + slant_steps * _SLANT_STEP * self._across, self._across)
            self._outlines[key] = tops.max(axis=1).tolist(), self._across[tops.argmax(axis=1)].tolist()
        return self._outlines[key]
