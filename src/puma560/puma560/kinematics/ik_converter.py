"""How `ik` turns a table of poses into one of angles, and follows a path."""

from __future__ import annotations

import argparse

import numpy as np
from numpy.typing import NDArray

from puma560.kinematics.arguments import given_forms, given_seed, solver, units
from puma560.kinematics.converters import Answers, Converter, Remark, with_units
from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_kinematics import NoSolution, Puma560, Solution, Solutions
from puma560_kinematics.codes import LABELS
from puma560_kinematics.jumps import SMALL_STEP, describe_jump_from_seed
from puma560_kinematics.results import describe_miss, flags_of
from puma560_kinematics.tables.vocabulary import JOINTS, POSE_LAYOUTS

_SINGULAR = np.array([" ".join(part for bit, part in enumerate(LABELS) if bits >> bit & 1) for bits in range(8)], bytes)


class IkConverter(Converter):
    def __init__(self, arm: Puma560, args: argparse.Namespace) -> None:
        if forms := given_forms(args):
            raise InputError("is for one pose; a file's columns must give the whole of each", f"--{forms[0]}")
        self._arm, self._args, self._solve = arm, args, solver(arm, args)
        self._seed, self._units = given_seed(args), units(JOINTS, args.deg)
        self._last: Solution | None = None  # of the path so far
        self._rounded, self._worst = 0, (0.0, 0.0)
        self._in_other_unit = False
        self.layouts = list(POSE_LAYOUTS)
        self.header = [*with_units(JOINTS, args.deg), *LABELS, "within_limits", "singular"]

    def convert(self, lines: NDArray[np.int64], items: FloatArray) -> Answers:
        solved: list[int] = []
        chosen: list[Solution] = []
        remarks = {}
        start, solve, follow, every = self._last, self._solve, self._args.follow, self._args.all
        for line, pose in zip(lines.tolist(), items, strict=True):
            solutions = solve(pose, self._seed)
            if solutions.failure:
                remarks[line] = self._unsolved(solutions.failure)
            elif every:
                solved += [line] * len(solutions)
                chosen += solutions
            else:
                solved.append(line)
                chosen.append(self._step(solutions) if follow else solutions[0])
        q = np.array([solution.q for solution in chosen]).reshape(-1, 6)
        branches = np.array([solution.branch for solution in chosen], int)
        if follow and chosen:
            remarks |= self._breaks(start, solved, chosen, q, branches)
        self._note_misses(chosen)
        flags = np.array(flags_of(chosen), int)
        labels = [np.array(names, bytes)[(branches & bit > 0).astype(int)] for bit, names in LABELS.values()]
        return Answers(
            np.array(solved, np.int64), q / self._units, [*labels, flags & 0o77 == 0, _SINGULAR[flags >> 6]], remarks
        )

    def closing_notes(self) -> list[str]:
        notes = [
            f"{self._rounded:,} of the answers are not exact; the worst pose was {describe_miss(self._worst)}"
        ] * bool(self._rounded)
        return notes + ["for another unit, name it, as in x_mm or --columns x=x_mm,y=y_mm,z=z_mm"] * self._in_other_unit

    def _unsolved(self, failure: NoSolution) -> Remark:
        self._in_other_unit |= failure.cause == "too_far" and failure.excess > 5.0
        return Remark("unsolved", failure.cause, f"no solution: {failure}")

    def _step(self, solutions: Solutions) -> Solution:
        """The nearest solution; but if the path must jump, one that keeps the shoulder and the elbow as they are."""
        nearest, last = solutions[0], self._last
        if last and nearest.branch >> 1 != last.branch >> 1 and np.abs(nearest.q - last.q).max() > SMALL_STEP:
            kept = (solution for solution in solutions if solution.branch >> 1 == last.branch >> 1)
            nearest = nearest if {"shoulder", "elbow"} & set(last.singular) else next(kept, nearest)
        self._last, self._seed = nearest, nearest.q
        return nearest

    def _breaks(
        self, start: Solution | None, lines: list[int], path: list[Solution], q: FloatArray, branches: NDArray[np.int64]
    ) -> dict[int, Remark]:
        """Where this part of the path jumps, or passes into another branch of the arm."""
        previous = [start or path[0], *path]
        large = np.abs(np.diff(q, axis=0, prepend=previous[0].q[None])).max(axis=1) > SMALL_STEP
        crossing = np.diff(branches >> 1, prepend=previous[0].branch >> 1) != 0
        jumps = {row: self._arm.jump(previous[row].q, q[row]) for row in np.flatnonzero(large | crossing).tolist()}
        if start is None and self._args.seed:
            jumps[0] = describe_jump_from_seed(self._arm, self._args.seed * self._units, q[0])
        remarks = {}
        for row, jump in jumps.items():
            if jump:
                remarks[lines[row]] = Remark("jump", f"jump: {jump.replace('°', ' deg')}", jump)
            elif crossing[row]:
                change = f"from {previous[row].label} to {path[row].label}"
                remarks[lines[row]] = Remark("note", "", f"note: the arm passes through a singularity, {change}")
        return remarks

    def _note_misses(self, chosen: list[Solution]) -> None:
        misses = [miss for solution in chosen if (miss := solution.miss) != (0.0, 0.0)]
        self._rounded += len(misses)
        metres, radians = zip(self._worst, *misses, strict=True)
        self._worst = max(metres), max(radians)
