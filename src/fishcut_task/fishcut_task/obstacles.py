"""What the cell tells the planner of: the board, the hold, and the space in which a fish may lie."""

from __future__ import annotations

import math

from fishcut_task.board import START, THICKNESS, Board
from fishcut_task.recipe import Recipe
from puma560_collision import Obstacle, Scene

_UNDER_TRAVEL = 0.004  # m, so that a knife at the travel height is clear of that space


def cell_scene(recipe: Recipe) -> Scene:
    board, top = recipe.board, recipe.travel_height - _UNDER_TRAVEL
    return Scene((*fixtures(recipe), _slab(board, "space for the fish", board.length, 0.0, top, may_touch="arm")))


def fixtures(recipe: Recipe) -> list[Obstacle]:
    """The board and any hold. The knife may touch the board, since the back of a climbing blade dips below its edge."""
    board, hold = recipe.board, recipe.hold
    slabs = [_slab(board, "board", board.length, -THICKNESS, 0.0, may_touch="tool")]
    return [*slabs, _slab(board, "hold", hold.reach, 0.0, hold.height, may_touch="nothing")] if hold else slabs


def _slab(board: Board, name: str, end: float, bottom: float, top: float, may_touch: str) -> Obstacle:
    return Obstacle(
        name=name,
        box=(end - START, board.width, top - bottom),
        position=board.point((START + end) / 2.0, (bottom + top) / 2.0),
        quaternion=(0.0, 0.0, math.sin(board.yaw / 2.0), math.cos(board.yaw / 2.0)),
        may_touch=may_touch,
    )
