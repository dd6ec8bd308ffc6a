"""The geometry of each move, and of the blends between moves."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puma560_common.geometry import Quaternion, quaternion_of
from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_common.kernels.vectors import add, cross, dot, mix, scale, subtract
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.geometry import cubic
from puma560_planner.moves import Arc, Line, ToolMove
from puma560_planner.settings import PlannerSettings

NEGLIGIBLE = 1e-8  # m; a shorter move is no move

_ZERO = (0.0, 0.0, 0.0)
_UP = (0.0, 0.0, 1.0)
_SMALLEST_ARC = 1e-6  # m between any two of its points
_LARGEST_RADIUS = 1e4  # m
_HALF_TURN_TIE = 1e-6  # rad; this near to half a turn, neither way is the shorter


class NoSuchPath(Exception):
    """The points given do not define a path."""


class Path(NamedTuple):
    """A curve, and the speed, acceleration and jerk (0 for no limit) that are programmed along it."""

    curve: FloatArray
    speed: float
    acceleration: float
    jerk: float

    @property
    def length(self) -> float:
        return float(self.curve[layout.LENGTH])

    @property
    def in_joint_space(self) -> bool:
        return bool(self.curve[layout.KIND] == layout.JOINT_CURVE)


class _Shape(NamedTuple):
    """The first ten numbers of a leg: see `layout`."""

    length: float
    chord: Vector = _ZERO
    radial: Vector = _ZERO
    lateral: Vector = _ZERO
    sweep: float = 0.0


def tool_paths(start: Frame, move: ToolMove, settings: PlannerSettings) -> list[Path]:
    """The path of a move. There are two if it turns the tool by half a turn, and none if it goes nowhere."""
    shape = _shape(start[3], move)
    axis, angle = _turn(start, move.quaternion) if move.quaternion else (_UP, 0.0)
    if max(shape.length, layout.METRES_PER_RADIAN * angle) < NEGLIGIBLE:
        return []
    turns = [angle, angle - math.tau] if angle > math.pi - _HALF_TURN_TIE else [angle]
    return [_tool_path(start, shape, axis, turn, move, settings) for turn in turns]


def joint_path(start: Joints, end: Joints, speed: float, acceleration: float, jerk: float = 0.0) -> Path | None:
    """A straight path in joint space; the rates are those of the joint that turns furthest. None if it goes nowhere."""
    metres = layout.METRES_PER_RADIAN
    length = metres * max(abs(last - first) for first, last in zip(start, end, strict=True))
    if length < NEGLIGIBLE:
        return None
    curve = np.zeros(layout.CURVE_WIDTH)
    curve[: layout.CUBIC + 12] = length, *start, *cubic.quotient(end, start, length)
    return Path(curve, metres * speed, metres * acceleration, metres * jerk)


def bridge(length: float, start: tuple[Joints, Joints], end: tuple[Joints, Joints]) -> FloatArray:
    """The curve in joint space that has these angles and slopes at its ends."""
    curve = np.zeros(layout.CURVE_WIDTH)
    cubic.fit(curve, length, *start, *end)
    return curve


def blend(first: FloatArray, second: FloatArray, radius: float) -> FloatArray:
    """The curve that leaves one tool curve `radius` before its end, and joins the next `radius` after its start."""
    curve = first.copy()
    curve[layout.KIND], curve[layout.LENGTH] = layout.BLEND_CURVE, 2.0 * radius
    curve[layout.SECOND_LEG :] = second[layout.FIRST_LEG : layout.SECOND_LEG]
    return curve


def _tool_path(
    start: Frame, shape: _Shape, axis: Vector, angle: float, move: ToolMove, defaults: PlannerSettings
) -> Path:
    length = max(shape.length, layout.METRES_PER_RADIAN * abs(angle))
    # Each as shares of the whole move, per second and per second squared.
    moving = _shares(shape.length, move.speed or defaults.speed, move.acceleration or defaults.acceleration)
    turning = _shares(
        abs(angle),
        move.angular_speed or defaults.angular_speed,
        move.angular_acceleration or defaults.angular_acceleration,
    )
    timing: tuple[float, ...] = (layout.NEITHER,)
    speed, acceleration = min(moving[0], turning[0]), min(moving[1], turning[1])
    if move.independent and min(shape.length, abs(angle)) > NEGLIGIBLE:
        position_first = _trapezoid(*moving)[1] < _trapezoid(*turning)[1]
        (speed, acceleration), quick = (turning, moving) if position_first else (moving, turning)
        first = layout.POSITION if position_first else layout.ORIENTATION
        timing = (first, *_trapezoid(speed, acceleration), *_trapezoid(*quick))

    leg = (length, *shape.chord, *shape.radial, *shape.lateral, shape.sweep, *axis, angle, *timing)
    curve = np.zeros(layout.CURVE_WIDTH)
    curve[layout.LENGTH], curve[layout.KIND] = length, layout.TOOL_CURVE
    curve[layout.START_POSE : layout.FIRST_LEG + len(leg)] = (*start[0], *start[1], *start[2], *start[3], *leg)
    return Path(curve, speed * length, acceleration * length, move.jerk or 0.0)


def _shares(extent: float, speed: float, acceleration: float) -> tuple[float, float]:
    return (speed / extent, acceleration / extent) if extent > 0.0 else (math.inf, math.inf)


def _trapezoid(speed: float, acceleration: float) -> tuple[float, float]:
    """The ramp time and duration of a profile that covers 1 from rest to rest. It is a triangle if it must be."""
    peak = min(speed, math.sqrt(acceleration))
    return peak / acceleration, 1.0 / peak + peak / acceleration


def _shape(start: Vector, move: ToolMove) -> _Shape:
    chord = subtract(move.position, start)
    if isinstance(move, Line):
        return _Shape(math.hypot(*chord), chord)
    return _arc(subtract(move.via, start), chord) if isinstance(move, Arc) else _semicircle(chord)


def _semicircle(chord: Vector) -> _Shape:
    radius = math.hypot(*chord) / 2.0
    if radius < NEGLIGIBLE:
        return _Shape(0.0)
    if math.hypot(chord[0], chord[1]) < NEGLIGIBLE:
        raise NoSuchPath("one end of the half circle is right above the other, so no one vertical plane holds both")
    upwards = cross(cross(chord, _UP), chord)
    lateral = scale(radius / math.hypot(*upwards), upwards)
    return _Shape(math.pi * radius, _ZERO, scale(-0.5, chord), lateral, math.pi)


def _arc(via: Vector, end: Vector) -> _Shape:
    """The circle from the origin through `via` to `end`."""
    sides = math.hypot(*via), math.hypot(*end), math.dist(via, end)
    if max(sides) < NEGLIGIBLE:
        return _Shape(0.0)
    if min(sides) < _SMALLEST_ARC:
        raise NoSuchPath("two of the arc's start, via and end coincide; for a full circle, use two arcs")
    normal = cross(via, end)
    if math.prod(sides) > 2.0 * _LARGEST_RADIUS * math.hypot(*normal):
        raise NoSuchPath("the arc's start, via and end lie on one straight line")
    centre = scale(0.5 / dot(normal, normal), cross(mix(dot(via, via), end, -dot(end, end), via), normal))
    radial = scale(-1.0, centre)
    lateral = cross(scale(1.0 / math.hypot(*normal), normal), radial)
    sweep = math.atan2(dot(end, lateral), dot(add(end, radial), radial)) % math.tau
    return _Shape(sweep * math.hypot(*radial), _ZERO, radial, lateral, sweep)


def _turn(start: Frame, target: Quaternion) -> tuple[Vector, float]:
    """The axis in base_link, and the angle of up to pi, that take the orientation of `start` to `target`."""
    *vector, w = quaternion_of(zip(*start[:3], strict=True))
    own, wanted = (vector[0], vector[1], vector[2]), target[:3]
    axis = add(mix(w, wanted, -target[3], own), cross(own, wanted))  # of target * conjugate(own)
    cosine, sine = w * target[3] + dot(own, wanted), math.hypot(*axis)
    if sine < 1e-14:
        return _UP, 0.0
    # At half a turn the sign of the cosine is rounding, so the axis itself settles which way comes first.
    sign = math.copysign(1.0, cosine if abs(cosine) > _HALF_TURN_TIE / 2.0 else dot(axis, (1.0, math.e, math.tau)))
    angle = 2.0 * math.atan2(sine, sign * cosine)
    return scale(sign / sine, axis), angle
