"""The knife's measured pose."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fishcut_task.board import BoardPoint, Vector
from fishcut_task.recipe import Recipe
from puma560_kinematics import Puma560


class Knife:
    """Follows the joints. `position` and `rotation` are the tip's in base_link; `tip` is the same on the board."""

    def __init__(self, recipe: Recipe) -> None:
        self._arm = Puma560.load(recipe.model, knife_length=recipe.knife_length)
        self._board = recipe.board
        self._half_edge = recipe.edge_length / 2 * recipe.has_blade
        self.place(recipe.home)

    def place(self, joints: Sequence[float]) -> None:
        self.joints = tuple(joints)
        # Plain floats: at this size NumPy's overhead is most of the work.
        self.rotation: list[list[float]] = self._arm.fk(joints).tolist()[:3]
        self.position: Vector = (self.rotation[0].pop(), self.rotation[1].pop(), self.rotation[2].pop())
        self.tip = self._board.locate(self.position)
        first, second, third = self.rotation
        # Of a flat blade, on the board: the way its edge faces, and the way from its heel to its tip.
        self.facing = self._board.vector_from_base((first[0], second[0], third[0]))
        self.axis = self._board.vector_from_base((first[2], second[2], third[2]))
        # What cuts: the middle of a flat blade's edge, or a point.
        tip, (along, across, up), back = self.tip, self.axis, self._half_edge
        self.edge = BoardPoint(tip.along - back * along, tip.across - back * across, tip.height - back * up)

    @property
    def faces_down(self) -> bool:
        """Whether the edge does, so nearly that the blade can rise straight out of its cut."""
        return -self.facing[2] > math.cos(math.radians(20.0))
