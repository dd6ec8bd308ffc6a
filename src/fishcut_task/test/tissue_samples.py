"""A fish of a simple shape, whose tissue has only the qualities that a test asks for."""

import dataclasses
import math
from types import SimpleNamespace

from blade_strokes import EDGE, WIDTH
from fish_samples import fish_from_mm

from fishcut_task.simulation.blade_tissue import BladeTissue, Qualities
from fishcut_task.simulation.tissue_file import RIGID

# An elliptic cylinder 80 mm thick and 120 mm wide. Its skull ends in a wall at 100 mm, and its backbone is 45 mm high.
FISH = fish_from_mm((0, 80, 78, 120, 80), (100, 80, 78, 120, 80), (100.01, 80, 45, 120, 10), (400, 80, 45, 120, 10))
BARE = Qualities(
    flesh_toughness=0.0,
    flesh_friction=0.0,
    flat_resistance=0.0,
    skin_strength=0.0,
    skin_dent=0.004,
    small_bone_strength=5.0,
    bone_stiffness=20_000.0,
    sink_stiffness=RIGID,
    blade_stiffness=RIGID,
    hold_stiffness=RIGID,
    hold_strength=10_000.0,
    skin_power=1.0,
    skin_tear=0.0008,
    flesh_give=0.001,
    small_bone_bend=0.0015,
    bone_friction=0.0,
)


def tissue(fish=FISH, small_bones=(), substeps=1, **qualities):
    """Rigid, and with nothing but hard bone to feel, except for `qualities`."""
    fish = dataclasses.replace(fish)
    vars(fish)["small_bones"] = small_bones
    recipe = SimpleNamespace(edge_length=EDGE, knife_width=WIDTH)
    return BladeTissue(fish, dataclasses.replace(BARE, **qualities), recipe, substeps)


def chord(height):
    """The width of FISH at that height, in mm."""
    return 120 * math.sqrt(1 - (height / 40 - 1) ** 2)
