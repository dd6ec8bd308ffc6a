"""How `ik` turns a table of poses into one of angles, and what it says of a path."""

from __future__ import annotations

import argparse

import numpy as np
from numpy.typing import NDArray

from puma560.kinematics.arguments import given_checker, given_forms, given_labels, given_seed, units
from puma560.kinematics.converters import Answers, Converter, Remark, with_units
from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_kinematics import Puma560
from puma560_kinematics.bulk import BulkSolver
from puma560_kinematics.codes import LABELS
from puma560_kinematics.jumps import describe_jump_from_seed
from puma560_kinematics.results import BRANCH_LABELS, describe_miss
from puma560_kinematics.tables.vocabulary import JOINTS, POSE_LAYOUTS
from puma560_kinematics.tolerances import SMALL_STEP, SURELY_NOT_METRES

_SINGULAR = np.array([" ".join(part for bit, part in enumerate(LABELS) if bits >> bit & 1) for bits in range(8)], bytes)


class IkConverter(Converter):
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        if forms := given_forms(args):
            raise InputError("is for one pose; a file's columns must give the whole of each", f"--{forms[0]}")
        self._arm, self._seed, self._follow = arm, given_seed(args), args.follow
        choice = self._seed, not args.ignore_limits, given_labels(args), given_checker(arm, args)
        self._solver = BulkSolver(arm, *choice, every=args.all, follow=args.follow)
        self._units = units(JOINTS, args.deg)
        self._last: tuple[FloatArray, int] | None = None  # the angles and the branch at which the path has arrived
        self._inexact, self._worst = 0, (0.0, 0.0)
        self._in_other_unit = False
        self.layouts = list(POSE_LAYOUTS)
        self.header = [*with_units(JOINTS, args.deg), *LABELS, "within_limits", "singular"]

    def convert(self, lines: NDArray[np.int64], items: FloatArray) -> Answers:
        rows, q, branches, flags, failures, misses = self._solver.solve(items)
        remarks = self._breaks(lines[rows].tolist(), q, branches) if self._follow and len(q) else {}
        for row, failure in failures.items():
            remarks[int(lines[row])] = Remark("unsolved", failure.cause, f"no solution: {failure}")
            self._in_other_unit |= failure.cause == "too_far" and failure.excess > SURELY_NOT_METRES
        metres, radians = zip(self._worst, *misses, strict=True)
        self._inexact, self._worst = self._inexact + len(misses), (max(metres), max(radians))
        labels = [np.array(names, bytes)[np.sign(branches & bit)] for bit, names in LABELS.values()]
        return Answers(lines[rows], q / self._units, [*labels, flags & 0o77 == 0, _SINGULAR[flags >> 6]], remarks)

    def closing_notes(self) -> list[str]:
        inexact = f"inexact answers: {self._inexact:,}. At worst, a pose was {describe_miss(self._worst)}"
        unit = "positions are in metres unless a unit is named, as in x_mm or --columns x=x_mm,y=y_mm,z=z_mm"
        return [inexact] * bool(self._inexact) + [unit] * self._in_other_unit

    def _breaks(self, lines: list[int], q: FloatArray, branches: NDArray[np.int64]) -> dict[int, Remark]:
        """Where this part of the path jumps, or passes into another branch of the arm."""
        start, start_branch = self._last or (q[0], branches[0])
        before, was = np.vstack([start, q[:-1]]), np.append(start_branch, branches[:-1])
        large, crossing = np.abs(q - before).max(axis=1) > SMALL_STEP, branches >> 1 != was >> 1
        jumps = {row: self._arm.jump(before[row], q[row]) for row in np.flatnonzero(large | crossing).tolist()}
        if self._last is None and self._seed is not None:
            jumps[0] = describe_jump_from_seed(self._arm, self._seed, q[0])
        self._last = q[-1], branches[-1]
        remarks = {}
        for row, jump in jumps.items():
            if jump:
                remarks[lines[row]] = Remark("jump", f"jump: {jump.replace('°', ' deg')}", jump)
            elif crossing[row]:
                change = f"from {BRANCH_LABELS[was[row]]} to {BRANCH_LABELS[branches[row]]}"
                remarks[lines[row]] = Remark("note", "", f"note: the arm changes branch at a singularity, {change}")
        return remarks
