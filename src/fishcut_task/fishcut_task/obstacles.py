"""What the cell tells the planner of: the board, and the space in which a fish may lie."""

from __future__ import annotations

import math

from fishcut_task.board import HALF_WIDTH, START, THICKNESS, Board
from fishcut_task.recipe import Recipe
from puma560_collision import Obstacle, Scene

_UNDER_TRAVEL = 0.004  # m, so that a knife at the travel height is clear of that space


def cell_scene(recipe: Recipe) -> Scene:
    fish = _slab(recipe.board, "space for the fish", 0.0, recipe.travel_height - _UNDER_TRAVEL, may_touch="arm")
    return Scene((board_obstacle(recipe), fish))


def board_obstacle(recipe: Recipe) -> Obstacle:
    """The knife may touch it, since the back of a climbing blade dips below its edge. Nothing else may."""
    return _slab(recipe.board, "board", -THICKNESS, 0.0, may_touch="tool")


def _slab(board: Board, name: str, bottom: float, top: float, may_touch: str) -> Obstacle:
    return Obstacle(
        name=name,
        box=(board.length - START, 2.0 * HALF_WIDTH, top - bottom),
        position=board.point((START + board.length) / 2.0, (bottom + top) / 2.0),
        quaternion=(0.0, 0.0, math.sin(board.yaw / 2.0), math.cos(board.yaw / 2.0)),
        may_touch=may_touch,
    )
