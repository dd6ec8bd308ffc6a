"""Which fish and which side a job belongs to, and what must happen before the next."""

from __future__ import annotations

from datetime import datetime
from enum import Enum, auto
from pathlib import Path

from fishcut_task.choices import MAX_SHIFT
from fishcut_task.results.both_sides import FISH_FILES, is_off, side_folder, whole_fish_report
from fishcut_task.results.folder import make_room
from fishcut_task.results.report import Report, Setup
from fishcut_task.shift.ledger import Ledger
from puma560_common import InputError
from puma560_common.outcomes import COMPLETED, REFUSED

_MAX_LOT = 100  # characters


class Stage(Enum):
    """What the fish on the board waits for, between jobs."""

    READY = auto()  # its first cut
    TURN = auto()  # to be turned over
    FAILED = auto()  # another try, or to be given up
    DONE = auto()  # to be taken off


class Shift:
    """`count` fish, or with 0 as many as the operator asks for. Each has that many `sides` to be cut.

    Without a `count` or a `lot`, results go to `folder` itself, until the operator asks for another fish.
    """

    def __init__(self, folder: Path, sides: int = 1, count: int = 0, lot: str = "") -> None:
        if not 0 <= count <= MAX_SHIFT:
            raise InputError(f"a shift has 1 to {MAX_SHIFT:,} fish, not {count}", "count")
        if len(lot) > _MAX_LOT or not lot.isprintable():
            raise InputError(f"expected one line of at most {_MAX_LOT} characters", "lot")
        self.ledger, self.sides, self.count, self.lot = Ledger(folder), sides, count, lot
        self.is_numbered = bool(count or lot)
        self.stage, self.number, self.side = Stage.READY, 1, 1
        self.report: Report | None = None  # of the last job, or of its whole fish
        self.setup: Setup | None = None  # of the last job that moved
        self.folder = self.job_folder = folder  # of the last fish, and of its last job
        self._name = self._started = ""  # of the fish on the board, once a job has begun on it
        self._reports: list[Report] = []  # the newest of each of its sides

    @property
    def is_last_fish(self) -> bool:
        return self.number >= max(self.count, 1)

    @property
    def completed(self) -> int:
        return sum(row["outcome"] == COMPLETED for row in self.ledger.rows.values())

    def next_fish(self, *, numbered: bool = True) -> None:
        self.is_numbered |= numbered
        self.stage, self.number, self.side = Stage.READY, self.number + 1, 1
        self._name, self._reports = "", []
        if not self.is_numbered:
            self.ledger.rows.clear()

    def begin_job(self, setup: Setup, outcome: str = "") -> Path | None:
        """Where its results go. A job that has already ended gives its `outcome`."""
        if outcome == REFUSED and (self.is_numbered or self.sides > 1):
            return None
        was_replaced = self.stage is Stage.FAILED and setup is not self.setup and setup.fish and self.side == 1
        if self.stage is Stage.DONE or was_replaced:
            self.next_fish(numbered=self.sides > 1)
        if not self._name:
            self._name = self.ledger.next_name() if self.is_numbered else "."
            self._started = datetime.now().astimezone().isoformat(timespec="seconds")
        self.setup, self.folder = setup, self.ledger.folder / self._name
        self.job_folder = side_folder(self.folder, self.side) if self.sides > 1 else self.folder
        if self.sides > 1 and not self._reports:
            make_room(self.folder, FISH_FILES)
        return self.job_folder

    def end_job(self, report: Report) -> Report:
        """Returns the report of the whole fish so far."""
        self.report = report
        if report["outcome"] == REFUSED:
            return report
        self._reports[self.side - 1 :] = [report]
        self.stage = Stage.DONE if report["outcome"] == COMPLETED else Stage.FAILED
        if self.sides > 1:
            if self.side == 1 and is_off(report):
                self.stage, self.side = Stage.TURN, 2
            self.report = report = whole_fish_report(self._reports, self.folder)
        self.ledger.note(report, self._name, started=self._started, lot=self.lot)
        if self.is_numbered:
            report["unwritten"] |= self.ledger.write()
        return report
