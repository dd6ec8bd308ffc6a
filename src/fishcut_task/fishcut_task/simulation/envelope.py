"""Tissue and a sensor from anywhere in the envelope that every recipe must serve."""

from __future__ import annotations

import math
import random
from typing import NamedTuple

from fishcut_task.board import Vector
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.flaws import OWN_FRAME, RECORDED_VIBRATION, Flaws
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE

_ON_A_POINT = {
    "skin_strength": (1.0, 15.0),
    "skin_dent": (0.002, 0.008),
    "recut": (0.2, 0.6),
    "small_bone_strength": (0.0, 6.0),
    "bone_stiffness": (10_000.0, 60_000.0),
    "skin_drag": (1.0, 3.0),
    "drag_per_depth": (50.0, 200.0),
}


class Conditions(NamedTuple):
    tissue: dict[str, float]
    flaws: Flaws


def rough_conditions(fish: Fish, recipe: Recipe) -> Conditions:
    """Drawn, except for what the recipe's sensor file says."""
    tissue, flaws = draw_conditions(fish, for_blade=recipe.has_blade)
    return Conditions(tissue, flaws.like(recipe.calibration))


def draw_conditions(fish: Fish, *, for_blade: bool, corner: bool = False) -> Conditions:
    """The same for the same fish. At a `corner`, each figure is at one end of its range."""
    chance = random.Random(fish.chance().getrandbits(64))

    def within(low: float, high: float) -> float:
        return chance.choice((low, high)) if corner else chance.uniform(low, high)

    def any_way(length: float) -> Vector:
        x, y, z = (chance.gauss(0.0, 1.0) for _ in range(3))
        scale = length / math.hypot(x, y, z)
        return scale * x, scale * y, scale * z

    # A blade's fish always has its tissue from the whole envelope.
    ranges = (BLADE_ENVELOPE if corner else {}) if for_blade else _ON_A_POINT
    tissue = {name: within(*limits) for name, limits in ranges.items()}
    half_turn = chance.uniform(0.0, math.pi / 2)
    flaws = Flaws(
        delay=within(0.0, 0.02),
        bias=any_way(within(0.0, 15.0)),
        drift=any_way(within(0.0, 0.15)),
        noise=within(0.02, 0.5),
        vibration=within(0.0, RECORDED_VIBRATION),
        mass=within(0.1, 1.5),
        center_of_mass=any_way(chance.uniform(0.02, 0.08)),
        frame=OWN_FRAME,
        position=(0.0, 0.0, 0.015),
        quaternion=(*any_way(math.sin(half_turn)), math.cos(half_turn)),
        rate=100.0 * 10.0 ** within(0.0, 1.0),
        stamped_on_arrival=chance.random() < 0.5,
    )
    return Conditions(tissue, flaws)
