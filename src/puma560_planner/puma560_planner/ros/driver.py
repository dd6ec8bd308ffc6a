"""The planner, connected to a live arm: it sends the pieces, and stops the motion when the arm fails it."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from rclpy.node import Node
from trajectory_msgs.msg import JointTrajectory

from puma560_common.errors import Refused
from puma560_common.ros.cdr import write_piece
from puma560_common.ros.node import NodeClock
from puma560_common.trajectory import Trajectory
from puma560_description.ros import arm_names
from puma560_interfaces.msg import HardwareStatus
from puma560_planner.checking.goal_check import Step
from puma560_planner.live_planner import LivePlanner
from puma560_planner.moves import JointMove
from puma560_planner.ros.arm_monitor import SAME_POSITION, ArmMonitor
from puma560_planner.status import Status

REVIEW_PERIOD = 0.05  # s between looks at the arm

_SETTLING_TIME = 1.0  # s that the arm is given to reach its last command
_SETTLED = 0.02  # rad; after that time, this near is as near as it will get
_MOST_REWINDS = 5  # in one goal
_LEFT_BEHIND = 0.01  # rad from the commands, while they go on
_SHORT = 5e-4  # rad from a goal's end

OnEnd = Callable[[str, str, Status], None]  # takes the outcome, its detail, and how far the motion came


class Driver:
    """Each motion, a goal or a jog, brings an `on_end`. That is called once, when the motion is over or replaced."""

    def __init__(self, node: Node, clock: NodeClock, planner: LivePlanner, state_timeout: float) -> None:
        self.planner = planner
        self.closing = False
        self._clock, self._joints = clock, arm_names(node).joints
        self._on_end: OnEnd | None = None
        self._cause: tuple[str, str] | None = None  # why it was told to stop
        self._reviewed = self._moved = 0.0
        self._rewinds = 0
        self._pieces = node.create_publisher(JointTrajectory, "joint_trajectory_controller/joint_trajectory", 5)
        self._monitor = ArmMonitor(node, clock, state_timeout, self._on_hardware_status)
        planner.reset(np.zeros(6), 0.0)  # until the first motion reads the arm

    @property
    def busy(self) -> bool:
        return self._on_end is not None

    @property
    def stopping(self) -> bool:
        return self._cause is not None

    def is_connected(self) -> bool:
        heard = not (self._monitor.is_silent() or self._monitor.awaits_status())
        return self._clock.has_begun and bool(self._pieces.get_subscription_count()) and heard

    def prepare(self) -> None:
        """Before any motion: raise `Refused` unless the arm may move, and see whether something else has moved it."""
        if self.closing:
            raise Refused("the planner is shutting down")
        if not self._clock.has_begun:
            raise Refused("use_sim_time is set, and nothing has come on /clock")
        self._monitor.require_ready()
        if not self._pieces.get_subscription_count():
            raise Refused(f"no controller listens on {self._pieces.topic_name}")
        if not self.busy:
            if (position := self._monitor.moved_from(self.planner.status.joints)) is not None:
                self.planner.reset(position, self._clock.now())
            self._monitor.forget_commands()
            self._moved = self._clock.now()

    def start(self, steps: Sequence[Step], on_end: OnEnd) -> None:
        """Raises `Refused`, and then leaves what is running alone."""
        before = self.planner.status
        self.send(self.planner.take(steps, self._clock.now()))
        self._end(*self._cause or (before.outcome or "replaced", before.detail), before)
        self._on_end, self._rewinds = on_end, 0

    def jog(self, twist: Sequence[float], on_end: OnEnd) -> None:
        self.send(self.planner.jog(twist, self._clock.now()))
        if self.planner.status.active:
            self._on_end = on_end

    def jog_joints(self, move: JointMove, on_end: OnEnd) -> None:
        """Begin a jog with `move`, or carry it on. Raises `MoveRefused`, and then leaves what is running alone."""
        self.send(self.planner.start([move], self._clock.now()))
        self._on_end, self._rewinds = on_end, _MOST_REWINDS  # a jog never goes on by itself

    def stop(self, outcome: str, detail: str) -> None:
        """Brake to rest. The motion then ends with this outcome, unless it already had a reason to stop."""
        if self.busy:
            self._cause = self._cause or (outcome, detail)
            self.send(self.planner.stop(self._clock.now()))

    def send(self, piece: Trajectory | None) -> None:
        if piece is None:
            return
        data = self._serialized(piece)
        if fresher := self.planner.refresh(self._clock.now()):
            data = self._serialized(fresher)
        self._pieces.publish(data)

    def tick(self) -> None:
        now = self._clock.now()
        self.send(self.planner.tick(now))
        if self.busy and now - self._reviewed >= REVIEW_PERIOD and not self.stopping:
            self._reviewed = now
            self._review()
        if self.planner.status.active:
            self._moved = now
        elif self.busy:
            self._settle(now)

    def _serialized(self, piece: Trajectory) -> bytes:
        return write_piece(self._clock.to_nanoseconds(piece.stamp), self._joints, piece)

    def _review(self) -> None:
        status = self.planner.status
        if self._monitor.is_silent():
            self.stop("joint_states_silent", "joint_states fell silent")
        elif not self._fetch_arm(status) and status.active and (joint := self._monitor.strayed(status.joints)):
            self.stop("not_following", f"{joint} is not following its commands")

    def _fetch_arm(self, status: Status) -> bool:
        """A controller that was held up refuses the pieces that have run ahead of it, and rests on the path."""
        position = self._monitor.left_behind(status.joints, _LEFT_BEHIND if status.active else _SHORT)
        if position is None or self._rewinds == _MOST_REWINDS:
            return False
        piece = self.planner.rewind(position, self._clock.now())
        if piece:
            self.send(piece)
            self._rewinds += 1
            self._monitor.forget_commands()
        if not status.active and np.abs(position - status.joints).max() < SAME_POSITION:
            self._rewinds = _MOST_REWINDS  # so small a gap may be the servos' own error, which no try would close
        return piece is not None

    def _settle(self, now: float) -> None:
        """The commands are at rest. End the motion when the arm is too."""
        status = self.planner.status
        distance = self._monitor.distance(status.joints)
        outcome, detail = self._cause or (status.outcome, status.detail)
        may_be_fetched = outcome == "completed" and distance >= _SHORT and self._rewinds < _MOST_REWINDS
        if (may_be_fetched or not self._monitor.rests_at(status.joints)) and now - self._moved < _SETTLING_TIME:
            return
        if outcome in ("completed", "stopped") and self._monitor.is_silent():
            outcome, detail = "joint_states_silent", "joint_states fell silent"
        elif outcome in ("completed", "stopped") and distance > _SETTLED:
            outcome, detail = "not_following", f"a joint ended {distance:.3f} rad from its command"
        self._end(outcome, detail, status)

    def _end(self, outcome: str, detail: str, status: Status) -> None:
        on_end, self._on_end, self._cause = self._on_end, None, None
        if on_end:
            on_end(outcome, detail, status)

    def _on_hardware_status(self, status: HardwareStatus) -> None:
        now = self._clock.now()
        if not status.ready and self.busy:
            self._end(status.fault or "hardware_not_ready", status.detail, self.planner.status)
            self.planner.reset(self.planner.status.joints, now)  # the controller is braking by itself
        if status.speed_scale > 0.0:
            self.send(self.planner.set_speed_scale(min(max(status.speed_scale, 1e-3), 1.0), now))
