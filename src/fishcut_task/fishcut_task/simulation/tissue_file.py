"""The figures of a simulated fish's tissue: the envelope that they are drawn from, and the file that replaces them.

No recording of a knife in fish was found, so every range is an assumption; docs/simulation.md says what each rests on.
"""

from __future__ import annotations

import math
import random
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from puma560_common.inputs.yaml_files import Section, read_yaml

FORMAT_VERSION = 1
RIGID = 1e9  # N/m

Range = tuple[float, float]


class Figure(NamedTuple):
    unit: str
    allowed: Range  # in a file
    envelope: Range | None  # of a blade's fish; None for a figure that only a point meets
    logarithmic: bool = False  # drawn evenly in the logarithm


# The least values that are allowed also catch a stiffness or a toughness that was written per millimetre.
FIGURES = {
    "flesh_toughness": Figure("N/m", (5.0, 20_000.0), (100.0, 1200.0), logarithmic=True),
    "flesh_friction": Figure("N/m", (1.0, 2000.0), (10.0, 50.0)),
    "flat_resistance": Figure("N/m", (5.0, 20_000.0), (200.0, 800.0)),
    "skin_strength": Figure("N", (0.0, 500.0), (2.0, 40.0)),
    "skin_dent": Figure("m", (0.0005, 0.05), (0.002, 0.008)),
    "small_bone_strength": Figure("N", (0.0, 100.0), (0.0, 6.0)),
    "bone_stiffness": Figure("N/m", (500.0, 1e6), (10_000.0, 60_000.0)),
    "sink_stiffness": Figure("N/m", (200.0, RIGID), (2000.0, 20_000.0), logarithmic=True),
    "blade_stiffness": Figure("N/m", (200.0, RIGID), (1000.0, 10_000.0), logarithmic=True),
    "hold_stiffness": Figure("N/m", (200.0, RIGID), (2000.0, 20_000.0), logarithmic=True),
    "hold_strength": Figure("N", (0.1, 10_000.0), (30.0, 80.0)),
    "skin_drag": Figure("N", (0.0, 100.0), None),
    "drag_per_depth": Figure("N/m", (0.0, 5000.0), None),
}
BLADE_ENVELOPE = {name: figure.envelope for name, figure in FIGURES.items() if figure.envelope}


def load_tissue(path: Path) -> dict[str, Range]:
    """The figures that the file sets. A single value is a range of no width."""
    document = read_yaml(path)
    document.format_version(FORMAT_VERSION)
    document.allow("format_version", *FIGURES)
    return {name: _range(document, name) for name in FIGURES if name in document}


def draw(ranges: Mapping[str, Range], chance: random.Random) -> dict[str, float]:
    """A figure's place within its range does not depend on which other figures are given."""
    shares = {name: chance.random() for name in FIGURES}
    return {
        name: low * math.pow(high / low, shares[name])
        if FIGURES[name].logarithmic
        else low + (high - low) * shares[name]
        for name, (low, high) in ranges.items()
    }


def _range(document: Section, name: str) -> Range:
    unit, (least, most) = FIGURES[name][:2]
    if not document.is_list(name):
        value = document.number(name, low=least, high=most, unit=unit)
        return value, value
    low, high = document.numbers(name, 2, low=least, high=most, unit=unit)
    if low > high:
        raise document.error(f"a range runs from low to high, not from {low:g} to {high:g}", name)
    return low, high
