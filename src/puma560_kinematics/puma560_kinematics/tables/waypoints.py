"""The points of a path, from a table of poses, of positions or of joint angles."""

from __future__ import annotations

import os
from typing import NamedTuple

import numpy as np

from puma560_common import InputError
from puma560_common.inputs.csv_files import Table
from puma560_common.trajectory import FloatArray
from puma560_kinematics.poses import pose_from_numbers, pose_to_numbers
from puma560_kinematics.tables.columns import JOINTS, POSE_LAYOUTS, find_columns, known_columns


class Waypoints(NamedTuple):
    """In metres and radians. Either `joints` is given, or `positions` and perhaps `quaternions` are."""

    lines: list[int]
    joints: FloatArray | None  # (N, 6)
    positions: FloatArray | None  # (N, 3)
    quaternions: FloatArray | None  # (N, 4): x, y, z, w
    warnings: list[str]


def read_waypoints(
    path: str | os.PathLike[str], *, columns: str = "", degrees: bool = False, max_rows: int
) -> Waypoints:
    """Read a table as `puma560 ik` and `fk` do. Raises `InputError` at the first bad row."""
    layouts = [*POSE_LAYOUTS, JOINTS]
    lines, rows = [], []
    with Table(path, known_columns(layouts), columns.replace(",", " ").split() or layouts[0]) as table:
        layout, names, units = find_columns(table, layouts, degrees)
        for line, values in table.rows(names):
            if isinstance(values, InputError):
                raise values
            if len(rows) == max_rows:
                raise InputError(f"has more than the limit of {max_rows:,} rows", table.path)
            lines.append(line)
            rows.append(units * values)
    if not rows:
        raise InputError("has a header but no rows", table.path)
    if layout == JOINTS:
        return Waypoints(lines, np.array(rows), None, None, [])
    poses = pose_from_numbers(rows, POSE_LAYOUTS[tuple(layout)])
    return Waypoints(lines, None, poses[:, :3, 3], pose_to_numbers(poses, ["quaternion"]), [])
