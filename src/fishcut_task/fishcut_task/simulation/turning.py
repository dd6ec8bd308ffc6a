"""A fish that has lost its upper fillet, and has been turned over to lie on the cut."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from fishcut_task.choices import TURNED
from fishcut_task.simulation.fish import Fish

_SAGS_WITHIN = (0.2, 0.35)  # of the length; an assumption
_MISPLACED = (0.02, 0.015, math.radians(5.0))  # at most: along, across and in yaw, as for a seed's first side


def turned(fish: Fish) -> Fish:
    """The first cut is taken to have been perfect. The head is as thick as before, and the body sags from it."""
    chance, has_head = fish.chance(), fish.skull_end > fish.along[0]
    way = (fish.along - fish.skull_end) / (chance.uniform(*_SAGS_WITHIN) * np.ptp(fish.along))
    lying = 0.5 - 0.5 * np.cos(math.pi * np.clip(way, 0.0, 1.0)) if has_head else 1.0
    sag = lying * (fish.skin - fish.bone)
    sagged = dataclasses.replace(fish, skin=fish.skin - sag, bone=np.maximum(fish.bone - sag, 0.0))
    # A section is still drawn as an ellipse, so its width is what keeps the two fillets the same size.
    before, after = (each.area_above_bone(fish.along) for each in (fish, sagged))
    width = fish.width * np.divide(before, after, out=np.ones_like(after), where=after > 1e-9)
    along, across, yaw = (chance.uniform(-most, most) * bool(fish.across) for most in _MISPLACED)
    return dataclasses.replace(
        sagged,
        name=fish.name + TURNED,
        along=fish.along + (along - fish.along[0]) * bool(fish.across),
        width=np.maximum(width, fish.bone_width),
        across=across,
        yaw=yaw,
    )
