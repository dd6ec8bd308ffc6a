"""How a flat blade lies on a fish, and the changes of axes that follow from it.

The *blade's* axes are ahead of the edge, along the edge from heel to tip, and out of the flat. The *upright* axes are
the same before the blade is pitched: level and square to the edge (towards the tail), along the edge, and up.
"""

from __future__ import annotations

import math

from fishcut_task.board import Vector
from fishcut_task.knife import Knife

Pair = tuple[float, float]


class BladeAxes:
    def __init__(self, fish_yaw: float) -> None:
        self._cos, self._sin = math.cos(fish_yaw), math.sin(fish_yaw)
        self.facing = (0.0, -1.0)  # the way that the edge faces: level, and up
        self.axis = (0.0, 1.0)  # from heel to tip: along the fish, and across it

    def follow(self, knife: Knife) -> None:
        (x, y, up), (axis_x, axis_y, _), cos, sin = knife.facing, knife.axis, self._cos, self._sin
        self.axis = cos * axis_x + sin * axis_y, cos * axis_y - sin * axis_x
        self.facing = math.copysign(math.hypot(x, y), cos * x + sin * y), up

    def upright_to_blade(self, level: float, lengthwise: float, up: float) -> Vector:
        cos, sin = self.facing
        return level * cos + up * sin, lengthwise, up * cos - level * sin

    def blade_to_upright(self, vector: Vector) -> Vector:
        (cos, sin), (ahead, lengthwise, aside) = self.facing, vector
        return ahead * cos - aside * sin, lengthwise, ahead * sin + aside * cos

    def upright_to_fish(self, level: float, lengthwise: float) -> Pair:
        along, across = self.axis
        level = level if across > 0.0 else -level
        return level * across + lengthwise * along, lengthwise * across - level * along

    def fish_to_board(self, along: float, across: float) -> Pair:
        return self._cos * along - self._sin * across, self._cos * across + self._sin * along

    def upright_to_board(self, level: float, lengthwise: float) -> Pair:
        return self.fish_to_board(*self.upright_to_fish(level, lengthwise))
