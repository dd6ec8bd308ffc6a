"""The columns that a command reads and writes, and how `fk` and `jacobian` turn the one into the other."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from puma560.kinematics.arguments import components, source_arm, units, within_ranges
from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_kinematics import Puma560, checks
from puma560_kinematics.poses import POSE_FORMS, pose_to_numbers
from puma560_kinematics.tables.vocabulary import ANGLES, JOINTS, Layout


class Remark(NamedTuple):
    """On one row of the input."""

    kind: str  # "bad", "unsolved", "jump" or "note"
    cell: str  # for the column `error`. None of the user's text is copied there
    message: str


class Answers(NamedTuple):
    """The output's rows for a block of the input, by columns."""

    lines: NDArray[np.int64]  # each of the input's may come any number of times
    numbers: FloatArray
    labels: list[NDArray[Any]]  # the columns after the numbers, of flags or of bytes
    remarks: dict[int, Remark]  # by line


class Converter(Protocol):
    layouts: list[Layout]  # the sets of components that it can read, the usual one first
    header: list[str]

    def convert(self, lines: NDArray[np.int64], items: FloatArray) -> Answers:
        """`items` are the angles or the poses on these lines."""

    def closing_notes(self) -> list[str]:
        return []


class FkConverter(Converter):
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        self._arm, self._source, self._tolerance = arm, source_arm(args), args.tolerance
        if self._source:
            self._source.convert(np.zeros(6), arm, tolerance=args.tolerance)  # to be refused before a row is written
        self._forms = args.forms or POSE_FORMS
        names = [*(JOINTS if self._source else ()), *components(self._forms)]
        if doubled := [name for name in names if names.count(name) > 1]:
            raise InputError(f"would give two columns the name {doubled[0]}; choose one position's form", "--forms")
        self._units = units(names, args.deg)
        self.layouts = [JOINTS]
        self.header = [*with_units(names, args.deg), "within_limits"]

    def convert(self, lines: NDArray[np.int64], items: FloatArray) -> Answers:
        q = self._source.convert(items, self._arm, tolerance=self._tolerance) if self._source else items
        numbers = pose_to_numbers(self._arm.fk(q), self._forms)
        numbers = (np.hstack([q, numbers]) if self._source else numbers) / self._units
        return Answers(lines, numbers, [np.asarray(within_ranges(self._arm, q).all(axis=1))], {})


class JacobianConverter(Converter):
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        self._arm, self._frame = arm, args.frame
        self._twist = args.twist and checks.numbers(args.twist, "--twist", (6,)).tolist()
        self.layouts = [JOINTS]
        self.header = [f"j{row}{column}" for row in "123456" for column in "123456"]
        self.header += ["determinant", "manipulability", "shoulder_distance", "elbow_distance", "wrist_distance"]
        if self._twist:
            self.header += [f"{name}{index}" for name in ("qd", "residual") for index in "123456"]

    def convert(self, lines: NDArray[np.int64], items: FloatArray) -> Answers:
        return Answers(lines, np.array([self._cells(q) for q in items]), [], {})

    def _cells(self, q: FloatArray) -> list[float]:
        standing = self._arm.singularities(q)
        cells: list[float] = (self._arm.jacobian(q, self._frame) + 0.0).ravel().tolist()
        cells += [standing.determinant, standing.manipulability]
        cells += [standing.shoulder.distance, standing.elbow.distance, standing.wrist.distance]
        if self._twist:
            rates = self._arm.joint_rates(q, self._twist, self._frame)
            cells += [*rates.qd.tolist(), *rates.residual.tolist()]
        return cells


def with_units(names: Sequence[str], degrees: bool) -> list[str]:
    return [f"{name}_deg" if degrees and name in ANGLES else name for name in names]
