"""The `planner` node. An event replans in its own callback, without waiting for a tick."""

from __future__ import annotations

import gc
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, TwistStamped, Vector3Stamped
from nav_msgs.msg import Path
from puma560_interfaces.msg import HardwareStatus
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Empty, Float64, String
from trajectory_msgs.msg import JointTrajectory

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.ros import LATCHED, NodeClock, declare, run_node, trajectory_to_message
from puma560_common.trajectory import Trajectory
from puma560_description import JOINT_NAMES
from puma560_kinematics import Puma560
from puma560_planner.messages import to_point
from puma560_planner.moves import MoveRefused
from puma560_planner.planner import Planner
from puma560_planner.ros.arm_monitor import SAME_POSITION, ArmMonitor
from puma560_planner.ros.goals import Goal, GoalServer
from puma560_planner.ros.parameters import declare_settings
from puma560_planner.warmup import warm_up

_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # which hears reliable publishers too
_BASE_FRAMES, _TOOL_FRAMES = ("", "base_link"), ("tcp", "tool0", "flange")
_REVIEW_PERIOD = 0.05  # s between feedback messages, and between looks at the arm
_DISCOVERY_TIME = 3.0  # s that a goal waits for the controller and its joint_states
_SETTLING_TIME, _SETTLED = 0.5, 0.02  # s and rad; after so long, so near is as near as the arm will get
_PATH_POSES = 100


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("planner")
        model = declare(self, "model", "kang", "A model's name or YAML file.")
        knife_length = declare(self, "knife_length", 0.0, "Metres from the flange to tcp.", (0.0, 1.0))
        state_timeout = declare(self, "state_timeout", 0.5, "Seconds without joint_states before a stop.", (0.01, 10.0))
        self._arm = Puma560.load(model, knife_length=knife_length)
        self._planner = Planner(self._arm, declare_settings(self))
        self._planner.reset(np.zeros(6), 0.0)  # until the first motion reads the arm
        warm_up()
        self.get_logger().info(f"planning for {self._arm.model.name}")  # rclpy's first log takes 50 ms: have it now
        gc.freeze()  # or a full collection, over all that Numba has loaded, would hold up several ticks

        self._time = NodeClock(self)
        self._goal: Goal | None = None
        self._waiting: Goal | None = None  # for joint_states
        self._jogging = self._closing = False
        self._began = self._kept_alive = self._ticked = self._reviewed = self._moved = 0.0
        self._jog_barred_until, self._jog_cause = -math.inf, ""
        self._waited_from = 0.0
        self._shown_index = -1

        self._pieces = self.create_publisher(JointTrajectory, "joint_trajectory_controller/joint_trajectory", 5)
        self._path = self.create_publisher(Path, "planner/path", LATCHED)
        self._jog_state = self.create_publisher(String, "planner/jog_state", LATCHED)
        self._monitor = ArmMonitor(self, self._time, state_timeout, self._on_hardware_status)
        self.create_subscription(Float64, "planner/speed", self._guarded("speed", self._on_speed), 10)
        self.create_subscription(Vector3Stamped, "planner/offset", self._guarded("offset", self._on_offset), _NEWEST)
        self.create_subscription(TwistStamped, "planner/twist", self._guarded("twist", self._on_twist), _NEWEST)
        self.create_subscription(Empty, "planner/keepalive", self._on_keepalive, _NEWEST)
        self._timer = self.create_timer(1.0 / self._planner.settings.rate, self._tick, autostart=False)
        self._server = GoalServer(self, self._on_goal, lambda goal: self._halt("stopped", "cancelled", goal))

    def wind_down(self) -> bool:
        if not self._closing:
            self._closing = True
            self._halt("shutdown", "the planner is shutting down")
            return False
        return self._server.idle and not self._planner.status.active

    # Goals

    def _on_goal(self, goal: Goal) -> None:
        if self._waiting:
            self._waiting.end("replaced", "a newer goal came")
        self._waiting = goal
        self._waited_from = self._time.now()
        self._try_waiting_goal(self._waited_from)
        self._wake()

    def _try_waiting_goal(self, now: float) -> None:
        if self._waiting is None:
            return
        connected = self._pieces.get_subscription_count() and not self._monitor.is_silent(now)
        if not connected and now - self._waited_from < _DISCOVERY_TIME:
            return
        goal, self._waiting = self._waiting, None
        try:
            self._start(goal)
        except MoveRefused as refusal:
            goal.end("refused", refusal.cause, refusal.index)
        except (Refused, InputError, MissingDependency) as refusal:
            goal.end("refused", str(refusal))

    def _start(self, goal: Goal) -> None:
        moves = goal.moves()
        self._take_position(self._time.now())
        if goal.request.check_only:
            self._planner.check(moves)
            goal.end("completed", "checked; nothing was moved")
            return
        replaced = self._planner.status
        self._send(self._planner.start(moves, self._time.now(), clock=self._time.now))
        if self._goal:
            outcome, detail = self._goal.cause or (replaced.outcome or "replaced", replaced.detail)
            self._goal.end(outcome, detail, replaced.index, replaced.limited_by)
        self._end_jog("stopped")
        self._goal, self._shown_index = goal, -1
        self._began = self._kept_alive = self._moved = self._time.now()

    def _take_position(self, now: float) -> None:
        """Raises `Refused` unless the arm may move. Something else may have moved it while the planner was idle."""
        if self._closing:
            raise Refused("the planner is shutting down")
        self._monitor.require_ready(now)
        if not self._pieces.get_subscription_count():
            raise Refused(f"no controller listens on {self._pieces.topic_name}")
        if not (self._goal or self._jogging):
            self._planner.reset(self._monitor.resting_position(self._planner.status.joints), now)
            self._monitor.forget_commands()

    def _halt(self, outcome: str, detail: str, only: Goal | None = None) -> None:
        """Brake to rest. The goal then ends with this outcome, unless it already had a reason to stop."""
        if self._waiting and only in (None, self._waiting):
            self._waiting.end(outcome, detail)
            self._waiting = None
        if only not in (None, self._goal):
            return
        self._send(self._planner.stop(self._time.now()))
        if self._goal and not self._goal.cause:
            self._goal.cause = outcome, detail
        if self._jogging:
            self._jog_barred_until = self._time.now() + self._planner.settings.jog_timeout
            self._jog_cause = outcome

    def _end_goal(self, outcome: str, detail: str) -> None:
        if self._goal:
            status = self._planner.status
            self._goal.end(outcome, detail, status.index, status.limited_by)
            self._goal = None

    # Events

    def _on_speed(self, message: Float64) -> None:
        self._send(self._planner.set_speed(message.data, self._time.now()))

    def _on_offset(self, message: Vector3Stamped) -> None:
        if message.header.frame_id not in _BASE_FRAMES:
            raise InputError(f"expected base_link, not {message.header.frame_id[:40]!r}", "frame_id")
        if self._goal and self._time.from_stamp(message.header.stamp) >= self._began:
            self._send(self._planner.set_offset(_xyz(message.vector), self._time.now()))

    def _on_twist(self, message: TwistStamped) -> None:
        now, frame, timeout = self._time.now(), message.header.frame_id, self._planner.settings.jog_timeout
        twist = np.array([_xyz(message.twist.linear), _xyz(message.twist.angular)])
        if frame not in _BASE_FRAMES + _TOOL_FRAMES:
            raise InputError(f"expected base_link, tcp, tool0 or flange, not {frame[:40]!r}", "frame_id")
        if now - self._time.from_stamp(message.header.stamp) > timeout:
            raise Refused("its stamp is older than jog_timeout")
        if now < self._jog_barred_until:
            self._jog_barred_until = now + timeout if twist.any() else now
            raise Refused("the jog was stopped by a fault; send a zero twist, or pause, to go on")
        if self._goal or self._waiting:
            if twist.any():
                raise Refused("a goal is running; cancel it before jogging")
            return
        if not self._jogging and not twist.any():
            return
        self._take_position(now)
        if frame in _TOOL_FRAMES:
            twist = twist @ self._arm.fk(self._planner.status.joints)[:3, :3].T
        self._send(self._planner.jog(twist.ravel().tolist(), now))
        if not self._jogging and self._planner.status.active:
            self._jogging, self._jog_cause = True, ""
            self._jog_state.publish(String(data="moving"))
            self._wake()

    def _on_keepalive(self, _: Empty) -> None:
        self._kept_alive = self._time.now()

    def _on_hardware_status(self, status: HardwareStatus) -> None:
        now = self._time.now()
        if not status.ready and (self._goal or self._jogging):
            # The controller is braking by itself, so what was commanded no longer says where the arm is.
            fault = status.fault or "hardware_not_ready"
            self._end_goal(fault, status.detail)
            self._end_jog(fault)
            self._jog_barred_until = now + self._planner.settings.jog_timeout
            self._planner.reset(self._planner.status.joints, now)
        if status.speed_scale > 0.0:
            self._send(self._planner.set_speed_scale(min(max(status.speed_scale, 1e-3), 1.0), now))

    def _guarded(self, topic: str, callback: Callable[[Any], None]) -> Callable[[Any], None]:
        """A topic has nobody to answer to, so a message that cannot be obeyed is logged."""
        warned = -math.inf

        def guarded(message: Any) -> None:
            nonlocal warned
            try:
                callback(message)
            except (InputError, Refused) as error:
                if self._time.now() > warned + 1.0:
                    warned = self._time.now()
                    self.get_logger().warning(f"planner/{topic} ignored: {error}")

        return guarded

    # Ticks

    def _wake(self) -> None:
        if self._timer.is_canceled():
            self._ticked = self._time.now()
            self._timer.reset()

    def _tick(self) -> None:
        now = self._time.now()
        # After a stall of its own the node has unread messages, and must not take others for silent.
        stalled, self._ticked = now - self._ticked > 2.0 * _REVIEW_PERIOD, now
        self._send(self._planner.tick(now))
        self._try_waiting_goal(now)
        if self._planner.status.active:
            self._moved = now
            if not stalled:
                self._review(now)
        else:
            self._settle(now)
        if not (self._goal or self._waiting or self._jogging):
            self._timer.cancel()

    def _review(self, now: float) -> None:
        """Report progress, and stop if the client, the arm's feedback or the arm itself has gone."""
        status, goal = self._planner.status, self._goal
        moved_on = goal is not None and status.index != self._shown_index
        if not moved_on and now - self._reviewed < _REVIEW_PERIOD:
            return
        self._reviewed = now
        if goal:
            goal.report(status)
            if moved_on:
                self._shown_index = status.index
                self._show_path(now)
        if goal and goal.cause:
            return
        if self._monitor.is_silent(now):
            self._halt("joint_states_silent", "joint_states fell silent")
        elif joint := self._monitor.strayed(status.joints):
            self._halt("not_following", f"{joint} is not following its commands")
        elif goal and 0.0 < goal.request.keepalive_timeout < now - self._kept_alive:
            self._halt("keepalive_lost", f"planner/keepalive was silent for {goal.request.keepalive_timeout:g} s")

    def _settle(self, now: float) -> None:
        """The commands are at rest. End the goal when the arm is too."""
        status = self._planner.status
        distance = self._monitor.distance(status.joints)
        if distance > SAME_POSITION and now - self._moved < _SETTLING_TIME:
            return
        ending = status.outcome, status.detail
        if distance > _SETTLED:
            ending = "not_following", f"a joint ended {distance:.3f} rad from its command"
        if self._goal:
            stopped_at_will = self._goal.cause and self._goal.cause[0] == "stopped"
            self._end_goal(*(ending if not self._goal.cause or (stopped_at_will and distance > _SETTLED) else self._goal.cause))
        self._end_jog(self._jog_cause or ending[0], ending[1])

    def _end_jog(self, state: str, detail: str = "") -> None:
        if self._jogging:
            self._jogging = False
            self._jog_state.publish(String(data=state))
            if detail:
                self.get_logger().warning(f"the jog stopped: {detail}")

    def _send(self, piece: Trajectory | None) -> None:
        if piece is None:
            return
        message = trajectory_to_message(piece, JOINT_NAMES, self._time)
        if fresher := self._planner.refresh(self._time.now()):
            message = trajectory_to_message(fresher, JOINT_NAMES, self._time)
        self._pieces.publish(message)

    def _show_path(self, now: float) -> None:
        message = Path()
        message.header.frame_id, message.header.stamp = "base_link", self._time.to_stamp(now)
        for position in self._planner.path(_PATH_POSES):
            message.poses.append(PoseStamped(header=message.header))
            message.poses[-1].pose.position = to_point(position)
        self._path.publish(message)


def _xyz(vector: Any) -> tuple[float, float, float]:
    return vector.x, vector.y, vector.z


def main() -> None:
    sys.exit(run_node(PlannerNode))


if __name__ == "__main__":
    main()
