"""The cutting board's frame: `along` runs from head to tail, `across` to the left of that, `height` up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

Vector = tuple[float, float, float]

# The board's top face, in metres. It begins a little before the fish's head.
START, MIN_LENGTH, WIDTH = -0.03, 0.65, 0.2
DOWN = math.pi / 2  # the pitch of an edge that faces the board
THICKNESS = 0.015
WHOLE_FISH_LENGTH = 0.69  # of a board for the blade's jobs


class BoardPoint(NamedTuple):
    along: float
    across: float
    height: float


def pitch_of(facing: Vector) -> float:
    """Of an edge that faces this way on the board, as `Board.blade_orientation` takes it."""
    return math.atan2(-facing[2], -facing[0])


@dataclass(frozen=True)
class Board:
    """A level board with the head end of its top face at `position` in base_link, turned by `yaw` about z."""

    position: Vector
    yaw: float
    length: float = MIN_LENGTH
    width: float = WIDTH

    @cached_property
    def _direction(self) -> tuple[float, float]:
        return math.cos(self.yaw), math.sin(self.yaw)

    def locate(self, point: Sequence[float]) -> BoardPoint:
        """Where a point of base_link is on the board."""
        x, y, z = self.position
        return BoardPoint(*self.vector_from_base((point[0] - x, point[1] - y, point[2] - z)))

    def lies_under(self, point: BoardPoint) -> bool:
        return START <= point.along <= self.length and abs(point.across) <= self.width / 2 and point.height >= 0.0

    def point(self, along: float, height: float, across: float = 0.0) -> Vector:
        """A point of the board, in base_link."""
        x, y, z = self.vector_to_base((along, across, height))
        return self.position[0] + x, self.position[1] + y, self.position[2] + z

    def vector_from_base(self, vector: Sequence[float]) -> Vector:
        cos, sin = self._direction
        x, y, z = vector
        return cos * x + sin * y, cos * y - sin * x, z

    def vector_to_base(self, vector: Vector) -> Vector:
        cos, sin = self._direction
        along, across, up = vector
        return cos * along - sin * across, sin * along + cos * across, up

    @cached_property
    def far_side(self) -> float:
        """1 if `across` leads away from the arm's base, else -1. A blade that lies across the board points that way."""
        return math.copysign(1.0, -self.locate((0.0, 0.0, 0.0)).across)

    def blade_orientation(self, pitch: float, yaw: float = 0.0) -> tuple[float, float, float, float]:
        """The quaternion of a level blade across the board, or across a line that is turned from the board's by `yaw`.

        At a `pitch` of 0 its edge faces the head, and at a quarter turn it faces down.
        """
        # Rz(yaw + π) Ry(pitch) Rx(±π/2), multiplied out.
        cos_yaw, sin_yaw = -math.sin((self.yaw + yaw) / 2), math.cos((self.yaw + yaw) / 2)
        cos, sin = math.cos(pitch / 2) / math.sqrt(2), math.sin(pitch / 2) / math.sqrt(2)
        x, y, z, w = self.far_side * cos, sin, -self.far_side * sin, cos
        return (
            cos_yaw * x - sin_yaw * y,
            cos_yaw * y + sin_yaw * x,
            cos_yaw * z + sin_yaw * w,
            cos_yaw * w - sin_yaw * z,
        )

    def knife_orientation(self, tilt: float) -> tuple[float, float, float, float]:
        """The quaternion of a knife that points down with its edge (the tool's x axis) towards the head.

        A positive `tilt` leans the handle towards the head, ahead of the tip.
        """
        # Rz(yaw + π) Ry(tilt) Rx(π), multiplied out.
        cos_yaw, sin_yaw = -math.sin(self.yaw / 2), math.cos(self.yaw / 2)
        cos_tilt, sin_tilt = math.cos(tilt / 2), math.sin(tilt / 2)
        return cos_yaw * cos_tilt, sin_yaw * cos_tilt, -cos_yaw * sin_tilt, sin_yaw * sin_tilt
