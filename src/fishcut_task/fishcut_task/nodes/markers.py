"""The board, the hold, the fish and its pieces as markers, for RViz and the browser."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from fishcut_task.board import Board
from fishcut_task.obstacles import fixtures
from fishcut_task.recipe import Recipe
from fishcut_task.results.colours import (
    BOARD_COLOUR,
    BONE_COLOUR,
    FLESH_COLOUR,
    FREE_COLOUR,
    HOLD_COLOUR,
    SMALL_BONE_COLOUR,
)
from fishcut_task.results.pieces import Carving
from fishcut_task.simulation.fish import Fish
from puma560_collision import Obstacle
from puma560_common.ros.messages import to_point, to_pose
from puma560_common.trajectory import FloatArray
from puma560_description.names import Names

FISH_FRAME = "simulated_fish"
_PROUD = 0.001  # m, so that the board and the hold hide the planner's markers of them
LIFT, SPREAD = 0.06, 0.008  # m by which free pieces are drawn above their places, and apart from each other
_RINGS, _SIDES = 36, 12
_ROUND = np.linspace(0.0, math.tau, _SIDES + 1)


def in_frames(markers: list[Marker], names: Names) -> MarkerArray:
    """The message for markers made here. Those that are `frame_locked` move with the fish."""
    for made in markers:
        made.header.frame_id = names.prefix + FISH_FRAME if made.frame_locked else names.base_link
    return MarkerArray(markers=markers)


def scene_markers(recipe: Recipe, fish: Fish | None) -> list[Marker]:
    board, markers = recipe.board, []
    if fish:
        # Closer together at the round ends, and on both sides of the skull's wall.
        along = fish.along[0] + np.ptp(fish.along) * (1.0 - np.cos(np.linspace(0.0, math.pi, _RINGS))) / 2
        wall = fish.skull_end
        bone_along = np.sort(np.clip([*along, *(wall + np.linspace(-0.002, 0.008, 6))], along[0], along[-1]))
        half = fish.skin_at(along) / 2
        bone = _ellipses(*fish.bone_section(bone_along), _ROUND)
        body = _ellipses(half, fish.width_at(along) / 2, half, _ROUND)
        markers.append(_tube("bone", board, fish, bone_along, bone, colour(BONE_COLOUR)))
        if recipe.has_blade:
            markers.append(_small_bones(board, fish))
        markers.append(_tube("fish", board, fish, along, body, colour(FLESH_COLOUR, 0.4)))
        for part in markers:
            part.frame_locked = recipe.has_blade  # a slit's fish never moves
    return [*map(_fixture, fixtures(recipe)), *markers]


def piece_markers(board: Board, fish: Fish, carving: Carving) -> list[Marker]:
    """Each piece that is free, lifted off the fish."""
    markers = []
    for number, piece in enumerate(carving.pieces):
        bottom = piece.bottom[:, len(carving.across) // 2]
        rows = np.flatnonzero(np.isfinite(bottom))
        if not len(rows):
            continue
        rows = rows[np.linspace(0, len(rows) - 1, min(len(rows) // 4 + 2, _RINGS)).astype(int)]
        along, half = carving.along[rows], fish.skin_at(carving.along[rows]) / 2
        lowest = np.arcsin(np.clip(bottom[rows] / np.maximum(half, 1e-6) - 1.0, -1.0, 1.0))[:, None]
        angles = lowest + (math.pi - 2.0 * lowest) * np.append(np.linspace(0.0, 1.0, _SIDES), 0.0)
        rings = _ellipses(half + LIFT, fish.width_at(along) / 2, half, angles)
        markers.append(_tube("piece", board, fish, along + SPREAD * number, rings, colour(FREE_COLOUR)))
        markers[-1].id, markers[-1].frame_locked = number, True
    return markers


def surface(name: str, shade: ColorRGBA, **fields: object) -> Marker:
    return Marker(ns=name, type=Marker.TRIANGLE_LIST, scale=Vector3(x=1.0, y=1.0, z=1.0), color=shade, **fields)


def on_fish(board: Board, fish: Fish, along: float, across: float, height: float) -> Point:
    along, across = fish.to_board(along, across)
    return to_point(board.point(along, height, across))


def colour(rgb: Sequence[float], alpha: float = 1.0) -> ColorRGBA:
    return ColorRGBA(r=rgb[0], g=rgb[1], b=rgb[2], a=alpha)


def _fixture(slab: Obstacle) -> Marker:
    pose, scale = to_pose(slab.position, slab.quaternion), to_point([side + _PROUD for side in slab.box], Vector3)
    shade = colour(BOARD_COLOUR if slab.name == "board" else HOLD_COLOUR)
    return Marker(ns=slab.name, type=Marker.CUBE, pose=pose, scale=scale, color=shade)


def _small_bones(board: Board, fish: Fish) -> Marker:
    made = Marker(ns="bone", type=Marker.LINE_LIST, id=1, scale=Vector3(x=0.0015), color=colour(SMALL_BONE_COLOUR))
    made.points = [on_fish(board, fish, *end) for rod in fish.small_bones for end in rod]
    if not made.points:
        made.action = Marker.DELETE  # or those of the fish before would stay
    return made


def _ellipses(centre: FloatArray, half_width: FloatArray, half_height: FloatArray, angles: FloatArray) -> FloatArray:
    """(rings, points, 2): across and up."""
    return np.stack([half_width[:, None] * np.cos(angles), centre[:, None] + half_height[:, None] * np.sin(angles)], -1)


def _tube(name: str, board: Board, fish: Fish, along: FloatArray, rings: FloatArray, shade: ColorRGBA) -> Marker:
    """A closed surface through one ring at each of `along`."""
    first, last = (np.broadcast_to(ring.mean(axis=0), ring.shape) for ring in (rings[0], rings[-1]))
    closed = zip([along[0], *along, along[-1]], [first, *rings, last], strict=True)
    corners = [[on_fish(board, fish, x, *place) for place in ring.tolist()] for x, ring in closed]
    points = [
        corners[ring + next_ring][side + next_side]
        for ring in range(len(corners) - 1)
        for side in range(_SIDES)
        for next_ring, next_side in ((0, 0), (0, 1), (1, 1), (0, 0), (1, 1), (1, 0))
    ]
    return surface(name, shade, points=points)
