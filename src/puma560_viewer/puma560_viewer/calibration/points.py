"""Recorded points, and the table that `puma560 calibrate` reads."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from puma560_common.errors import InputError
from puma560_viewer.page.form import parse_number

MAX_POINTS = 500

_LARGEST = 20_000.0  # mm, as `calibrate` allows


@dataclass
class Point:
    q: tuple[float, ...]  # rad
    measured: tuple[float, ...] = ()  # x, y and z in mm, only ever from the user's instrument


def parse_measurement(text: str) -> tuple[float, ...]:
    """Raises `InputError`."""
    words = [word for word in re.split(r",?\s+|;", text) if word]
    try:
        x, y, z = (parse_number(word, "it", _LARGEST, "mm") for word in words)
    except (InputError, ValueError):
        raise InputError(f"expected three numbers in mm, such as 412.5 -150 30.25, not {text[:60]!r}") from None
    return x, y, z


def as_csv(points: Sequence[Point]) -> str:
    """A point with no measurement has empty cells, so `calibrate arm` names its line, and the others pass over them."""
    header = [f"q{number}" for number in range(1, 7)]
    if any(point.measured for point in points):
        header += ["x_mm", "y_mm", "z_mm"]
    rows = [[*map(repr, point.q + point.measured), "", "", ""][: len(header)] for point in points]
    return "".join(f"{line}\n" for line in ("# format_version: 1", *map(",".join, [header, *rows])))
