"""The `force_sensor/until_force` action. The planner makes the move, and holds the arm if this node falls silent."""

from __future__ import annotations

import math
from collections.abc import Callable

from geometry_msgs.msg import Vector3
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future

from puma560_common.geometry import Vector, quaternion_of
from puma560_common.outcomes import COMPLETED, NO_CONTACT, PLANNER_SILENT, REFUSED, STOPPED, TOUCHED, Ending
from puma560_common.ros.messages import to_point, to_pose
from puma560_common.ros.node import NodeClock, conclude
from puma560_description.ros import arm_names
from puma560_interfaces.action import MoveUntilForce
from puma560_planner.client import CHECKING_TIME, PlannerClient, Request
from puma560_sensing.conditioner import Conditioner
from puma560_sensing.guarded_move import GuardedMove
from puma560_sensing.touch import Verdict

FORCES = (0.05, 200.0)  # N
_PERIOD, _FEEDBACK_PERIOD = 0.02, 0.1  # s
_KEEPALIVE_TIMEOUT = 0.8  # s; the planner holds the arm after a tenth of this


class _Goal:
    def __init__(self, handle: ServerGoalHandle, guard: GuardedMove, ended: Future, now: float) -> None:
        self.handle, self.guard, self.ended = handle, guard, ended
        self.deadline = now + CHECKING_TIME  # for the planner to appear
        self.move: Request | None = None
        self.ending: Ending | None = None  # of our own
        self.feedback_due = now


class UntilForceServer:
    """`on_change` is called when `guard` comes or goes."""

    def __init__(
        self, node: Node, clock: NodeClock, make_sensor: Callable[[], Conditioner], on_change: Callable[[], None]
    ) -> None:
        self._node, self._clock, self._make_sensor, self._on_change = node, clock, make_sensor, on_change
        self._goal: _Goal | None = None
        self._closing = False
        self._planner = PlannerClient(node, node.get_name(), _KEEPALIVE_TIMEOUT)
        self._timer = node.create_timer(_PERIOD, self._on_timer, autostart=False)
        self._server = ActionServer(
            node,
            MoveUntilForce,
            "force_sensor/until_force",
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    @property
    def guard(self) -> GuardedMove | None:
        return self._goal.guard if self._goal else None

    def wind_down(self) -> bool:
        self._closing = True
        return self._goal is None

    def on_reading(self, force: Vector, torque: Vector, frame: str, time: float) -> None:
        if goal := self._goal:
            if wrench := goal.guard.sensor.update(force, torque, frame, time):
                goal.guard.on_wrench(wrench)
            self._advance(goal)

    async def _execute(self, handle: ServerGoalHandle) -> MoveUntilForce.Result:
        if objection := self._objection(handle.request.force):
            handle.abort()
            return MoveUntilForce.Result(outcome=REFUSED, detail=objection)
        now = self._clock.now()
        guard = GuardedMove(self._make_sensor(), handle.request.force, now)
        self._goal = goal = _Goal(handle, guard, Future(executor=self._node.executor), now)
        self._planner.reserve()
        self._on_change()
        self._timer.reset()
        ending = await goal.ended
        self._timer.cancel()
        self._goal = None
        self._planner.release()
        conclude(handle, succeeded=ending.outcome == TOUCHED, stopped=ending.outcome == STOPPED)
        return self._result(guard, ending)

    def _objection(self, force: float) -> str:
        if not FORCES[0] <= force <= FORCES[1]:
            return f"force: {force:g} is outside the range {FORCES[0]:g} to {FORCES[1]:g} N"
        return "another move is waiting for a touch" if self._goal else "the node is shutting down" * self._closing

    def _on_timer(self) -> None:
        if goal := self._goal:
            self._advance(goal)
            if (now := self._clock.now()) >= goal.feedback_due:
                goal.feedback_due, guard = now + _FEEDBACK_PERIOD, goal.guard
                feedback = MoveUntilForce.Feedback(force=math.hypot(*guard.force), threshold=guard.touch.threshold)
                goal.handle.publish_feedback(feedback)

    def _advance(self, goal: _Goal) -> None:
        now, guard = self._clock.now(), goal.guard
        if goal.ended.done():
            return
        if goal.handle.is_cancel_requested or self._closing:
            goal.ending = goal.ending or Ending(STOPPED, "cancelled")
        goal.ending = goal.ending or guard.ending(now)
        waits = bool(goal.ending) or guard.must_wait(now)
        self._planner.set_pace(float(not waits), "it waits for a current reading, or for a force to pass" * waits)
        if goal.ending and goal.move:
            goal.move.cancel()
        planners = goal.move.ending if goal.move else None
        if planners and planners.outcome not in (COMPLETED, STOPPED):
            place = f"move {planners.move}: " if planners.move >= 0 else ""
            goal.ended.set_result(Ending(planners.outcome, place + planners.detail))
        elif goal.ending and (planners or not goal.move):
            goal.ended.set_result(goal.ending)
        elif planners and guard.touch.verdict is Verdict.AIR:
            unfelt = Ending(NO_CONTACT, "the moves ended without a touch")
            goal.ended.set_result(unfelt if planners.outcome == COMPLETED else planners)
        elif not goal.move and guard.ready and self._planner.connected:
            goal.move = self._planner.send(goal.handle.request.motions)
        elif not goal.move and now > goal.deadline:
            goal.ended.set_result(Ending(PLANNER_SILENT, "the planner does not answer"))

    def _result(self, guard: GuardedMove, ending: Ending) -> MoveUntilForce.Result:
        force = to_point(guard.force, Vector3)
        result = MoveUntilForce.Result(
            outcome=ending.outcome, detail=ending.detail, force=force, threshold=guard.touch.threshold
        )
        if ending.outcome == TOUCHED:
            header = result.touch.header
            header.frame_id, header.stamp = arm_names(self._node).base_link, self._clock.to_stamp(guard.touch.onset)
            result.touch.pose = to_pose(guard.place.position, quaternion_of(guard.place.rotation))
        return result
