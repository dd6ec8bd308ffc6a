"""A job as it grows, as markers: the knife's path, the face that a blade has cut, and the pieces that are free."""

from __future__ import annotations

import math

from geometry_msgs.msg import Point, Vector3
from visualization_msgs.msg import Marker

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.nodes.markers import colour, on_fish, piece_markers, surface
from fishcut_task.results.colours import CONTACT_COLOURS, CUT_COLOUR
from fishcut_task.results.log import JobLog
from fishcut_task.results.pieces import COARSE, carve
from fishcut_task.results.report import Setup
from fishcut_task.results.sweep import Sweep
from fishcut_task.simulation.fish import Fish
from fishcut_task.state import HORIZONTAL_CUT, JobState
from puma560_common.ros.messages import to_point

TRAIL_STEP, FACE_STEP = 0.001, 0.003  # m between points
TRAIL_CHUNK, FACE_CHUNK = 100, 120  # points in a marker; only the newest marker is sent again
CARVING_PERIOD = 1.0  # s between looks for free pieces


class Trail:
    """The path of the tip, or of the middle of a blade's edge, is coloured by what it felt."""

    def __init__(self, setup: Setup, log: JobLog) -> None:
        self._recipe, self._log = setup.recipe, log
        self._fish = setup.fish if setup.recipe.has_blade else None
        self._last: Vector | None = None
        self._line, self._face = _line_chunk(0), _face_chunk(0)
        self._edge: tuple[tuple[float, float], Point, Point] | None = None  # the last that was drawn in the fish
        self._drawn = self._pieces = 0  # samples of the face, and pieces
        self._phase, self._elapsed, self._carve_at = "", 0.0, math.inf
        self._unsent = [Marker(ns="", type=Marker.LINE_STRIP, action=Marker.DELETEALL, id=-1)]

    def extend(self, knife: Knife, state: JobState) -> None:
        # Nothing is free before the horizontal cut. From then on, look at each change of phase, and now and then.
        if state.phase != self._phase and (state.phase == HORIZONTAL_CUT or math.isfinite(self._carve_at)):
            self._carve_at = 0.0
        self._phase, self._elapsed = state.phase, state.elapsed
        edge = knife.edge
        position = (
            self._recipe.board.point(edge.along, edge.height, edge.across) if self._recipe.has_blade else knife.position
        )
        if self._last and math.dist(position, self._last) < TRAIL_STEP:
            return
        self._last = position
        if len(self._line.points) == TRAIL_CHUNK:
            full, self._line = self._line, _line_chunk(self._line.id + 1)
            self._line.points, self._line.colors = full.points[-1:], full.colors[-1:]
        self._line.points.append(to_point(position))
        self._line.colors.append(colour(CONTACT_COLOURS[state.contact]))
        if len(self._line.points) > 1:
            self._changed(self._line)

    def take_changes(self, *, has_ended: bool) -> list[Marker]:
        if self._fish:
            self._grow_face(self._fish)
            if self._elapsed >= self._carve_at or (has_ended and math.isfinite(self._carve_at)):
                self._carve_at = self._elapsed + CARVING_PERIOD
                self._lift_pieces(self._fish)
        changes, self._unsent = self._unsent, []
        return changes

    def _grow_face(self, fish: Fish) -> None:
        sweep = Sweep.of(self._log.trace(self._drawn), fish, self._recipe.edge_length)
        self._drawn += len(sweep.along)
        for along, height, slant, ends in zip(sweep.along, sweep.height, sweep.slant, sweep.engaged(), strict=True):
            if not ends[1] > ends[0]:
                self._edge = None
            elif not self._edge or math.dist((along, height), self._edge[0]) >= FACE_STEP:
                near, far = (on_fish(self._recipe.board, fish, along + slant * end, end, height) for end in ends)
                if self._edge:
                    self._add_to_face(*self._edge[1:], near, far)
                self._edge = (along, height), near, far

    def _add_to_face(self, was_near: Point, was_far: Point, near: Point, far: Point) -> None:
        if len(self._face.points) >= FACE_CHUNK:
            self._face = _face_chunk(self._face.id + 1)
        self._face.points.extend([was_near, far, was_far, was_near, near, far])  # facing up, on the way to the tail
        self._changed(self._face)

    def _lift_pieces(self, fish: Fish) -> None:
        carving = carve(Sweep.of(self._log.trace(), fish, self._recipe.edge_length), COARSE)
        if len(carving.pieces) != self._pieces:
            self._pieces = len(carving.pieces)
            self._unsent += piece_markers(self._recipe.board, fish, carving)

    def _changed(self, chunk: Marker) -> None:
        if not any(chunk is unsent for unsent in self._unsent):
            self._unsent.append(chunk)


def _line_chunk(number: int) -> Marker:
    return Marker(ns="trail", type=Marker.LINE_STRIP, id=number, scale=Vector3(x=0.0015), color=colour((1.0, 1.0, 1.0)))


def _face_chunk(number: int) -> Marker:
    return surface("cut", colour(CUT_COLOUR), id=number, frame_locked=True)
