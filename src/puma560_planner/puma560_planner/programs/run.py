"""Running a motion program through the planner, against a simulated clock."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray
from puma560_planner.moves import MoveRefused
from puma560_planner.notes import summarise
from puma560_planner.planner import Planner
from puma560_planner.programs.program_file import Program
from puma560_planner.tick import timeline

MAX_SAMPLES = 1_000_000  # over two hours at the default rate


class Run:
    """A program that has been checked; raises `Refused` if it cannot be run. Iterate for rows of t, q and qd."""

    def __init__(self, program: Program) -> None:
        self.planner = Planner(program.arm, program.settings)
        self.planner.reset(program.start, 0.0)
        try:
            self._piece = self.planner.start(program.moves, 0.0)
        except MoveRefused as refusal:
            raise Refused(f"{program.places[refusal.index]}: {refusal.cause}") from None
        goal = self.planner._goal
        if goal and goal.route.least_duration * program.settings.rate > MAX_SAMPLES:
            raise Refused(
                f"the program would take over the limit of {MAX_SAMPLES:,} samples; raise a speed, or lower the rate"
            )
        self.notes = summarise(self.planner.status.notes, program.places.__getitem__)

    def __iter__(self) -> Iterator[FloatArray]:
        """One row a tick, read off the pieces as the controller would."""
        for tick in itertools.count():
            now = tick / self.planner.settings.rate
            self._piece = self.planner.tick(now) or self._piece
            yield np.concatenate([[now], *timeline.sample_piece(self._piece, now)])
            if not self.planner.status.active:
                return
