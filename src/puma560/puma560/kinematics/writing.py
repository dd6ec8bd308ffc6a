"""Rows of answers as CSV or JSON.

Python would take a microsecond to format each number. So a block of CSV is laid out by NumPy as a matrix of bytes, with
a fixed width for each cell and zero bytes for what is not to be written.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from puma560.kinematics.converters import Answers
from puma560_common.trajectory import FloatArray

Bytes = NDArray[np.uint8]

_GROUP = 10_000  # digits are looked up four at a time
_DECIMAL_GROUPS = 3  # twelve decimals keep the 1e-9 promise through a file, and hide the rounding error in a 0 or a 180


def _digit_tables() -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Each group's four digits without its leading zeros, or else its trailing ones; then all again with them."""
    digits = np.arange(_GROUP)[:, None] // (1000, 100, 10, 1) % 10
    text = (digits + ord("0")).astype(np.uint8)
    leading, trailing = digits.cumsum(axis=1) > 0, digits[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    first, last = (np.vstack([text * kept, text]).view(np.uint32).ravel() for kept in (leading, trailing))
    return first, last


_LEADING, _TRAILING = _digit_tables()


def csv_rows(answers: Answers) -> str:
    lines, numbers, labels, remarks = answers
    count = len(lines)
    errors = np.zeros(count, "S1")
    if remarks:
        errors = np.array([remarks[line].cell if line in remarks else "" for line in lines.tolist()], bytes)
    words = [np.where(column, b"true", b"false") if column.dtype == bool else column for column in labels]
    parts = [_whole_digits(lines), _decimals(numbers).reshape(count, -1)] if count else []
    for column in (*words, errors) if count else ():
        parts += [np.full((count, 1), ord(","), np.uint8), column.view(np.uint8).reshape(count, -1)]
    text = np.hstack([*parts, np.full((count, 1), ord("\n"), np.uint8)]).tobytes().translate(None, b"\0").decode()
    if not (blank := _unanswered(answers)):
        return text
    commas = "," * (numbers.shape[1] + len(labels) + 1)
    rows = list(zip(lines.tolist(), text.splitlines(keepends=True), strict=True))
    rows += [(line, f"{line}{commas}{remarks[line].cell}\n") for line in blank]
    return "".join(row for _, row in sorted(rows, key=lambda row: row[0]))


def json_rows(answers: Answers, header: list[str]) -> list[str]:
    lines, numbers, labels, remarks = answers
    words = [(column if column.dtype == bool else column.astype(str)).tolist() for column in labels]
    rows: list[list[Any]] = [
        [line, *cells, *rest, (remarks[line].cell or None) if line in remarks else None]
        for line, cells, *rest in zip(lines.tolist(), numbers.tolist(), *words, strict=True)
    ]
    rows += [[line, *[None] * (len(header) - 2), remarks[line].cell] for line in _unanswered(answers)]
    return [json.dumps(dict(zip(header, row, strict=True))) for row in sorted(rows, key=lambda row: row[0])]


def _unanswered(answers: Answers) -> set[int]:
    return answers.remarks.keys() - set(answers.lines.tolist()) if answers.remarks else set()


def _decimals(numbers: FloatArray) -> Bytes:
    """For each number: a comma, its sign, its whole part, and its point and decimals as far as they are not zeros."""
    fraction, whole = np.modf(np.abs(numbers))
    carry, rest = np.divmod(np.rint(fraction * _GROUP**_DECIMAL_GROUPS).astype(np.int64), _GROUP**_DECIMAL_GROUPS)
    integers = whole.astype(np.int64) + carry
    digits = _whole_digits(integers)
    text = np.empty((*numbers.shape, 3 + digits.shape[-1] + 4 * _DECIMAL_GROUPS), np.uint8)
    point = 2 + digits.shape[-1]
    text[..., 0], text[..., 1] = ord(","), ord("-") * ((numbers < 0) & (integers + rest > 0))
    text[..., 2:point], text[..., point] = digits, ord(".") * (rest > 0)
    groups = np.empty((*numbers.shape, _DECIMAL_GROUPS), np.uint32)
    for place in range(_DECIMAL_GROUPS):
        size = _GROUP ** (_DECIMAL_GROUPS - 1 - place)
        group = rest // size
        rest = rest - group * size
        groups[..., place] = _TRAILING[group + _GROUP * (rest > 0)]
    text[..., point + 1 :] = groups.view(np.uint8)
    return text


def _whole_digits(integers: NDArray[np.int64]) -> Bytes:
    count = (len(str(integers.max())) + 3) // 4
    groups = np.empty((*integers.shape, count), np.uint32)
    for place in range(count):
        so_far = integers // _GROUP ** (count - 1 - place)
        groups[..., place] = _LEADING[np.where(so_far < _GROUP, so_far, so_far % _GROUP + _GROUP)]
    text = groups.view(np.uint8)
    text[..., -1] |= ord("0")  # which every digit has, and which makes a 0 of nothing
    return text
