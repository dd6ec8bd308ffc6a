"""summary.csv: a row for each of many jobs or fish."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from fishcut_task.results.report import Report

NAME = "summary.csv"
COLUMNS = (
    "simulated_fish",
    "strategy",
    "outcome",
    "yield",
    "max_bone_penetration_mm",
    "cycle_time_s",
    "max_force_n",
    "format_version",
)
SHIFT_COLUMNS = (*COLUMNS, "started", "lot", "folder", "share_of_fish")
_FORMULA = tuple("=+-@")  # a spreadsheet would work out a cell that begins so


def csv_text(reports: Iterable[Report], columns: Sequence[str], *, with_header: bool) -> str:
    rows = [columns] * with_header + [[_inert(report.get(column)) for column in columns] for report in reports]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA) else cell
