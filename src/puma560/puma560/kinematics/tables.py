"""A CSV file of answers, converted a chunk of rows at a time so that memory stays flat."""

from __future__ import annotations

import argparse
import itertools
import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

import numpy as np
from tqdm import tqdm

from puma560.kinematics.converters import CONVERTERS, Cells, Converter, Outcome
from puma560_common import InputError
from puma560_common.inputs.csv_files import Row, Table
from puma560_common.trajectory import FloatArray
from puma560_kinematics import NoSolution, Puma560
from puma560_kinematics.tables.columns import find_columns, known_columns

_CHUNK = 1000  # rows
_MAX_REPORTED = 100  # rows named on standard error; the output marks every one


def convert(path: str, arm: Puma560, args: argparse.Namespace, out: TextIO) -> int:
    """Write a row for each row of the file. Returns 2 if any was bad, else 1 if any had no solution, else 0."""
    converter = CONVERTERS[args.kinematics](arm, args)
    with Table(path, known_columns(converter.layouts), converter.layouts[0]) as table:
        layout, names, units = find_columns(table, converter.layouts, args.deg)
        if args.out and Path(args.out).is_file() and Path(args.out).samefile(path):
            raise InputError("is also the input, which would be lost", args.out)
        rows = table.rows(names)
        first = next(rows, None)
        if first is None:
            raise InputError("has a header but no rows", path)
        header = ["line", *converter.header, "error"]
        tally: Counter[str] = Counter()
        outcomes = _outcomes(_with_progress(itertools.chain([first], rows), table), converter, layout, units, path)
        (_write_json if args.json else _write_csv)(header, _output_rows(outcomes, len(header), path, tally), out)
    if tally["bad"] or tally["unsolved"]:
        _report(f"{path}: of {tally.total():,} rows, {tally['bad']:,} bad and {tally['unsolved']:,} with no solution")
    return 2 if tally["bad"] else 1 if tally["unsolved"] else 0


def _with_progress(rows: Iterator[Row], table: Table) -> Iterator[list[Row]]:
    size = Path(table.path).stat().st_size or None  # a pipe has none
    with tqdm(total=size, unit="B", unit_scale=True, delay=0.5, leave=False, disable=None) as bar:
        while chunk := list(itertools.islice(rows, _CHUNK)):
            yield chunk
            bar.update(table.bytes_read - bar.n)


def _outcomes(
    chunks: Iterable[list[Row]], converter: Converter, layout: Sequence[str], units: FloatArray, path: str
) -> Iterator[tuple[int, Outcome | InputError]]:
    for chunk in chunks:
        good = [(line, values) for line, values in chunk if not isinstance(values, InputError)]
        answers = dict(_convert_rows(good, converter, layout, units, path))
        for line, values in chunk:
            yield line, values if isinstance(values, InputError) else answers[line]


def _convert_rows(
    rows: list[tuple[int, list[float]]], converter: Converter, layout: Sequence[str], units: FloatArray, path: str
) -> Iterator[tuple[int, Outcome | InputError]]:
    """All at once; if the library objects to one of them, each half in turn, until that row stands alone."""
    if not rows:
        return
    lines, values = zip(*rows, strict=True)
    try:
        outcomes = converter.convert(layout, np.array(values) * units)
    except InputError as error:
        if len(rows) == 1:
            yield lines[0], InputError(f"{error.place.partition('[')[0]} {error.cause}", f"{path}:{lines[0]}")
            return
        for half in (rows[: len(rows) // 2], rows[len(rows) // 2 :]):
            yield from _convert_rows(half, converter, layout, units, path)
    else:
        yield from zip(lines, outcomes, strict=True)


def _output_rows(
    outcomes: Iterable[tuple[int, Outcome | InputError]], width: int, path: str, tally: Counter[str]
) -> Iterator[Cells]:
    """A row that has no answer keeps its place, with the cause as a fixed word: none of the user's text is copied."""
    for line, outcome in outcomes:
        if isinstance(outcome, list):
            tally["good"] += 1
            for cells in outcome:
                yield [line, *cells, None]
            continue
        unsolved = isinstance(outcome, NoSolution)
        tally["unsolved" if unsolved else "bad"] += 1
        if tally["unsolved"] + tally["bad"] <= _MAX_REPORTED:
            _report(f"{path}:{line}: no solution: {outcome}" if unsolved else str(outcome))
        yield [line, *[None] * (width - 2), outcome.cause if unsolved else "bad_row"]


def _report(message: str) -> None:
    tqdm.write(f"puma560: {message}", file=sys.stderr)


def _write_csv(header: list[str], rows: Iterable[Cells], out: TextIO) -> None:
    out.write(",".join(header) + "\n")
    for cells in rows:
        out.write(",".join([_text(cell) for cell in cells]) + "\n")


def _text(cell: float | str | None) -> str:
    if type(cell) is float:
        # Twelve decimals keep the 1e-9 promise through a file, and hide the rounding error in a 0 or a 180.
        text = f"{cell:.12f}".rstrip("0").rstrip(".")
        return "0" if text == "-0" else text
    return "" if cell is None else str(cell).lower()


def _write_json(header: list[str], rows: Iterable[Cells], out: TextIO) -> None:
    for separator, cells in zip(itertools.chain(["["], itertools.repeat(",")), rows, strict=False):
        out.write(f"{separator}\n{json.dumps(dict(zip(header, cells, strict=True)))}")
    out.write("\n]\n")
