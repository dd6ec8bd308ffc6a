"""The points of a path, from a table of poses, of positions or of joint angles."""

from __future__ import annotations

import os
from typing import NamedTuple

from puma560_common import InputError
from puma560_common.inputs.csv_files import whole
from puma560_common.trajectory import FloatArray
from puma560_kinematics.poses import pose_to_numbers
from puma560_kinematics.tables.columns import ComponentTable
from puma560_kinematics.tables.declared import FLAGS, Options
from puma560_kinematics.tables.poses import poses_in
from puma560_kinematics.tables.vocabulary import JOINTS, POSE_LAYOUTS, POSITION, QUATERNION


class Waypoints(NamedTuple):
    """In metres and radians. Either `joints` is given, or `positions` and perhaps `quaternions` are."""

    lines: list[int]
    joints: FloatArray | None  # (N, 6)
    positions: FloatArray | None  # (N, 3)
    quaternions: FloatArray | None  # (N, 4): x, y, z, w
    warnings: list[str]


def read_waypoints(
    path: str | os.PathLike[str], *, columns: str = "", degrees: bool = False, max_rows: int, options: Options = FLAGS
) -> Waypoints:
    """Read a table as `puma560 ik` and `fk` do. Raises `InputError` at the first bad row.

    Positions may stand alone only if there is no other column, which might be an orientation that was not understood.
    """
    layouts = [*POSE_LAYOUTS, JOINTS]
    with ComponentTable(
        path, layouts, columns=columns, degrees=degrees, bare=POSITION + QUATERNION, options=options
    ) as table:
        alone = sum(name not in ("", "t") for name in table.names) == 3 and all(map(table.candidates, POSITION))
        layout = POSITION if alone else table.layout()
        blocks = table.read(layout)
        if layout in POSE_LAYOUTS:
            blocks = (poses_in(block, layout, table.path) for block in blocks)
        lines, values = whole(blocks, max_rows, table.path)
    if not lines:
        raise InputError("has a header but no rows", table.path)
    if layout == JOINTS:
        return Waypoints(lines, values, None, None, table.warnings)
    if layout == POSITION:
        return Waypoints(lines, None, values, None, table.warnings)
    return Waypoints(lines, None, values[:, :3, 3], pose_to_numbers(values, ["quaternion"]), table.warnings)
