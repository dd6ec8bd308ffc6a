"""`Puma560.ik` for the rows of a table, without making objects for those that the kernel can answer alone."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from puma560_common.trajectory import FloatArray
from puma560_kinematics.arm import Puma560
from puma560_kinematics.codes import COUNT_BITS, COUNT_MASK, DOWN, LEFT, NEAREST_ONLY, range_options
from puma560_kinematics.kernels import single
from puma560_kinematics.kernels.table_flags import flag_rows
from puma560_kinematics.results import NoSolution, Solution, Solutions, branches_with
from puma560_kinematics.tolerances import SMALL_STEP

if TYPE_CHECKING:
    from puma560_collision import CollisionChecker

_ARM_BITS = (LEFT | DOWN) << COUNT_BITS  # of a listing's first solution


class Solved(NamedTuple):
    """The arrays have an entry for each solution, pose after pose."""

    poses: NDArray[np.intp]  # the index of its pose
    q: FloatArray
    branches: NDArray[np.int64]
    flags: NDArray[np.int64]  # as the `Examiner` gives them
    failures: dict[int, NoSolution]  # by pose
    misses: list[tuple[float, float]]  # of the solutions that are not exact


class BulkSolver:
    """Gives each pose's nearest solution, or `every` one. To `follow` is to seed each pose with the last answer."""

    def __init__(
        self,
        arm: Puma560,
        seed: FloatArray | None,
        respect_limits: bool,
        labels: dict[str, str | None],
        avoid: CollisionChecker | None,
        *,
        every: bool,
        follow: bool,
    ) -> None:
        self._arm, self._seed, self._limits, self._labels, self._avoid = arm, seed, respect_limits, labels, avoid
        self._every, self._follow = every, follow
        self._arm_bits = -1  # of the path so far

    def solve(self, poses: FloatArray) -> Solved:
        """`poses` must be exactly rigid, and may carry on from those of the last call."""
        listings: list[int] = []
        tables, failures, misses = np.empty((len(poses), 8, 6)), {}, []
        kernel, packed, follow, checked = single.ik, self._arm._packed, self._follow, self._avoid is not None
        seed, options = self._arguments()
        for pose, table in zip(poses, tables, strict=True):
            listing = kernel(packed, pose, seed, options, table)
            if listing < 0 or not listing & COUNT_MASK or checked or (follow and listing & _ARM_BITS != self._arm_bits):
                found = self._arm.ik(pose, self._seed, self._limits, avoid=self._avoid, **self._labels)
                kept = found[:] if self._every or not found else [self._choose(found)]
                listing = len(kept) + sum(solution.branch << COUNT_BITS + 3 * row for row, solution in enumerate(kept))
                table[: len(kept)] = np.reshape([solution.q for solution in kept], (-1, 6))
                misses += [solution.miss for solution in kept if any(solution.miss)]
                if found.failure:
                    failures[len(listings)] = found.failure
                seed, options = self._arguments()
            elif follow:
                seed = self._seed = table[0]
            listings.append(listing)
        codes, rows = np.array(listings)[:, None], np.arange(8 if self._every else 1)
        listed = rows < codes & COUNT_MASK
        q, branches = tables[:, : len(rows)][listed], (codes >> COUNT_BITS + 3 * rows & 7)[listed]
        flags = np.empty(len(q), np.int64)
        flag_rows(packed, q.ravel(), flags)
        return Solved(listed.nonzero()[0], q, branches, flags, failures, misses)

    def _arguments(self) -> tuple[FloatArray, int]:
        options = branches_with(**self._labels) | range_options(self._limits, self._seed is not None)
        return np.zeros(6) if self._seed is None else self._seed, options | NEAREST_ONLY * (not self._every)

    def _choose(self, found: Solutions) -> Solution:
        """The nearest; but if a path must jump, a solution that leaves the shoulder and the elbow as they are."""
        chosen = found[0]
        if self._follow:
            if self._seed is not None and np.abs(chosen.q - self._seed).max() > SMALL_STEP and self._clear_of_edges():
                same_arm = (
                    solution for solution in found if solution.branch << COUNT_BITS & _ARM_BITS == self._arm_bits
                )
                chosen = next(same_arm, chosen)
            self._seed, self._arm_bits = chosen.q, chosen.branch << COUNT_BITS & _ARM_BITS
        return chosen

    def _clear_of_edges(self) -> bool:
        """At the shoulder's or the elbow's singularity the path is on two branches at once."""
        return self._seed is not None and not single.flags(self._arm._packed, self._seed) >> 6 & 0b11
