"""Moves that find their own way, through the planner's action."""

from __future__ import annotations

from collections.abc import Mapping

from rclpy.node import Node

from puma560_common import outcomes
from puma560_interfaces.msg import Motion
from puma560_planner.client import SILENCE, PlannerClient, Request
from puma560_viewer.page.notice import BAD, GOOD, in_words, line
from puma560_viewer.scene.robot_view import RobotView

SPEED = 0.8  # rad/s, of the joint that turns furthest

_KEEPALIVE_TIMEOUT = 2.0  # s; the planner stops the arm if this node dies
_PATIENCE = (float("inf"), 5 * SILENCE)  # a search takes as long as the planner allows, and drawing delays feedback
_ARRIVED = line("Arrived.", GOOD)
_CAUSES = {
    outcomes.REPLACED: "another command took the arm",
    outcomes.SHUTDOWN: "the program is ending",
    outcomes.KEEPALIVE_LOST: "this view fell behind, so the arm stopped",
    outcomes.PLANNER_SILENT: "the planner does not answer",
    outcomes.JOINT_STATES_SILENT: "the joints stopped reporting",
}


class Mover:
    """Sends one move at a time. `news` is the HTML of how it goes, for as long as that is true."""

    def __init__(self, node: Node) -> None:
        self._client = PlannerClient(node, node.get_name(), _KEEPALIVE_TIMEOUT, _PATIENCE)
        self._request: Request | None = None  # of the move whose end has not been shown
        self._goal: Mapping[str, float] = {}
        self._was_there = False
        self.news = ""

    @property
    def is_moving(self) -> bool:
        return self._request is not None and not self._request.ending and self._client.connected

    def move(self, goal: Mapping[str, float]) -> None:
        if not self._client.connected:
            self.news = line("The planner is not running.", BAD)
            return
        self._request = self._client.send([Motion(type=Motion.TRAVEL, joints=list(goal.values()), speed=SPEED)])
        self._goal, self.news = goal, line("Moving…")

    def cancel(self) -> None:
        if self._request:
            self._request.cancel()

    def forget(self) -> None:
        """What was said of the last move no longer holds. One that is under way is no longer to the target."""
        self._goal = {}
        if self._request is None:
            self.news = ""

    def check(self, arm: RobotView) -> None:
        is_there = arm.stands_at(self._goal)
        if self.news == _ARRIVED and self._was_there and not is_there:
            self.forget()
        self._was_there = is_there
        if self._request is None or self.is_moving:
            return
        request, self._request = self._request, None
        if (ending := request.ending) is None:  # a planner that has died sends no result
            request.give_up("the planner has gone")
            self.news = line("The planner has gone.", BAD)
        elif ending.outcome == outcomes.COMPLETED:
            self.news = _ARRIVED if self._goal else ""
        elif ending.outcome == outcomes.STOPPED:
            self.news = line("The move was cancelled.")
        else:
            cause = _CAUSES.get(ending.outcome) or in_words("", ending.detail) or in_words(ending.outcome)
            self.news = line(f"The arm did not get there: {cause}.", BAD)
