"""Where the board is, from points of its top face that the tip has touched."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fishcut_task.board import Board
from puma560_common import Refused
from puma560_common.trajectory import FloatArray

_SHORTEST_LINE, _NEAREST_SIDE = 0.2, 0.04  # m
_MOST_UNEVEN = 0.0015  # m from the level; a job keeps the knife little more than this above the board


def fit_board(points: FloatArray, places: Sequence[str]) -> tuple[Board, FloatArray]:
    """The level board, and each point's height above it.

    The first point is the head end of the mid-line, the second lies on that towards the tail, and some other beside it.
    """
    if len(points) < 3:
        raise Refused(
            "the board takes three points: the head end of its mid-line, one towards the tail, and one beside"
        )
    (x, y), (along_x, along_y) = points[0, :2].tolist(), (points[1] - points[0])[:2].tolist()
    if (length := math.hypot(along_x, along_y)) < _SHORTEST_LINE:
        raise Refused(f"{places[1]} is {length:.3f} m from the first point; a direction takes {_SHORTEST_LINE:g} m")
    board = Board((x, y, float(np.median(points[:, 2]))), math.atan2(along_y, along_x))
    _, across, heights = np.transpose([board.locate(point) for point in points])
    if np.abs(across).max() < _NEAREST_SIDE:
        raise Refused(
            f"the points lie on one line, so a tilt would not show; touch one {_NEAREST_SIDE:g} m or more aside"
        )
    if abs(heights[worst := int(np.abs(heights).argmax())]) > _MOST_UNEVEN:
        raise Refused(
            f"{places[worst]} is {1e3 * abs(heights[worst]):.1f} mm {'above' if heights[worst] > 0 else 'below'} the "
            "others, and a recipe's board is level. Touch that point again, or level the board"
        )
    return board, heights
