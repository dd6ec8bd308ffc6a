"""A fish's body as a level edge across it meets it."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

from fishcut_task.simulation.fish import Fish


class Section(NamedTuple):
    """Of the fish, at the edge's place. Metres."""

    half_chord: float = 0.0  # half of the body's width there; 0 outside it
    depth: float = 0.0  # under the nearest skin
    outward: tuple[float, float] = (0.0, 1.0)  # that skin's normal, along and up
    thickness: float = 0.0


class Body:
    def __init__(self, fish: Fish) -> None:
        # Plain floats: at this size NumPy's overhead is most of the work.
        self._outline = fish.along.tolist(), fish.skin.tolist(), fish.width.tolist()
        self.thickest = max(float(fish.skin.max()), 1e-6)

    def section(self, x: float, z: float) -> Section:
        along, skins, widths = self._outline
        row = bisect_right(along, x) - 1
        if not 0 <= row < len(along) - 1:
            return Section()
        run = along[row + 1] - along[row]
        share, slope = (x - along[row]) / run, (skins[row + 1] - skins[row]) / run
        skin, length = skins[row] + share * run * slope, math.hypot(1.0, slope)
        if not 0.0 < z < skin:
            return Section(thickness=skin)
        width = widths[row] + share * (widths[row + 1] - widths[row])
        flank = (skin - z) / length, (-slope / length, 1.0 / length)
        depth, outward = min(flank, (x - along[0], (-1.0, 0.0)), (along[-1] - x, (1.0, 0.0)))
        return Section(width * math.sqrt(z * (skin - z)) / skin, depth, outward, skin)
