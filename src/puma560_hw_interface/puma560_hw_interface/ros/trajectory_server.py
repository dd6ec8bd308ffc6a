"""The action and the topic through which trajectories arrive."""

from __future__ import annotations

from dataclasses import dataclass

from control_msgs.action import FollowJointTrajectory
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.serialization import deserialize_message
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectory

from puma560_common.cdr import read_piece
from puma560_common.errors import Refused
from puma560_common.ros import NodeClock, stamp_nanoseconds
from puma560_common.trajectory import Trajectory
from puma560_description import JOINT_NAMES
from puma560_hw_interface.controller import Expired
from puma560_hw_interface.goal import Goal, Outcome
from puma560_hw_interface.ros.messages import error_point, goal_from_message, point_from, trajectory_from_message
from puma560_hw_interface.servo_thread import ServoThread
from puma560_hw_interface.settings import GoalSettings

_FEEDBACK_PERIOD = 0.05  # s
_LONG = 100  # points; without Numba, checking more for collisions under the lock would make the loop late
_JUST_MISSED = 0.25  # s
_RESULT_TIMEOUT = 60  # s for which a result is kept
_Result = FollowJointTrajectory.Result
_ERROR_CODES = {
    Outcome.SUCCEEDED: _Result.SUCCESSFUL,
    Outcome.CANCELED: _Result.SUCCESSFUL,
    Outcome.INTERRUPTED: _Result.INVALID_GOAL,
    Outcome.PATH_TOLERANCE_VIOLATED: _Result.PATH_TOLERANCE_VIOLATED,
    Outcome.GOAL_TOLERANCE_VIOLATED: _Result.GOAL_TOLERANCE_VIOLATED,
}


@dataclass(frozen=True)
class _Accepted:
    goal: Goal
    handle: ServerGoalHandle
    ended: Future


class TrajectoryServer:
    """All of this runs on the executor's one thread, so a cancel cannot race a goal's end."""

    def __init__(self, node: Node, servo: ServoThread, clock: NodeClock, settings: GoalSettings) -> None:
        self._node = node
        self._servo = servo
        self._clock = clock
        self._settings = settings
        self._accepted: dict[bytes, _Accepted] = {}  # by goal id, until the result is sent
        self._newest: Goal | None = None
        self.last_refusal = ""
        # Each trajectory replaces the last, so a queue would only make the newest late.
        node.create_subscription(
            JointTrajectory, "joint_trajectory_controller/joint_trajectory", self._on_topic, 1, raw=True
        )
        self._goal_ended = node.create_guard_condition(self._release_results)
        self._feedback_timer = node.create_timer(_FEEDBACK_PERIOD, self._send_feedback, autostart=False)
        self._server = ActionServer(
            node,
            FollowJointTrajectory,
            "joint_trajectory_controller/follow_joint_trajectory",
            self._execute,
            goal_callback=self._on_goal,
            handle_accepted_callback=self._on_accepted,
            cancel_callback=self._on_cancel,
            result_timeout=_RESULT_TIMEOUT,
        )

    @property
    def idle(self) -> bool:
        """Whether every goal has its result."""
        return not self._accepted

    def after_cycle(self) -> None:
        """On the servo thread: wake the executor when a goal has ended."""
        for entry in list(self._accepted.values()):
            if entry.goal.outcome and not entry.ended.done():
                self._goal_ended.trigger()

    def _on_topic(self, data: bytes) -> None:
        try:
            stamp, trajectory = read_piece(data, JOINT_NAMES) or self._read(deserialize_message(data, JointTrajectory))
            self._submit(stamp, trajectory, None)
        except Refused as refusal:
            self.last_refusal = str(refusal)
            # It is routine for a stream to have pieces on their way at a fault, and to lose one on a busy computer.
            just_missed = isinstance(refusal, Expired) and refusal.age < _JUST_MISSED
            if self._servo.loop.fault is None and not just_missed:
                self._node.get_logger().warning(f"trajectory refused: {refusal}", throttle_duration_sec=1.0)

    def _on_goal(self, request: FollowJointTrajectory.Goal) -> GoalResponse:
        try:
            goal = goal_from_message(request, self._settings)
            self._submit(*self._read(request.trajectory), goal)
        except Refused as refusal:
            self.last_refusal = str(refusal)
            self._node.get_logger().warning(f"goal refused: {refusal}")
            return GoalResponse.REJECT
        self._newest = goal
        return GoalResponse.ACCEPT

    def _read(self, message: JointTrajectory) -> tuple[int, Trajectory]:
        """The stamp in nanoseconds, and the points."""
        hold = None
        if self._settings.allow_partial_joints_goal:
            with self._servo:
                hold = self._servo.loop.command
        trajectory = trajectory_from_message(message, hold)  # slow for a long one, so not under the lock
        return stamp_nanoseconds(message.header.stamp), trajectory

    def _submit(self, stamp: int, trajectory: Trajectory, goal: Goal | None) -> None:
        if len(trajectory.times) > _LONG:
            self._servo.loop.examine(trajectory)
        with self._servo as now:
            trajectory.stamp = self._clock.from_nanoseconds(stamp) if stamp else now
            self._servo.loop.submit(trajectory, now, goal)

    def _on_accepted(self, handle: ServerGoalHandle) -> None:
        assert self._newest  # rclpy calls this straight after `_on_goal`
        self._accepted[_key(handle)] = _Accepted(self._newest, handle, Future(executor=self._node.executor))
        self._feedback_timer.reset()
        handle.execute()

    def _on_cancel(self, handle: ServerGoalHandle) -> CancelResponse:
        entry = self._accepted.get(_key(handle))
        with self._servo as now:
            if entry is None or entry.goal.outcome:
                return CancelResponse.REJECT
            self._servo.loop.cancel(entry.goal, now)
        return CancelResponse.ACCEPT

    def _release_results(self) -> None:
        for entry in self._accepted.values():
            if entry.goal.outcome and not entry.ended.done():
                entry.ended.set_result(entry.goal.outcome)

    async def _execute(self, handle: ServerGoalHandle) -> FollowJointTrajectory.Result:
        entry = self._accepted[_key(handle)]
        outcome = await entry.ended
        del self._accepted[_key(handle)]
        if self.idle:
            self._feedback_timer.cancel()
        if outcome is Outcome.SUCCEEDED:
            handle.succeed()
        elif outcome is Outcome.CANCELED:
            handle.canceled()
        else:
            handle.abort()
        return _Result(error_code=_ERROR_CODES[outcome], error_string=entry.goal.detail)

    def _send_feedback(self) -> None:
        loop = self._servo.loop
        with self._servo as now:
            desired, actual = loop.reference, (loop.position, loop.velocity)
        feedback = FollowJointTrajectory.Feedback(
            joint_names=JOINT_NAMES,
            desired=point_from(desired),
            actual=point_from(actual),
            error=error_point(desired, actual),
        )
        feedback.header.stamp = self._clock.to_stamp(now)
        for entry in self._accepted.values():
            if not entry.goal.outcome:
                entry.handle.publish_feedback(feedback)


def _key(handle: ServerGoalHandle) -> bytes:
    return bytes(handle.goal_id.uuid)
