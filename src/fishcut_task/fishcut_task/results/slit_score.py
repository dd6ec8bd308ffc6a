"""How well a slit followed the bone, in the fish's mid-plane."""

from __future__ import annotations

import numpy as np

from fishcut_task.recipe import Recipe
from fishcut_task.results.trace import Trace
from fishcut_task.simulation.fish import SLIT_HALF_WIDTH, Fish
from fishcut_task.state import HORIZONTAL_CUT

_STRIPS = 4000


def flesh_yield(trace: Trace, fish: Fish, recipe: Recipe) -> float:
    """The flesh above the horizontal cut over the flesh above the bone, as areas between the first and last station."""
    edges = np.linspace(recipe.stations[0].along, recipe.stations[-1].along, _STRIPS + 1)
    strips = (edges[:-1] + edges[1:]) / 2
    skin, bone = fish.skin_at(strips), fish.bone_at(strips)
    cutting = trace.phase == HORIZONTAL_CUT
    flesh = np.sum(skin - bone)
    if not cutting.any() or flesh <= 0.0:
        return 0.0
    order = np.argsort(trace.along[cutting])
    # Where the cut never came, all the flesh stays on.
    path = np.interp(strips, trace.along[cutting][order], trace.height[cutting][order], left=np.inf, right=np.inf)
    return float(np.sum(skin - np.clip(path, bone, skin)) / flesh)


def bone_penetration(trace: Trace, fish: Fish) -> float:
    """The furthest the tip went below the top of the undisturbed bone, in metres. The bone's give counts too."""
    over_fish = (
        (np.abs(trace.across) <= SLIT_HALF_WIDTH) & (trace.along >= fish.along[0]) & (trace.along <= fish.along[-1])
    )
    return float(np.max((fish.bone_at(trace.along) - trace.height)[over_fish], initial=0.0))
