"""Finding the components of angles or poses among a CSV file's columns, whatever their spelling and unit."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from puma560_common import InputError
from puma560_common.inputs.csv_files import Table
from puma560_common.trajectory import FloatArray
from puma560_kinematics.poses import FORMS, ORIENTATION_FORMS, POSITION_FORMS

JOINTS = ("q1", "q2", "q3", "q4", "q5", "q6")
ANGLES = frozenset(JOINTS).union(*(form.angles for form in FORMS.values()))
POSE_LAYOUTS = {
    FORMS[position].components + FORMS[orientation].components: (position, orientation)
    for position in POSITION_FORMS
    for orientation in ORIENTATION_FORMS
}

_ANGLE_UNITS = {"_rad": 1.0, "_radians": 1.0, "_deg": math.pi / 180, "_degrees": math.pi / 180}
_LENGTH_UNITS = {"_m": 1.0, "_cm": 0.01, "_mm": 0.001}
_LENGTHS = ("x", "y", "z", "radius")
_JOINT_STEMS = ("q", "q_", "j", "joint", "joint_", "theta", "theta_")


def known_columns(layouts: Sequence[Sequence[str]]) -> set[str]:
    return {name for layout in layouts for component in layout for name in _spellings(component, degrees=False)}


def find_columns(
    table: Table, layouts: Sequence[Sequence[str]], degrees: bool
) -> tuple[Sequence[str], list[str], FloatArray]:
    """The first layout that the table holds in full, its columns' names, and their units in metres or radians.

    A unit in a column's name holds. Without one, angles are in radians, or with `degrees` in degrees.
    """

    def found(component: str) -> list[str]:
        return [name for name in table.columns if name in _spellings(component, degrees)]

    layout = min(layouts, key=lambda layout: sum(not found(component) for component in layout) / len(layout))
    for component in layout:
        if len(names := found(component)) > 1:
            raise InputError(f"the header gives {component} twice, as {names[0]} and {names[1]}", table.header_place)
    # A missing column keeps its usual name, for the table to report.
    names = [next(iter(found(component)), component) for component in layout]
    units = [_spellings(component, degrees)[name] for component, name in zip(layout, names, strict=True)]
    return layout, names, np.array(units)


def _spellings(component: str, degrees: bool) -> dict[str, float]:
    stems = [stem + component[1] for stem in _JOINT_STEMS] if component in JOINTS else [component]
    units = {"": 1.0}
    if component in ANGLES:
        units = {"": math.pi / 180 if degrees else 1.0, **_ANGLE_UNITS}
    elif component in _LENGTHS:
        units |= _LENGTH_UNITS
    return {stem + suffix: unit for stem in stems for suffix, unit in units.items()}
