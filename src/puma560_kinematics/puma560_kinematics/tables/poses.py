"""From rows of numbers to poses or angles, with each row that is none put down to its line."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from puma560_common import InputError
from puma560_common.inputs.csv_files import Block
from puma560_common.trajectory import FloatArray
from puma560_kinematics import checks
from puma560_kinematics.poses import pose_from_numbers
from puma560_kinematics.tables.vocabulary import POSE_LAYOUTS, Layout


def poses_in(block: Block, layout: Layout, path: str) -> Block:
    """The block with a 4 x 4 pose for each row."""
    return _converted(block, lambda values: pose_from_numbers(values, POSE_LAYOUTS[layout]), path)


def angles_in(block: Block, path: str) -> Block:
    return _converted(block, lambda values: checks.finite(values, "q"), path)


def _converted(block: Block, convert: Callable[[FloatArray], FloatArray], path: str) -> Block:
    """All at once; if the library objects to one of the rows, each half in turn, until that row stands alone."""
    lines, values, errors = block
    try:
        return Block(lines, convert(values), errors)
    except InputError as error:
        if len(lines) == 1:
            named = InputError(f"{error.place.partition('[')[0]} {error.cause}", f"{path}:{lines[0]}")
            return Block(lines[:0], convert(values[:0]), errors | {int(lines[0]): named})
    halves = slice(len(lines) // 2), slice(len(lines) // 2, None)
    first, second = (_converted(Block(lines[half], values[half], {}), convert, path) for half in halves)
    lines, values = np.concatenate([first.lines, second.lines]), np.concatenate([first.values, second.values])
    return Block(lines, values, errors | first.errors | second.errors)
