"""A flat blade's ways as the planner's moves. Only geometry: nothing here senses or decides."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from fishcut_task.behaviour.homing import Homing
from fishcut_task.board import START, BoardPoint, Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from puma560_planner.moves import Line, Move, SemicircleUp

HALF_WIDTH = 0.1
DOWN, FORWARD = math.pi / 2, 0.0  # pitches of the edge
HOLDER_RADIUS = 0.017  # m, with some room
BACK_OFF, LIFT_OFF = 0.003, 0.0003  # m by which the edge leaves the bone before it is drawn out
WIDEST = 2 * HALF_WIDTH  # m from the mid-line that a fish which is too wide may reach
MOST_SHIFT = 0.02  # m that the blade goes across, to lie over the middle of the fish
MOST_YAW = math.radians(6.0)
_BLEND = 0.03  # m, at corners in the air
_TIGHT_BLEND = 0.006  # m, beside the fish
_TURNING_SPEED, _TURNING_ACCELERATION = 4.0, 20.0  # rad/s and rad/s²
_AT_HOME = 0.02  # rad
_SAME_PITCH = math.radians(30.0)


class Route:
    """Places are those of the middle of the edge."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe, self._board = recipe, recipe.board
        self._half_edge = recipe.edge_length / 2
        self._home, self.homing = Knife(recipe), Homing(recipe)
        self.across = self.yaw = 0.0  # of the blade, once the fish's are known
        holder_is_over_board = self._half_edge - MOST_SHIFT < HALF_WIDTH
        self.lowest = max(recipe.lowest_height, HOLDER_RADIUS * holder_is_over_board)

    def line_up(self, across: float, yaw: float) -> None:
        room = self._half_edge + self._recipe.knife_heel - HALF_WIDTH - 0.01  # before the flange is over the board
        shift = min(MOST_SHIFT, max(room, 0.0))
        self.across, self.yaw = min(max(across, -shift), shift), min(max(yaw, -MOST_YAW), MOST_YAW)

    def to(self, along: float, height: float, pitch: float, speed: float = 0.0, *, out: float = 0.0) -> Line:
        """A straight way to a place, with the blade drawn `out` along its own length, towards the arm."""
        reach = self._board.far_side * (self._half_edge - out)
        tip = self._board.point(along - reach * math.sin(self.yaw), height, self.across + reach * math.cos(self.yaw))
        return self._line(tip, self._board.blade_orientation(pitch, self.yaw), speed)

    def yaw_of(self, knife: Knife) -> float:
        return -math.asin(self._board.far_side * knife.axis[0])

    def over(self, knife: Knife, along: float, clearance: float, pitch: float = DOWN) -> list[Move]:
        """Up out of a slit, along above the `clearance`, and down to it."""
        blend = min(_BLEND, abs(along - knife.edge.along) / 5)
        across = replace(self.to(along, clearance + blend, pitch), blend=blend)
        return [self._shifted(knife.tip, clearance + blend / 2, blend), across, self.to(along, clearance, pitch)]

    def hop(self, knife: Knife, along: float, height: float) -> list[Move]:
        """Out of a slit to `height`, and over a half circle that ends on the way down."""
        end = self.to(along, height, DOWN)
        half_circle = SemicircleUp(end.position, end.quaternion, end.speed, end.acceleration)
        return [self._shifted(knife.tip, height), half_circle]

    def out_and_up(self, knife: Knife, height: float, beside: float, along: float | None = None) -> list[Move]:
        """Off the bone, and along the blade's own length until its tip is at `beside`, across. That lifts no flesh.

        It rises to `height` there, or after going back to `along`.
        """
        tip, axis = knife.tip, knife.axis
        off = BoardPoint(
            tip.along - BACK_OFF * knife.facing[0],
            tip.across,
            tip.height + LIFT_OFF + max(-BACK_OFF * knife.facing[2], 0.0),
        )
        length = max((off.across - beside) / axis[1], 0.0)
        out = BoardPoint(off.along - length * axis[0], off.across - length * axis[1], off.height)
        back = out._replace(along=max(along or out.along, out.along))
        corners = (out, back, back._replace(height=max(height, off.height)))
        return [self._tip_to(off), *(replace(self._tip_to(corner), blend=_TIGHT_BLEND) for corner in corners)]

    def get_out(self, knife: Knife) -> list[Move]:
        """To the travel height, in the blade's plane for as long as it may be in a fish."""
        height = self._recipe.travel_height
        if abs(knife.pitch - DOWN) < _SAME_PITCH:
            return [self._shifted(knife.tip, height, _TIGHT_BLEND)]
        return self.out_and_up(knife, height, -self._board.far_side * self._half_edge)

    def may_be_in_fish(self, knife: Knife) -> bool:
        edge = knife.edge
        over_board = START <= edge.along <= self._board.length + 0.01 and abs(edge.across) < WIDEST + self._half_edge
        return over_board and abs(knife.axis[1]) > 0.9 and 0.0 <= edge.height < self._recipe.travel_height - 0.001

    def to_start(self, knife: Knife) -> list[Move]:
        """From wherever the blade is, to home."""
        is_level = abs(knife.axis[1]) > 0.9 and knife.edge.height >= 0.0
        if not is_level or math.dist(knife.joints, self._recipe.home) < _AT_HOME:
            return [self.homing.travel()]
        return [*(self.get_out(knife) if self.may_be_in_fish(knife) else ()), *self.go_home()]

    def from_home(self, along: float) -> Move:
        """To the travel height at that place."""
        return self.homing.out(self.to(along, self._recipe.travel_height, DOWN))

    def up_and_home(self, knife: Knife, clearance: float) -> list[Move]:
        """Out of a slit, where nothing between it and home is higher than the `clearance`."""
        return [self._shifted(knife.tip, clearance + _BLEND / 2, _BLEND / 2), *self.go_home()]

    def go_home(self) -> list[Move]:
        """From the travel height."""
        home = self._home.tip
        above = self._board.point(home.along, max(home.height, self._recipe.travel_height), home.across)
        return self.homing.back(self._line(above, self._board.blade_orientation(DOWN)))

    def _shifted(self, start: BoardPoint, height: float, blend: float = 0.0) -> Line:
        """Straight up from where the tip is."""
        return replace(self._tip_to(start._replace(height=max(height, start.height))), blend=blend)

    def _tip_to(self, tip: BoardPoint) -> Line:
        return self._line(self._board.point(tip.along, tip.height, tip.across), None)

    def _line(self, position: Vector, quaternion: Sequence[float] | None, speed: float = 0.0) -> Line:
        speeds = self._recipe.speeds
        return Line(
            position,
            quaternion,
            speed or speeds.travel,
            speeds.acceleration,
            angular_speed=_TURNING_SPEED,
            angular_acceleration=_TURNING_ACCELERATION,
        )
