"""Wrenches and orientations in CSV files."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from puma560_common.errors import InputError
from puma560_common.inputs.csv_files import Table
from puma560_common.trajectory import FloatArray
from puma560_sensing.geometry import rotation_of

FORCE, TORQUE, TIME = ("fx", "fy", "fz"), ("tx", "ty", "tz"), ("t",)
JOINTS = tuple(f"q{joint}" for joint in range(1, 7))
MATRIX, QUATERNION = tuple(f"r{row}{column}" for row in "123" for column in "123"), ("qx", "qy", "qz", "qw")
_DEGREES = tuple(f"{name}_deg" for name in JOINTS)
_SPELLINGS = {
    FORCE: (FORCE, ("fx_n", "fy_n", "fz_n")),
    TORQUE: (TORQUE, ("tx_nm", "ty_nm", "tz_nm"), ("tx_n_m", "ty_n_m", "tz_n_m"), ("mx", "my", "mz")),
    TIME: (TIME, ("time",), ("t_s",), ("t_ms",), ("t_us",), ("t_ns",)),
    MATRIX: (MATRIX,),
    QUATERNION: (QUATERNION,),
    JOINTS: (JOINTS, _DEGREES),
}
_ROUNDING = 0.01  # by which a rotation may be none
_LARGEST_ANGLE = 7.0  # rad
POSE_COLUMNS = "r11..r33, qx,qy,qz,qw or q1..q6"


class Columns(NamedTuple):
    """A table's numbers, by the groups of columns that it has."""

    path: str
    lines: list[int]
    groups: dict[tuple[str, ...], FloatArray]

    def require(self, group: tuple[str, ...]) -> FloatArray:
        if group not in self.groups:
            raise InputError(f"has no column{'s' * (len(group) > 1)} {', '.join(group)}", self.path)
        return self.groups[group]

    def wrenches(self) -> FloatArray:
        force = self.require(FORCE)
        return np.hstack([force, self.groups.get(TORQUE, np.zeros_like(force))])

    def rotations(self) -> FloatArray | None:
        """Those of the sensor's own axes in the world's, if the table gives them."""
        if QUATERNION in self.groups and MATRIX not in self.groups:
            quaternions = self.groups[QUATERNION]
            self._refuse(
                np.abs(np.linalg.norm(quaternions, axis=1) - 1.0) > _ROUNDING, "qx,qy,qz,qw is not of length 1"
            )
            return np.array([rotation_of(quaternion) for quaternion in quaternions.tolist()])
        if MATRIX not in self.groups:
            return None
        matrices = self.groups[MATRIX].reshape(-1, 3, 3)
        crooked = np.abs(matrices @ matrices.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2)) > _ROUNDING
        self._refuse(crooked | (np.linalg.det(matrices) < 0.0), "r11..r33 is not a rotation")
        return matrices

    def joints(self) -> FloatArray | None:
        if JOINTS in self.groups:
            too_large = np.abs(self.groups[JOINTS]).max(axis=1) > _LARGEST_ANGLE
            self._refuse(too_large, "q1..q6 are radians; for degrees, name the columns q1_deg..q6_deg")
        return self.groups.get(JOINTS)

    def _refuse(self, bad: np.ndarray, cause: str) -> None:
        if bad.any():
            raise InputError(cause, f"{self.path}:{self.lines[int(bad.argmax())]}")


def read_columns(path: str, max_rows: int) -> Columns:
    known = [name for spellings in _SPELLINGS.values() for spelling in spellings for name in spelling]
    with Table(path, dict.fromkeys(known)) as table:
        found = {
            group: max(spellings, key=lambda spelling: len(set(spelling) & set(table.columns)))
            for group, spellings in _SPELLINGS.items()
        }
        found = {group: spelling for group, spelling in found.items() if set(spelling) & set(table.columns)}
        lines: list[int] = []
        rows: list[list[float]] = []
        for line, values in table.rows([name for spelling in found.values() for name in spelling]):
            if isinstance(values, InputError):
                raise values
            if len(rows) == max_rows:
                raise InputError(f"has more than the limit of {max_rows:,} rows", path)
            lines.append(line)
            rows.append(values)
    if not rows:
        raise InputError("has no rows", path)
    groups = dict(zip(found, np.split(np.array(rows), np.cumsum(list(map(len, found)))[:-1], axis=1), strict=True))
    if found.get(JOINTS) == _DEGREES:
        groups[JOINTS] = np.radians(groups[JOINTS])
    return Columns(path, lines, groups)
