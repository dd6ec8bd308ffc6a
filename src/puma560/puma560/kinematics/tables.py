"""A CSV file of answers, converted a block of rows at a time so that memory stays flat."""

from __future__ import annotations

import argparse
import itertools
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TextIO

import numpy as np
from tqdm import tqdm

from puma560.kinematics.converters import Answers, Converter, FkConverter, JacobianConverter, Remark
from puma560.kinematics.ik_converter import IkConverter
from puma560.kinematics.writing import csv_rows, json_rows
from puma560_common import InputError
from puma560_common.inputs.csv_files import Block
from puma560_kinematics import Puma560
from puma560_kinematics.tables.columns import ComponentTable
from puma560_kinematics.tables.poses import angles_in, poses_in
from puma560_kinematics.tables.vocabulary import JOINTS, Layout

_CONVERTERS: dict[str, Callable[[Puma560, argparse.Namespace], Converter]] = {
    "fk": FkConverter,
    "ik": IkConverter,
    "jacobian": JacobianConverter,
}
_MAX_REPORTED = 100  # rows named on standard error; the output marks every one


def convert(path: str, arm: Puma560, args: argparse.Namespace, out: TextIO) -> int:
    """Answer each row of the file. Returns 2 if any was bad, else 1 if any jumps or has no solution, else 0."""
    converter = _CONVERTERS[args.kinematics](arm, args)
    layouts = converter.layouts
    with ComponentTable(path, layouts, columns=args.columns, degrees=args.deg, bare=layouts[0]) as table:
        layout = table.layout()
        blocks = (block for block in table.read(layout) if len(block.lines) or block.errors)
        if args.out and Path(args.out).is_file() and Path(args.out).samefile(path):
            raise InputError("is also the input, which would be lost", args.out)
        first = next(blocks, None)
        if first is None:
            raise InputError("has a header but no rows", path)
        tally: Counter[str] = Counter()
        answers = _answers(_with_progress(itertools.chain([first], blocks), table), converter, layout, path, tally)
        (_write_json if args.json else _write_csv)(["line", *converter.header, "error"], answers, out)
    for note in converter.closing_notes():
        _report(f"note: {path}: {note}")
    if tally["bad"] or tally["unsolved"] or tally["jump"]:
        jumps = f"; {tally['jump']:,} with a jump" * bool(tally["jump"])
        _report(
            f"{path}: of {tally['rows']:,} rows, {tally['bad']:,} bad and {tally['unsolved']:,} with no solution{jumps}"
        )
    return 2 if tally["bad"] else 1 if tally["unsolved"] or tally["jump"] else 0


def _with_progress(blocks: Iterable[Block], table: ComponentTable) -> Iterator[Block]:
    size = Path(table.path).stat().st_size or None  # a pipe has none
    with tqdm(total=size, unit="B", unit_scale=True, delay=0.5, leave=False, disable=None) as bar:
        for block in blocks:
            while table.warnings:
                _report(f"warning: {table.warnings.pop(0)}")
            yield block
            bar.update(table.bytes_read - bar.n)


def _answers(
    blocks: Iterable[Block], converter: Converter, layout: Layout, path: str, tally: Counter[str]
) -> Iterator[Answers]:
    for block in blocks:
        lines, items, errors = angles_in(block, path) if layout == JOINTS else poses_in(block, layout, path)
        nothing = Answers(lines, np.empty((0, len(converter.header))), [], {})
        answers = converter.convert(lines, items) if len(lines) else nothing
        answers.remarks.update({line: Remark("bad", "bad_row", error.cause) for line, error in errors.items()})
        tally["rows"] += len(lines) + len(errors)
        for line, remark in sorted(answers.remarks.items()):
            budget = "notes reported" if remark.kind == "note" else "faults reported"
            tally.update([remark.kind, budget])
            if tally[budget] <= _MAX_REPORTED:
                _report(f"{path}:{line}: {remark.message}")
        yield answers


def _report(message: str) -> None:
    tqdm.write(f"puma560: {message}", file=sys.stderr)


def _write_csv(header: list[str], blocks: Iterable[Answers], out: TextIO) -> None:
    out.write(",".join(header) + "\n")
    out.writelines(map(csv_rows, blocks))


def _write_json(header: list[str], blocks: Iterable[Answers], out: TextIO) -> None:
    for separator, answers in zip(itertools.chain(["["], itertools.repeat(",")), blocks, strict=False):
        out.write(f"{separator}\n" + ",\n".join(json_rows(answers, header)))
    out.write("\n]\n")
