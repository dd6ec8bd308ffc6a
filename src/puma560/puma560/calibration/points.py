"""Tables of joint angles and of measured positions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puma560.kinematics.arguments import JOINTS
from puma560_common import InputError
from puma560_common.inputs.csv_files import Table
from puma560_common.trajectory import FloatArray
from puma560_kinematics.tables.columns import find_columns, known_columns

POSITION = ("x", "y", "z")
MAX_ROWS = 2000
_LARGEST = dict.fromkeys(JOINTS, (7.0, "radians", "deg")) | dict.fromkeys(POSITION, (20.0, "metres", "mm"))


class Points(NamedTuple):
    layout: Sequence[str]
    places: list[str]
    values: FloatArray  # a column for each of `layout`, in metres and radians


def read_points(path: str, *layouts: Sequence[str]) -> Points:
    """By the first of the `layouts` that the table has."""
    places: list[str] = []
    rows: list[FloatArray] = []
    with Table(path, known_columns(layouts), unnamed=layouts[0]) as table:
        layout, names, units = find_columns(table, layouts, degrees=False)
        for line, values in table.rows(names):
            if isinstance(values, InputError):
                raise values
            if len(rows) == MAX_ROWS:
                raise InputError(f"has more than the limit of {MAX_ROWS:,} rows", path)
            places.append(f"line {line}")
            rows.append(units * values)
            for component, value in zip(layout, rows[-1], strict=True):
                largest, unit, other = _LARGEST[component]
                if abs(value) > largest:
                    cause = (
                        f"{component} is {value:g} {unit}; for another unit, name the column as in {component}_{other}"
                    )
                    raise InputError(cause, f"{path}:{line}")
    return Points(layout, places, np.reshape(rows, (-1, len(layout))))
