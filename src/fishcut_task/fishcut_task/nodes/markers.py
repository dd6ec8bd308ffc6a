"""The scene as markers, for RViz and the browser: board, fish, bone, and the knife's trail."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from fishcut_task import board as board_size
from fishcut_task.board import Board, Vector
from fishcut_task.results.colours import BOARD_COLOUR, BONE_COLOUR, CONTACT_COLOURS, FLESH_COLOUR
from fishcut_task.simulation.fish import HALF_WIDTH, Fish
from fishcut_task.state import Contact
from puma560_common.trajectory import FloatArray

BOARD_THICKNESS = 0.015  # m
BONE_RADIUS = 0.005  # m
TRAIL_STEP = 0.001  # m between points
TRAIL_CHUNK = 100  # points in a marker; only the newest marker is sent again
_RINGS, _SIDES = 40, 12


def scene_markers(board: Board, fish: Fish | None) -> MarkerArray:
    markers = [_board(board)]
    if fish:
        along = np.linspace(fish.along[0], fish.along[-1], _RINGS)
        skin, bone = fish.skin_at(along), fish.bone_at(along)
        half_width = HALF_WIDTH * skin / max(skin.max(), 1e-6)
        radius = np.minimum(BONE_RADIUS, bone / 2)
        markers.append(_tube("bone", board, along, bone - radius, radius, radius, _colour(BONE_COLOUR)))
        markers.append(_tube("fish", board, along, skin / 2, half_width, skin / 2, _colour(FLESH_COLOUR, 0.35)))
    return MarkerArray(markers=markers)


class Trail:
    """The tip's path, coloured by what it felt."""

    def __init__(self) -> None:
        self._last: Vector | None = None
        self._chunk = _trail_chunk(0)
        self._unsent = [_marker("trail", Marker.LINE_STRIP, action=Marker.DELETEALL, id=-1)]

    def extend(self, position: Vector, contact: Contact) -> None:
        if self._last and math.dist(position, self._last) < TRAIL_STEP:
            return
        self._last = position
        chunk = self._chunk
        if len(chunk.points) == TRAIL_CHUNK:
            self._chunk = _trail_chunk(chunk.id + 1)
            self._chunk.points, self._chunk.colors = chunk.points[-1:], chunk.colors[-1:]
            chunk = self._chunk
        chunk.points.append(_point(position))
        chunk.colors.append(_colour(CONTACT_COLOURS[contact]))
        if len(chunk.points) > 1 and not (self._unsent and self._unsent[-1] is chunk):
            self._unsent.append(chunk)

    def take_changes(self) -> list[Marker]:
        changes, self._unsent = self._unsent, []
        return changes


def _trail_chunk(number: int) -> Marker:
    return _marker("trail", Marker.LINE_STRIP, id=number, scale=Vector3(x=0.0025), color=_colour((1.0, 1.0, 1.0)))


def _board(board: Board) -> Marker:
    size = Vector3(x=board.length - board_size.START, y=2 * board_size.HALF_WIDTH, z=BOARD_THICKNESS)
    marker = _marker("board", Marker.CUBE, scale=size, color=_colour(BOARD_COLOUR))
    marker.pose.position = _point(board.point((board_size.START + board.length) / 2, -BOARD_THICKNESS / 2))
    marker.pose.orientation.z, marker.pose.orientation.w = math.sin(board.yaw / 2), math.cos(board.yaw / 2)
    return marker


def _tube(
    name: str,
    board: Board,
    along: FloatArray,
    centre: FloatArray,
    half_width: FloatArray,
    half_height: FloatArray,
    colour: ColorRGBA,
) -> Marker:
    """A closed surface through one ellipse at each of `along`."""
    angles = np.linspace(0.0, math.tau, _SIDES + 1)
    ellipses = list(zip(along, centre, half_width, half_height, strict=True))
    ellipses = [(along[0], centre[0], 0.0, 0.0), *ellipses, (along[-1], centre[-1], 0.0, 0.0)]
    rings = [
        [_point(board.point(x, z + height * math.sin(angle), width * math.cos(angle))) for angle in angles]
        for x, z, width, height in ellipses
    ]
    points = [
        rings[ring + next_ring][side + next_side]
        for ring in range(len(rings) - 1)
        for side in range(_SIDES)
        for next_ring, next_side in ((0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0))
    ]
    return _marker(name, Marker.TRIANGLE_LIST, scale=Vector3(x=1.0, y=1.0, z=1.0), color=colour, points=points)


def _marker(name: str, kind: int, **fields: object) -> Marker:
    marker = Marker(ns=name, type=kind, **fields)
    marker.header.frame_id = "base_link"
    return marker


def _point(position: Vector) -> Point:
    return Point(x=float(position[0]), y=float(position[1]), z=float(position[2]))


def _colour(rgb: Sequence[float], alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=rgb[0], g=rgb[1], b=rgb[2], a=alpha)
