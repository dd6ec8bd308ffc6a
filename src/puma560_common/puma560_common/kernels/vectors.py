"""Vectors and frames as tuples, which compiled code keeps in registers."""

from typing import Any

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Frame, Joints, Vector

Row = Any  # an array in compiled code; in plain Python a list, which is faster there


@inline
def vector_at(row: Row, at: int) -> Vector:
    return row[at], row[at + 1], row[at + 2]


@inline
def joints_at(row: Row, at: int) -> Joints:
    return row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4], row[at + 5]


@inline
def frame_at(row: Row, at: int) -> Frame:
    return vector_at(row, at), vector_at(row, at + 3), vector_at(row, at + 6), vector_at(row, at + 9)


@inline
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inline
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inline
def add(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@inline
def subtract(u: Vector, v: Vector) -> Vector:
    return u[0] - v[0], u[1] - v[1], u[2] - v[2]


@inline
def scale(a: float, u: Vector) -> Vector:
    return a * u[0], a * u[1], a * u[2]


@inline
def mix(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a u + b v"""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@inline
def out_of(frame: Frame, v: Vector) -> Vector:
    """A vector given along a frame's axes, along those of the frame's parent."""
    x, y, z, _ = frame
    a, b, c = v
    return a * x[0] + b * y[0] + c * z[0], a * x[1] + b * y[1] + c * z[1], a * x[2] + b * y[2] + c * z[2]


@inline
def into(frame: Frame, v: Vector) -> Vector:
    """The inverse of `out_of`."""
    x, y, z, _ = frame
    a, b, c = v
    return a * x[0] + b * x[1] + c * x[2], a * y[0] + b * y[1] + c * y[2], a * z[0] + b * z[1] + c * z[2]


@inline
def compose(parent: Frame, child: Frame) -> Frame:
    """parent @ child"""
    x, y, z, origin = child
    return out_of(parent, x), out_of(parent, y), out_of(parent, z), add(parent[3], out_of(parent, origin))
