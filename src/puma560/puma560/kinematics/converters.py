"""For each command: the columns that it reads and writes, and how it turns the one into the other."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from puma560.kinematics.arguments import (
    ANGLES,
    JOINTS,
    components,
    given_forms,
    given_seed,
    solve,
    source_arm,
    units,
    within_ranges,
)
from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_kinematics import NoSolution, Puma560, Solution, checks
from puma560_kinematics.poses import ORIENTATION_FORMS, POSE_FORMS, POSITION_FORMS, pose_from_numbers, pose_to_numbers

Cells = list[Any]
Outcome = list[Cells] | NoSolution  # the output rows for one input row


class Converter(Protocol):
    layouts: list[tuple[str, ...]]  # the sets of components that it can read, the usual one first
    header: list[str]

    def convert(self, layout: Sequence[str], values: FloatArray) -> list[Outcome]:
        """One outcome for each row of `values`, which are in metres and radians."""


class FkConverter:
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        self._arm, self._source, self._tolerance = arm, source_arm(args), args.tolerance
        if self._source:
            self._source.convert(np.zeros(6), arm, tolerance=args.tolerance)  # to be refused before a row is written
        self._forms = args.forms or POSE_FORMS
        names = [*(JOINTS if self._source else ()), *components(self._forms)]
        if doubled := [name for name in names if names.count(name) > 1]:
            raise InputError(f"would give two columns the name {doubled[0]}; choose one position's form", "--forms")
        self._units = units(names, args.deg)
        self.layouts: list[tuple[str, ...]] = [JOINTS]
        self.header = [*_with_units(names, args.deg), "within_limits"]

    def convert(self, layout: Sequence[str], values: FloatArray) -> list[Outcome]:
        q = self._source.convert(values, self._arm, tolerance=self._tolerance) if self._source else values
        numbers = pose_to_numbers(self._arm.fk(q), self._forms)
        numbers = (np.hstack([q, numbers]) if self._source else numbers) / self._units
        fits = np.asarray(within_ranges(self._arm, q).all(axis=1))
        return [[[*cells, fit]] for cells, fit in zip(numbers.tolist(), fits.tolist(), strict=True)]


class IkConverter:
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        if forms := given_forms(args):
            raise InputError("is for one pose; a file's columns must give the whole of each", f"--{forms[0]}")
        self._arm, self._args, self._seed, self._units = arm, args, given_seed(args), units(JOINTS, args.deg)
        pairs = [(position, orientation) for position in POSITION_FORMS for orientation in ORIENTATION_FORMS]
        self._forms = {tuple(components(pair)): pair for pair in pairs}
        self.layouts = list(self._forms)
        self.header = [*_with_units(JOINTS, args.deg), "shoulder", "elbow", "wrist", "within_limits", "singular"]

    def convert(self, layout: Sequence[str], values: FloatArray) -> list[Outcome]:
        return [self._solve(pose) for pose in pose_from_numbers(values, self._forms[tuple(layout)])]

    def _solve(self, pose: FloatArray) -> Outcome:
        solutions = solve(self._arm, pose, self._seed, self._args)
        if solutions.failure:
            return solutions.failure
        if self._args.follow:
            self._seed = solutions.q[0]
        return [self._cells(solution) for solution in (solutions if self._args.all else [solutions[0]])]

    def _cells(self, solution: Solution) -> Cells:
        angles = (solution.q / self._units).tolist()
        return [*angles, *solution.label.split(), solution.within_limits, " ".join(solution.singular)]


class JacobianConverter:
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        self._arm, self._frame = arm, args.frame
        self._twist = args.twist and checks.numbers(args.twist, "--twist", (6,)).tolist()
        self.layouts: list[tuple[str, ...]] = [JOINTS]
        self.header = [f"j{row}{column}" for row in "123456" for column in "123456"]
        self.header += ["determinant", "manipulability", "shoulder_distance", "elbow_distance", "wrist_distance"]
        if self._twist:
            self.header += [f"{name}{index}" for name in ("qd", "residual") for index in "123456"]

    def convert(self, layout: Sequence[str], values: FloatArray) -> list[Outcome]:
        return [[self._cells(q)] for q in values]

    def _cells(self, q: FloatArray) -> Cells:
        standing = self._arm.singularities(q)
        cells = (self._arm.jacobian(q, self._frame) + 0.0).ravel().tolist()
        cells += [standing.determinant, standing.manipulability]
        cells += [standing.shoulder.distance, standing.elbow.distance, standing.wrist.distance]
        if self._twist:
            rates = self._arm.joint_rates(q, self._twist, self._frame)
            cells += [*rates.qd.tolist(), *rates.residual.tolist()]
        return cells


def _with_units(names: Sequence[str], degrees: bool) -> list[str]:
    return [f"{name}_deg" if degrees and name in ANGLES else name for name in names]


CONVERTERS: dict[str, Callable[[Puma560, argparse.Namespace], Converter]] = {
    "fk": FkConverter,
    "ik": IkConverter,
    "jacobian": JacobianConverter,
}
