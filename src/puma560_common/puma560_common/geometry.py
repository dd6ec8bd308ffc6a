"""Vectors, rotations and quaternions in plain floats.

For one of them NumPy's overhead would be most of the work, and importing SciPy would add half a second to a start.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from puma560_common.kernels.tuples import Vector as Vector
from puma560_common.trajectory import FloatArray

Quaternion = tuple[float, float, float, float]  # x, y, z, w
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
    x, y, z, w = quaternion
    length = math.hypot(x, y, z, w)
    return rotation_of_unit(x / length, y / length, z / length, w / length)


def rotation_of_unit(x: Any, y: Any, z: Any, w: Any) -> Rotation:
    """From the parts of a unit quaternion, which may be arrays."""
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)),
        (2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)),
        (2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)),
    )


def quaternion_of(rotation: Iterable[Sequence[float]]) -> Quaternion:
    """Of unit length, with w >= 0."""
    multiples = quaternion_multiples(rotation)
    x, y, z, w = multiples[max(range(4), key=lambda part: multiples[part][part])]
    length = math.copysign(math.hypot(x, y, z, w), w)
    return x / length, y / length, z / length, w / length


def quaternion_multiples(rotation: Iterable[Any]) -> tuple[Quaternion, ...]:
    """Shepperd's method: the quaternion times four times each of its parts, of which the longest is the most exact.

    The rotation's entries may be arrays.
    """
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = rotation
    return (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )


def quaternion_about(axis: Vector, angle: float) -> Quaternion:
    scale = math.sin(angle / 2) / math.hypot(*axis)
    return axis[0] * scale, axis[1] * scale, axis[2] * scale, math.cos(angle / 2)


def quaternion_product(outer: Quaternion, inner: Quaternion) -> Quaternion:
    """The turn by `inner` and then by `outer`, both about fixed axes."""
    (a, b, c, d), (x, y, z, w) = outer, inner
    return (
        d * x + a * w + b * z - c * y,
        d * y + b * w + c * x - a * z,
        d * z + c * w + a * y - b * x,
        d * w - a * x - b * y - c * z,
    )


def quaternion_of_rpy(roll: float, pitch: float, yaw: float) -> Quaternion:
    """Turns about the fixed x, y and z axes, in that order."""
    tilt = quaternion_product(quaternion_about((0, 1, 0), pitch), quaternion_about((1, 0, 0), roll))
    return quaternion_product(quaternion_about((0, 0, 1), yaw), tilt)


def transform_of(position: Sequence[float], quaternion: Sequence[float] = (0.0, 0.0, 0.0, 1.0)) -> FloatArray:
    """As a 4×4 matrix."""
    transform = np.eye(4)
    transform[:3, :3], transform[:3, 3] = rotation_of(quaternion), position
    return transform


def placement_of(pose: FloatArray) -> Placement:
    """From a 4×4 matrix."""
    first, second, third, _ = pose.tolist()
    position = first.pop(), second.pop(), third.pop()
    return Placement((first, second, third), position)
