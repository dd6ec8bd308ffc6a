"""Moves that find their own way, through the planner's action."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Empty

from puma560_interfaces.action import Move
from puma560_interfaces.msg import Motion
from puma560_viewer.notice import BAD, GOOD, PLAIN, Notice

SPEED = 0.8  # rad/s, of the joint that turns furthest

_KEEPALIVE_TIMEOUT = 2.0  # s; the planner stops the arm if this node dies
_KEEPALIVE_PERIOD = 0.1  # s


class Mover:
    """Sends one move at a time, and tells `notice` how it goes."""

    def __init__(self, node: Node, notice: Notice) -> None:
        self._notice = notice
        self._client = ActionClient(node, Move, "planner/move")
        keepalive = node.create_publisher(Empty, "planner/keepalive", 1)
        self._keepalive = node.create_timer(_KEEPALIVE_PERIOD, lambda: keepalive.publish(Empty()), autostart=False)
        self._request: Future | None = None  # of the move in progress
        self._is_cancelled = False

    @property
    def is_moving(self) -> bool:
        return self._request is not None and self._client.server_is_ready()

    def move(self, q: Sequence[float]) -> None:
        if not self._client.server_is_ready():
            self._notice.show("The planner is not running.", BAD)
            return
        motion = Motion(type=Motion.TRAVEL, joints=list(q), speed=SPEED)
        self._request = self._client.send_goal_async(Move.Goal(motions=[motion], keepalive_timeout=_KEEPALIVE_TIMEOUT))
        self._request.add_done_callback(self._on_answer)
        self._is_cancelled = False
        self._keepalive.reset()
        self._notice.show("Moving…")

    def cancel(self) -> None:
        if self._request is not None and not self._is_cancelled:
            self._is_cancelled = True
            self._request.add_done_callback(_cancel_goal)

    def check_planner(self) -> None:
        """A planner that has died sends no result."""
        if self._request is not None and not self._client.server_is_ready():
            self._finish("The planner has gone.", BAD)

    def _on_answer(self, request: Future) -> None:
        goal = request.result()
        if goal.accepted:
            goal.get_result_async().add_done_callback(functools.partial(self._on_result, request))
        elif request is self._request:
            self._finish("The planner rejected the move.", BAD)

    def _on_result(self, request: Future, future: Future) -> None:
        if request is not self._request:  # a later click replaced it
            return
        result = future.result().result
        if result.outcome == "completed":
            self._finish("Arrived.", GOOD)
        elif result.outcome == "stopped":
            self._finish("The move was cancelled.", PLAIN)
        else:
            self._finish(f"The move ended as {result.outcome}: {result.detail}".removesuffix(": "), BAD)

    def _finish(self, text: str, colour: str) -> None:
        self._request = None
        self._keepalive.cancel()
        self._notice.show(text, colour)


def _cancel_goal(request: Future) -> None:
    if request.result().accepted:
        request.result().cancel_goal_async()
