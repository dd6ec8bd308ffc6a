"""Tables of joint angles and of measured positions."""

from __future__ import annotations

import sys
from typing import NamedTuple

import numpy as np

from puma560_common import InputError
from puma560_common.inputs.csv_files import whole
from puma560_common.trajectory import FloatArray
from puma560_kinematics.tables.columns import ComponentTable
from puma560_kinematics.tables.vocabulary import JOINTS, Layout
from puma560_kinematics.tables.vocabulary import POSITION as POSITION

MAX_ROWS = 2000
_LARGEST = dict.fromkeys(JOINTS, (7.0, "radians", "deg")) | dict.fromkeys(POSITION, (20.0, "metres", "mm"))


class Points(NamedTuple):
    layout: Layout
    places: list[str]
    values: FloatArray  # a column for each of `layout`, in metres and radians


def read_points(path: str, *layouts: Layout, columns: str = "") -> Points:
    """By the first of the `layouts` that the table has."""
    with ComponentTable(path, layouts, columns=columns, bare=layouts[0]) as table:
        layout = table.layout()
        lines, values = whole(table.read(layout), MAX_ROWS, path)
    values = values.reshape(-1, len(layout))
    for row, column in np.argwhere(np.abs(values) > [_LARGEST[component][0] for component in layout])[:1]:
        component, (_, unit, other) = layout[column], _LARGEST[layout[column]]
        advice = f"for another unit, name the column as in {component}_{other}, in the header or with --columns"
        raise InputError(f"{component} is {values[row, column]:g} {unit}; {advice}", f"{path}:{lines[row]}")
    for warning in table.warnings:
        print(f"puma560: warning: {warning}", file=sys.stderr)
    return Points(layout, [f"line {line}" for line in lines], values)
