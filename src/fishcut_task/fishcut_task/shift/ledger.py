"""A shift's files: a folder for each fish, and a row for each in summary.csv."""

from __future__ import annotations

import re
from pathlib import Path

from fishcut_task.results import summary
from fishcut_task.results.folder import make_room, replace_file
from fishcut_task.results.report import Report

_HEADER = summary.csv_text([], summary.SHIFT_COLUMNS, with_header=True).encode()


class Ledger:
    """It goes on from an earlier shift in the same `folder`, so no name is used twice and no row is lost."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.rows: dict[str, Report] = {}  # of this shift, by the fish's folder
        self._earlier: bytes | None = None  # summary.csv as it was found

    def next_name(self) -> str:
        """After any that a folder or a row has."""
        taken = [
            *self.rows,
            *(path.name for path in self.folder.glob("fish-*")),
            *self._found().decode("latin-1").split(","),
        ]
        numbers = [int(found[1]) for name in taken if (found := re.fullmatch(r"fish-([0-9]{4,9})", name))]
        return f"fish-{max([len(self.rows), *numbers]) + 1:04d}"

    def note(self, report: Report, name: str, **more: str) -> None:
        """Add the row of the fish in that folder, or replace it."""
        self.rows[name] = {key: report.get(key) for key in summary.SHIFT_COLUMNS} | {"folder": name, **more}

    def text(self) -> bytes:
        rows = summary.csv_text(self.rows.values(), summary.SHIFT_COLUMNS, with_header=False)
        return (self._earlier or _HEADER) + rows.encode(errors="replace")

    def write(self) -> dict[str, str]:
        """Returns the cause of a failure, by path."""
        if self._earlier is None:
            found = self._found()
            goes_on = found.startswith(_HEADER.strip()) and found.endswith(b"\n")
            make_room(self.folder, [] if goes_on else [summary.NAME])
            self._earlier = found if goes_on else b""
        return replace_file(self.folder / summary.NAME, self.text())

    def _found(self) -> bytes:
        path = self.folder / summary.NAME
        return path.read_bytes() if path.is_file() else b""
