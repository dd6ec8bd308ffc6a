"""The job's `Motion` over ROS: the planner's action and its topics."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from geometry_msgs.msg import TwistStamped, Vector3Stamped
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Empty, Float64, String

from fishcut_task.behaviour.motion import MoveResult
from fishcut_task.board import Vector
from fishcut_task.state import COMPLETED
from puma560_collision import Scene
from puma560_collision.ros.messages import obstacle_to_message
from puma560_common.ros.cdr import write_stamped
from puma560_common.ros.node import LATCHED, NodeClock
from puma560_description.ros import arm_names
from puma560_interfaces.action import Move as MoveAction
from puma560_interfaces.msg import HardwareStatus
from puma560_interfaces.srv import ChangeScene
from puma560_planner.messages import motion_to_message
from puma560_planner.moves import Move

KEEPALIVE_TIMEOUT = 0.8  # s until the planner gives up on us; it holds the knife after a tenth of this
ANSWER_TIMEOUT = 15.0  # s for the planner to check a goal, which is slow without Numba
FEEDBACK_TIMEOUT = 1.5  # s
_USUAL_DELAY, _DELAY_COUNTS = 0.004, 0.15  # s that the job allows for anyway, and for how long a report holds
_EVERY_CHANGE = 10  # messages kept; not latched, since how an earlier jog ended says nothing of ours
_STILL = (0.0, 0.0, 0.0)


@dataclass
class _Goal:
    """Moves, a jog, or a change of scene."""

    deadline: float  # for the planner's next word
    handle: ClientGoalHandle | None = None
    stop_wanted: bool = False
    result: MoveResult | None = None
    is_jog: bool = False


class PlannerClient:
    def __init__(self, node: Node, clock: NodeClock) -> None:
        self._clock, self._frame = clock, arm_names(node).base_link
        self._action = ActionClient(node, MoveAction, "planner/move")
        self._scene = node.create_client(ChangeScene, "planner/change_scene")
        self._speed = node.create_publisher(Float64, "planner/speed", 10)
        self._offset = node.create_publisher(Vector3Stamped, "planner/offset", 1)
        self._keepalive = node.create_publisher(Empty, "planner/keepalive", 1)
        self._twist = node.create_publisher(TwistStamped, "planner/twist", 1)
        self._jog_moving = False
        self._delay, self._delay_heard = 0.0, -math.inf
        node.create_subscription(Float64, "planner/delay", self._on_delay, 1)
        node.create_subscription(String, "planner/jog_state", self._on_jog_state, _EVERY_CHANGE)
        node.create_subscription(HardwareStatus, "hardware/status", self._on_status, LATCHED)
        self._goal = _Goal(0.0, result=MoveResult(COMPLETED))

    @property
    def connected(self) -> bool:
        topics = (self._speed, self._offset, self._keepalive, self._twist)
        served = self._action.server_is_ready() and self._scene.service_is_ready()
        return served and all(topic.get_subscription_count() for topic in topics)

    @property
    def result(self) -> MoveResult | None:
        return self._goal.result

    @property
    def delay(self) -> float:
        """A computer that is busy holds up the controller as much as the planner."""
        recent = self._clock.now() - self._delay_heard < _DELAY_COUNTS
        return 2.0 * max(self._delay - _USUAL_DELAY, 0.0) if recent else 0.0

    def keep_alive(self) -> None:
        """Call this often while a job runs. Each side gives up on the other's silence."""
        self._keepalive.publish(Empty())
        if self._goal.result is None and self._clock.now() > self._goal.deadline:
            self.stop()
            self._goal.result = MoveResult("planner_silent", "the planner stopped answering")

    def declare(self, scene: Scene) -> None:
        self._goal = goal = _Goal(self._clock.now() + ANSWER_TIMEOUT)

        def on_answer(future: Future) -> None:
            answer = future.result()
            goal.result = goal.result or MoveResult(COMPLETED if answer.success else "refused", answer.message)

        request = ChangeScene.Request(obstacles=[obstacle_to_message(shape) for shape in scene.obstacles])
        self._scene.call_async(request).add_done_callback(on_answer)

    def start(self, moves: Sequence[Move], *, check_only: bool = False) -> None:
        self._goal = goal = _Goal(self._clock.now() + ANSWER_TIMEOUT)
        request = MoveAction.Goal(
            motions=[motion_to_message(move) for move in moves],
            check_only=check_only,
            keepalive_timeout=KEEPALIVE_TIMEOUT,
        )
        future = self._action.send_goal_async(request, lambda _: self._on_feedback(goal))
        future.add_done_callback(lambda response: self._on_response(goal, response))

    def jog(self, linear: Vector, angular: Vector) -> None:
        if not self._goal.is_jog or self._goal.stop_wanted:
            self._goal = _Goal(math.inf, is_jog=True)  # the planner says nothing while it jogs; the caller sees the arm
        if self._goal.result is None:
            self._send_twist(linear, angular)

    def stop(self) -> None:
        goal = self._goal
        if goal.is_jog and goal.result is None and not goal.stop_wanted:
            self._send_twist(_STILL, _STILL)
            goal.deadline = self._clock.now() + FEEDBACK_TIMEOUT
            goal.result = None if self._jog_moving else MoveResult("stopped")
        if goal.result is None and goal.handle and not goal.stop_wanted:
            goal.handle.cancel_goal_async()
        goal.stop_wanted = True

    def set_speed(self, fraction: float) -> None:
        self._speed.publish(Float64(data=fraction))

    def set_offset(self, offset: Vector) -> None:
        self._offset.publish(self._stamped(offset))

    def _send_twist(self, linear: Vector, angular: Vector) -> None:
        self._twist.publish(self._stamped((*linear, *angular)))

    def _stamped(self, values: Sequence[float]) -> bytes:
        return write_stamped(self._clock.to_nanoseconds(self._clock.now()), self._frame, values)

    def _on_delay(self, message: Float64) -> None:
        self._delay, self._delay_heard = message.data, self._clock.now()

    def _on_jog_state(self, message: String) -> None:
        """A jog also stops between twists, as in a pause, and then goes on."""
        goal, self._jog_moving = self._goal, message.data == "moving"
        if goal.is_jog and not self._jog_moving and (goal.stop_wanted or message.data != "stopped"):
            goal.result = goal.result or MoveResult(message.data)

    def _on_status(self, status: HardwareStatus) -> None:
        """The planner reports a fault only if it comes while the jog moves."""
        if self._goal.is_jog and not status.ready:
            self._goal.result = self._goal.result or MoveResult(status.fault or "hardware_not_ready", status.detail)

    def _on_response(self, goal: _Goal, response: Future) -> None:
        handle = response.result()
        if not handle.accepted:
            goal.result = MoveResult("refused", "the planner did not take the goal")
            return
        goal.handle = handle
        handle.get_result_async().add_done_callback(lambda answer: self._on_result(goal, answer))
        if goal.stop_wanted:
            handle.cancel_goal_async()

    def _on_feedback(self, goal: _Goal) -> None:
        goal.deadline = self._clock.now() + FEEDBACK_TIMEOUT

    def _on_result(self, goal: _Goal, answer: Future) -> None:
        result = answer.result().result
        goal.result = goal.result or MoveResult(result.outcome, result.detail, result.index)
