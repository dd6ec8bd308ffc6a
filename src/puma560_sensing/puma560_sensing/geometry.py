"""Vectors and rotations in plain floats: for one reading, NumPy's overhead would be most of the work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puma560_common.trajectory import FloatArray

Vector = tuple[float, float, float]
Rotation = Sequence[Sequence[float]]  # by rows

ZERO: Vector = (0.0, 0.0, 0.0)
IDENTITY: Rotation = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
GRAVITY = 9.81  # m/s², along -z of base_link


class Placement(NamedTuple):
    """Of one frame in another."""

    rotation: Rotation = IDENTITY
    position: Vector = ZERO

    def then(self, inner: Placement) -> Placement:
        """Where a frame is that is placed by `inner` in this one."""
        columns = [turn(self.rotation, column) for column in zip(*inner.rotation, strict=True)]
        return Placement(tuple(zip(*columns, strict=True)), add(self.position, turn(self.rotation, inner.position)))

    def inverse(self) -> Placement:
        x, y, z = turn_back(self.rotation, self.position)
        return Placement(tuple(zip(*self.rotation, strict=True)), (-x, -y, -z))


def add(first: Sequence[float], second: Sequence[float]) -> Vector:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


def dot(first: Sequence[float], second: Sequence[float]) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(first: Sequence[float], second: Sequence[float]) -> Vector:
    (a, b, c), (x, y, z) = first, second
    return b * z - c * y, c * x - a * z, a * y - b * x


def turn(rotation: Rotation, vector: Sequence[float]) -> Vector:
    (a, b, c), (d, e, f), (g, h, i) = rotation
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def turn_back(rotation: Rotation, vector: Sequence[float]) -> Vector:
    (a, b, c), (d, e, f), (g, h, i) = rotation
    x, y, z = vector
    return a * x + d * y + g * z, b * x + e * y + h * z, c * x + f * y + i * z


def rotation_of(quaternion: Sequence[float]) -> Rotation:
    """From x, y, z, w, of any length but zero."""
    x, y, z, w = (part / math.hypot(*quaternion) for part in quaternion)
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)),
        (2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)),
        (2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    )


def quaternion_of(rotation: Rotation) -> tuple[float, ...]:
    """x, y, z, w. It is the nearest one, if `rotation` is not quite a rotation."""
    (a, b, c), (d, e, f), (g, h, i) = rotation
    symmetric = [
        [a - e - i, b + d, c + g, h - f],
        [0, e - a - i, f + h, c - g],
        [0, 0, i - a - e, d - b],
        [0, 0, 0, a + e + i],
    ]
    quaternion = np.linalg.eigh(symmetric, UPLO="U")[1][:, -1]
    return tuple((quaternion * math.copysign(1.0, quaternion[3])).tolist())


def placement_of(pose: FloatArray) -> Placement:
    """From a 4×4 matrix."""
    first, second, third, _ = pose.tolist()
    position = first.pop(), second.pop(), third.pop()
    return Placement((first, second, third), position)
