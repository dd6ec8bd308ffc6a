"""A flat blade's ways. Places are those of the middle of its edge."""

from __future__ import annotations

import math
from dataclasses import replace

from fishcut_task.behaviour.knives.route import Parts, Route, blended
from fishcut_task.behaviour.mid_line import MidLine
from fishcut_task.behaviour.motion import clamp
from fishcut_task.board import DOWN, START, BoardPoint
from fishcut_task.knife import Knife
from fishcut_task.recipe import WRIST_CLEARANCE, Recipe, with_room_to_turn
from puma560_planner.moves import Line, Move

SLOPES = (-0.7, 0.18)  # that the blade may lie along, towards the tail
_HOLDER = 0.017  # m; its radius, with some room
_STROKES, _SPARE_EDGE = (0.01, 0.03), 0.008  # m either way; and m at each end that a fish as wide as the board leaves
_MODELLED_WIDTH = 0.022  # m, of the blade that the planner keeps off obstacles
_MOST_YAW = math.radians(6.0)
_BACK_OFF = 0.003  # m
_BLEND = 0.03  # m, at corners in the air
_AT_HOME = 0.02  # rad


class BladeRoute(Route):
    """The blade lies square to the `mid_line` and over it. It slices by `stroke` to either side."""

    def __init__(self, recipe: Recipe, knife: Knife, mid_line: MidLine) -> None:
        super().__init__(recipe, knife)
        self._mid_line, self._half_edge = mid_line, recipe.edge_length / 2
        overhang = self._half_edge - self._board.width / 2
        self.stroke = clamp(overhang - _SPARE_EDGE, *_STROKES)
        # How far from the arm the stroke's middle may lie, before the holder or the wrist comes over the board.
        self._holder_room = overhang - self.stroke - _SPARE_EDGE / 4
        self._wrist_room = overhang - self.stroke + recipe.knife_heel - WRIST_CLEARANCE
        spare = _HOLDER if self._holder_room < 0.0 else _BACK_OFF
        self.lowest = max(recipe.lowest_height, _HOLDER * (self._holder_room < 0.0))
        self.start = recipe.hold.reach + spare if recipe.hold else 0.0  # the first place at which it can cut
        self._back = max(recipe.knife_width, _MODELLED_WIDTH) if recipe.hold else 0.0  # that must clear the hold
        self.first_turn = self.start + self._back / 2

    def room_behind(self, along: float) -> float:
        """The share of the blade's width that fits between the hold and an edge at that place."""
        return (along - self.start) / self._back if self._back else math.inf

    def yaw_at(self, along: float) -> float:
        """Near the hold there is less room for it."""
        most = clamp((along - self.start - _HOLDER) / self._half_edge, 0.0, _MOST_YAW)
        return clamp(math.atan(self._mid_line.slope), -most, most)

    def middle(self, along: float, height: float) -> float:
        """Of the stroke, across the board."""
        side, is_tight = self._board.far_side, height < 2 * _HOLDER or along < self.start + 2 * _HOLDER
        room = self._holder_room if is_tight and self._holder_room >= 0.0 else self._wrist_room
        return side * clamp(side * self._mid_line.across_at(along), -self._board.width / 4, room)

    def to(self, along: float, height: float, speed: float = 0.0, pitch: float = DOWN, out: float = 0.0) -> Line:
        """With the blade drawn `out` along its own length, towards the arm."""
        reach, yaw = self._board.far_side * (self._half_edge - out), self.yaw_at(along)
        tip = BoardPoint(along - reach * math.sin(yaw), self.middle(along, height) + reach * math.cos(yaw), height)
        return _turning(self._line(tip, self._board.blade_orientation(pitch, yaw), speed))

    def over(self, along: float, height: float, clearance: float) -> list[Move]:
        """Up out of a cut, along above the `clearance`, and down to that `height`."""
        edge, end = self._knife.edge, self.to(along, height)
        if edge.height > clearance - _BACK_OFF / 3 and abs(along - edge.along) < _BACK_OFF:
            return [end]
        blend = min(abs(along - edge.along) / 5, _BLEND / 5)
        top = max(clearance + blend / 2, max(height, edge.height) + 2.1 * blend)  # a blend takes at most half a move
        return [blended(self.rise(top), blend), blended(self.to(along, top), blend), end]

    def nod(self, along: float) -> list[Move]:
        """The edge turns to the tail and back, which shows the sensor the knife's weight."""
        return [self.to(along, self._recipe.travel_height, pitch=pitch) for pitch in (2 * DOWN, DOWN)]

    def get_clear(self) -> list[Move]:
        knife = self._knife
        if not self._lies_across or math.dist(knife.joints, self._recipe.home) < _AT_HOME:
            return [self._travel(self._recipe.home)]
        return [*self.get_out(), *self._home_by(self._to_home())]

    def approach(self, along: float) -> list[Move]:
        """It arrives half turned, which is enough to show a quiet sensor the knife's weight."""
        line = self.to(along, self._recipe.travel_height, pitch=1.4 * DOWN)
        return [self._from_home_by(line, with_room_to_turn(self._recipe, self._recipe.home))]

    def get_out(self) -> list[Move]:
        """Straight up a cut that goes down. From any other it is drawn out along its length, which lifts no flesh."""
        knife, top, board = self._knife, self._recipe.travel_height, self._board
        (along, across, height), axis, facing = knife.edge, knife.axis, knife.facing
        over_board = START <= along <= board.length + 0.01 and abs(across) < board.width + self._half_edge
        if not (over_board and self._lies_across and height < top - 0.001):
            return []
        if knife.faces_down:
            return [self.rise(top)]
        tip = knife.tip
        off = BoardPoint(tip.along - _BACK_OFF / 3 * facing[0], tip.across, tip.height + _BACK_OFF / 3)
        length = max((off.across + board.far_side * self._half_edge) / axis[1], 0.0)
        out = BoardPoint(off.along - length * axis[0], off.across - length * axis[1], off.height)
        return [self._line(off), blended(self._line(out), 2 * _BACK_OFF), self.rise(top, tip=out)]

    def go_home(self) -> list[Move]:
        return [blended(self.rise(self._recipe.travel_height), _BLEND), *self._home_by(self._to_home())]

    def rehearsal(self) -> Parts:
        """The edge at its lowest along the whole board, and drawn out there, which is how it leaves after a fault."""
        top, low, end, level = self._recipe.travel_height, self.lowest, self._board.length, 2 * DOWN
        first, out = self.start + 2 * _HOLDER, self._recipe.edge_length
        falling, rising = (level + math.atan(slope) for slope in SLOPES)
        strokes = (-self.stroke, self.stroke)
        return [
            ("the way to the start", self.get_clear()),
            ("the board's head end", [*self.approach(first), *(self.to(first, low, out=by) for by in strokes)]),
            ("the cut along the board", [self.to(end, low, pitch=pitch) for pitch in (falling, rising)]),
            ("the board's tail end", [self.to(end, low, pitch=level, out=by) for by in strokes]),
            (
                "the way out of the fish",
                [
                    self.to(*place, pitch=level, out=out)
                    for place in ((end, low), (first, low), (first, top), (end, top))
                ],
            ),
            ("the way home", self._home_by(self._to_home())),
        ]

    @property
    def _lies_across(self) -> bool:
        return abs(self._knife.axis[1]) > 0.9 and self._knife.edge.height >= 0.0

    def _to_home(self) -> Line:
        return _turning(self._line(self._over_home, self._board.blade_orientation(DOWN)))


def _turning(line: Line) -> Line:
    return replace(line, angular_speed=4.0, angular_acceleration=20.0)
