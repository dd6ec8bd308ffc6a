"""Twists that carry a blade's edge towards the head, with the blade lying along its travel."""

from __future__ import annotations

import math

from fishcut_task.behaviour.blade.route import MOST_YAW, Route
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import clamp
from fishcut_task.recipe import Recipe

SLOPES = (-0.35, 0.45)  # that the blade may lie along
_PITCH_TIME, _YAW_TIME = 0.04, 0.4  # s in which the blade turns to where it should be
_TURN_ACCELERATION = 12.0  # rad/s²; under the planner's, which would otherwise hold back the climb as well
_MOST_YAW_RATE = 0.15  # rad/s


class Steering:
    def __init__(self, recipe: Recipe, hand: Hand, route: Route) -> None:
        self._board, self._half_edge, self._hand, self._route = recipe.board, recipe.edge_length / 2, hand, route
        self._pitch_rate = 0.0

    def stand(self) -> None:
        self._pitch_rate = 0.0
        self._hand.steer((0.0, 0.0, 0.0), (0.0, 0.0, 0.0))

    def go(self, speed: float, climb: float, slope: float, yaw: float | None, elapsed: float) -> None:
        """Turn about the middle of the edge, towards the pitch of this `slope` and towards any `yaw`."""
        knife, board = self._hand.senses.knife, self._board
        error = -math.atan(clamp(slope, *SLOPES)) - knife.pitch
        rate = math.copysign(min(abs(error) / _PITCH_TIME, math.sqrt(_TURN_ACCELERATION * abs(error))), error)
        self._pitch_rate += clamp(rate - self._pitch_rate, -_TURN_ACCELERATION * elapsed, _TURN_ACCELERATION * elapsed)
        yaw_error = 0.0 if yaw is None else clamp(yaw, -MOST_YAW, MOST_YAW) - self._route.yaw_of(knife)
        yaw_rate = clamp(yaw_error / _YAW_TIME, -_MOST_YAW_RATE, _MOST_YAW_RATE)
        along, across, _ = knife.axis
        roll, swing = -board.far_side * self._pitch_rate, yaw_rate * self._half_edge
        linear, angular = (-speed - swing * across, swing * along, climb), (roll * along, roll * across, yaw_rate)
        self._hand.steer(board.vector_to_base(linear), board.vector_to_base(angular))
