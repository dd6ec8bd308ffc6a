"""Figures that were felt, and the tissue file that holds them."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import NamedTuple

from fishcut_task.simulation.tissue_file import FIGURES, FORMAT_VERSION

_HEADER = f"""\
# What the knife felt in one job. Name this file as a recipe's `tissue` to simulate a fish like that one.
# A figure that was not felt is left out, so the simulator draws it as usual.
format_version: {FORMAT_VERSION}
"""


class Finding(NamedTuple):
    name: str  # a key of the tissue file
    value: float
    basis: str = ""  # a sentence on what the value rests on


def tissue_text(findings: Iterable[Finding] = ()) -> str:
    """A value that no tissue file may hold was not the fish's, and is left out."""
    lines = []
    for name, value, basis in findings:
        least, most = FIGURES[name].allowed
        if least <= value <= most:
            lines += textwrap.wrap(basis, 110, initial_indent="# ", subsequent_indent="# ")
            lines.append(f"{name}: {float(f'{value:.3g}'):g}  # {FIGURES[name].unit}")
    return _HEADER + "".join(f"{line}\n" for line in lines)
