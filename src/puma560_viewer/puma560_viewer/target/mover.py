"""Moves that find their own way, through the planner's action."""

from __future__ import annotations

from collections.abc import Sequence

from rclpy.node import Node

from puma560_common.outcomes import COMPLETED, STOPPED
from puma560_interfaces.msg import Motion
from puma560_planner.client import SILENCE, PlannerClient, Request
from puma560_viewer.page.notice import BAD, GOOD, PLAIN, Notice

SPEED = 0.8  # rad/s, of the joint that turns furthest

_KEEPALIVE_TIMEOUT = 2.0  # s; the planner stops the arm if this node dies
_PATIENCE = (float("inf"), 5 * SILENCE)  # a search takes as long as the planner allows, and drawing delays feedback


class Mover:
    """Sends one move at a time, and tells `notice` how it goes."""

    def __init__(self, node: Node, notice: Notice) -> None:
        self._notice, self._client = notice, PlannerClient(node, node.get_name(), _KEEPALIVE_TIMEOUT, _PATIENCE)
        self._request: Request | None = None  # of the move whose end has not been shown

    @property
    def is_moving(self) -> bool:
        return self._request is not None and not self._request.ending and self._client.connected

    def move(self, q: Sequence[float]) -> None:
        if not self._client.connected:
            self._notice.show("The planner is not running.", BAD)
            return
        self._request = self._client.send([Motion(type=Motion.TRAVEL, joints=list(q), speed=SPEED)])
        self._notice.show("Moving…")

    def cancel(self) -> None:
        if self._request:
            self._request.cancel()

    def draw(self) -> None:
        if self._request is None or self.is_moving:
            return
        request, self._request = self._request, None
        if (ending := request.ending) is None:  # a planner that has died sends no result
            request.give_up("the planner has gone")
            self._notice.show("The planner has gone.", BAD)
        elif ending.outcome == COMPLETED:
            self._notice.show("Arrived.", GOOD)
        elif ending.outcome == STOPPED:
            self._notice.show("The move was cancelled.", PLAIN)
        else:
            self._notice.show(f"The move ended as {ending.outcome}: {ending.detail}".removesuffix(": "), BAD)
