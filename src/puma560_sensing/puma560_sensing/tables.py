"""Wrenches and orientations in CSV files."""

from __future__ import annotations

import logging
from typing import NamedTuple

import numpy as np

from puma560_common.errors import InputError
from puma560_common.geometry import rotation_of
from puma560_common.inputs.csv_files import whole
from puma560_common.trajectory import FloatArray
from puma560_kinematics import pose_from
from puma560_kinematics.tables.columns import ComponentTable
from puma560_kinematics.tables.vocabulary import FORCE, JOINTS, MATRIX, QUATERNION, ROTVEC, RPY, TORQUE
from puma560_kinematics.tables.vocabulary import TIME as TIME

_GROUPS = (FORCE, TORQUE, TIME, MATRIX, QUATERNION, JOINTS)
_LAST_RESORTS = {RPY: "rpy", ROTVEC: "rotvec"}  # for the orientation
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


def read_columns(path: str, max_rows: int, columns: str = "") -> Columns:
    with ComponentTable(path, [*_GROUPS, *_LAST_RESORTS], columns=columns) as table:
        found = [group for group in _GROUPS if _is_meant(table, group)]
        if not {MATRIX, QUATERNION, JOINTS} & set(found):
            found += [group for group in _LAST_RESORTS if all(map(table.candidates, group))][:1]
        # A logger may write a quantity in two units.
        blocks = table.read(sum(found, ()) or FORCE, first_of_two=True)
        lines, values = whole(blocks, max_rows, path)
    if not lines:
        raise InputError("has no rows", path)
    groups = dict(zip(found, np.split(values, np.cumsum(list(map(len, found)))[:-1], axis=1), strict=True))
    for group in _LAST_RESORTS.keys() & found:
        if group == RPY and (large := np.abs(groups[group]).max(axis=1) > _LARGEST_ANGLE).any():
            cause = "roll, pitch and yaw are radians; for degrees, name the columns as in roll_deg"
            raise InputError(cause, f"{path}:{lines[int(large.argmax())]}")
        groups[MATRIX] = pose_from(**{_LAST_RESORTS[group]: groups[group]})[:, :3, :3].reshape(-1, 9)
    for warning in table.warnings:
        logging.getLogger(__name__).warning(warning)
    return Columns(path, lines, groups)


def _is_meant(table: ComponentTable, group: tuple[str, ...]) -> bool:
    """Whether a group is whole, or is begun under our own names, so that the rest must be missing by mistake."""
    found = [meant for component in group for _, meant in table.candidates(component)[:1]]
    return len(found) == len(group) or any(meant.rank == 0 for meant in found)
