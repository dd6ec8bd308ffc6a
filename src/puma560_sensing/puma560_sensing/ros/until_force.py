"""The `force_sensor/until_force` action. The planner makes the move, and holds the arm if this node falls silent."""

from __future__ import annotations

import math
from collections.abc import Callable

from geometry_msgs.msg import Vector3
from rclpy.action import ActionClient, ActionServer, CancelResponse
from rclpy.action.client import ClientGoalHandle
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Empty, Float64

from puma560_common.geometry import Vector, quaternion_of
from puma560_common.ros.node import NodeClock
from puma560_description.ros import arm_names
from puma560_interfaces.action import Move, MoveUntilForce
from puma560_sensing.conditioner import Conditioner
from puma560_sensing.guarded_move import NO_CONTACT, TOUCHED, Ending, GuardedMove
from puma560_sensing.touch import Verdict

FORCES = (0.05, 200.0)  # N
_PERIOD, _FEEDBACK_PERIOD = 0.02, 0.1  # s
_KEEPALIVE_TIMEOUT = 0.8  # s; the planner holds the arm after a tenth of this
_CHECKING_TIME, _PLANNER_TIMEOUT = 15.0, 2.0  # s for the planner's first word, and for each after it


class _Goal:
    def __init__(self, handle: ServerGoalHandle, guard: GuardedMove, ended: Future, now: float) -> None:
        self.handle, self.guard, self.ended = handle, guard, ended
        self.deadline = now + _CHECKING_TIME
        self.sent = False
        self.move: ClientGoalHandle | None = None  # until it is cancelled
        self.ending: Ending | None = None  # of our own
        self.planners: Ending | None = None
        self.feedback_due = now


class UntilForceServer:
    """`on_change` is called when `guard` comes or goes."""

    def __init__(
        self, node: Node, clock: NodeClock, make_sensor: Callable[[], Conditioner], on_change: Callable[[], None]
    ) -> None:
        self._node, self._clock, self._make_sensor, self._on_change = node, clock, make_sensor, on_change
        self._goal: _Goal | None = None
        self._closing = self._holding = False
        self._users_speed = 1.0
        self._own_holds = 0  # zeros on planner/speed that are ours, and that we have yet to hear
        self._planner = ActionClient(node, Move, "planner/move")
        self._speed = node.create_publisher(Float64, "planner/speed", 10)
        self._keepalive = node.create_publisher(Empty, "planner/keepalive", 1)
        node.create_subscription(Float64, "planner/speed", self._on_speed, 10)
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
            return MoveUntilForce.Result(outcome="refused", detail=objection)
        now = self._clock.now()
        guard = GuardedMove(self._make_sensor(), handle.request.force, now)
        self._goal = goal = _Goal(handle, guard, Future(executor=self._node.executor), now)
        self._on_change()
        self._timer.reset()
        ending = await goal.ended
        self._timer.cancel()
        self._goal = None
        self._hold(False)
        if ending.outcome == TOUCHED:
            handle.succeed()
        elif ending.outcome == "stopped" and handle.is_cancel_requested:
            handle.canceled()
        else:
            handle.abort()
        return self._result(guard, ending)

    def _objection(self, force: float) -> str:
        if not FORCES[0] <= force <= FORCES[1]:
            return f"force: {force:g} is outside the range {FORCES[0]:g} to {FORCES[1]:g} N"
        return "another move is waiting for a touch" if self._goal else "the node is shutting down" * self._closing

    def _on_timer(self) -> None:
        if goal := self._goal:
            self._keepalive.publish(Empty())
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
            goal.ending = goal.ending or Ending("stopped", "cancelled")
        goal.ending = goal.ending or guard.ending(now)
        self._hold(goal.sent and (bool(goal.ending) or guard.must_wait(now)))
        if goal.ending and goal.move:
            goal.move.cancel_goal_async()
            goal.move = None
        if goal.planners and goal.planners.outcome not in ("completed", "stopped"):
            goal.ended.set_result(goal.planners)
        elif goal.ending and (goal.planners or not goal.sent):
            goal.ended.set_result(goal.ending)
        elif goal.planners and guard.touch.verdict is Verdict.AIR:
            unfelt = Ending(NO_CONTACT, "the moves ended without a touch")
            goal.ended.set_result(unfelt if goal.planners.outcome == "completed" else goal.planners)
        elif now > goal.deadline:
            goal.ended.set_result(Ending("planner_silent", "the planner does not answer"))
        elif guard.ready and not goal.sent and self._planner.server_is_ready():
            self._send(goal)

    def _send(self, goal: _Goal) -> None:
        def on_feedback(_: object) -> None:
            goal.deadline = self._clock.now() + _PLANNER_TIMEOUT

        def on_accepted(answer: Future) -> None:
            goal.move = answer.result()
            answer.result().get_result_async().add_done_callback(on_result)

        def on_result(answer: Future) -> None:
            result = answer.result().result
            place = f"move {result.index}: " if result.outcome == "refused" and result.index >= 0 else ""
            goal.move, goal.planners = None, Ending(result.outcome, place + result.detail)

        goal.sent = True
        request = Move.Goal(motions=goal.handle.request.motions, keepalive_timeout=_KEEPALIVE_TIMEOUT)
        self._planner.send_goal_async(request, on_feedback).add_done_callback(on_accepted)

    def _hold(self, holding: bool) -> None:
        if holding != self._holding:
            self._holding, self._own_holds = holding, self._own_holds + holding
            self._speed.publish(Float64(data=0.0 if holding else self._users_speed))

    def _on_speed(self, message: Float64) -> None:
        if self._own_holds and message.data == 0.0:
            self._own_holds -= 1
        else:
            self._users_speed = message.data

    def _result(self, guard: GuardedMove, ending: Ending) -> MoveUntilForce.Result:
        x, y, z = guard.force
        result = MoveUntilForce.Result(
            outcome=ending.outcome, detail=ending.detail, force=Vector3(x=x, y=y, z=z), threshold=guard.touch.threshold
        )
        if ending.outcome == TOUCHED:
            header, pose = result.touch.header, result.touch.pose
            header.frame_id, header.stamp = arm_names(self._node).base_link, self._clock.to_stamp(guard.touch.onset)
            pose.position.x, pose.position.y, pose.position.z = guard.place.position
            turned = pose.orientation
            turned.x, turned.y, turned.z, turned.w = quaternion_of(guard.place.rotation)
        return result
