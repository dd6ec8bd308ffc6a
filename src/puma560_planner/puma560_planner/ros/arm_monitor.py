"""What the planner node knows of the real arm: where it is, whether it may move, and whether it is keeping up."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

from puma560_common.cdr import read_joint_state
from puma560_common.errors import Refused
from puma560_common.polling import PolledSubscription
from puma560_common.ros import NodeClock
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES
from puma560_description.names import in_joint_order
from puma560_interfaces.msg import HardwareStatus

_LAST_FEW = 4  # joint states kept; other nodes may publish other joints
_EVERY_CHANGE = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # a fault may be reset at once

_SAME_POSITION = 0.002  # rad; encoder steps and a servo's static error are less
_AT_REST = 0.01  # rad/s, as the controller judges the end of a goal
_MOVING = 0.2  # rad/s, well above the noise of a speed that is differenced from encoder steps
_STRAYED = 0.05  # rad outside everything that was recently commanded
_LEFT_BEHIND, _STANDING, _STANDING_TIME = 0.01, 3e-4, 0.09  # rad, rad and s
_RECENT = 12  # commands, at the rate that `strayed` is called


class ArmMonitor:
    """Without any `hardware/status`, as under another controller, the arm counts as ready."""

    def __init__(
        self, node: Node, clock: NodeClock, timeout: float, on_status: Callable[[HardwareStatus], None]
    ) -> None:
        self._clock, self._timeout, self._on_status = clock, timeout, on_status
        self._status = HardwareStatus(ready=True)
        self._measured: tuple[FloatArray, FloatArray, float] | None = None
        self._behind: tuple[FloatArray, float] | None = None  # where the arm has stood, and since when
        self._commands: deque[FloatArray] = deque(maxlen=_RECENT)
        self._states = PolledSubscription(node, JointState, "joint_states", _LAST_FEW, raw=True)
        node.create_subscription(HardwareStatus, "hardware/status", self._note_status, _EVERY_CHANGE)

    def is_silent(self) -> bool:
        self._read()
        return self._measured is None or self._clock.now() - self._measured[2] > self._timeout

    def require_ready(self) -> None:
        if not self._status.ready:
            raise Refused(f"the hardware is not ready: {self._status.detail or self._status.fault}")
        if self.is_silent():
            raise Refused("the arm's position is not known: joint_states is silent")

    def moved_from(self, commanded: FloatArray) -> FloatArray | None:
        """The measured position, if that is not the last command; the command is the more exact of the two."""
        assert self._measured
        position, velocity, _ = self._measured
        if np.abs(position - commanded).max() <= _SAME_POSITION:
            return None
        if np.abs(velocity).max(initial=0.0) > _MOVING:
            raise Refused("the arm is already moving, and not by this planner")
        return position

    def distance(self, commanded: FloatArray) -> float:
        """The furthest that a joint is from `commanded`."""
        self._read()
        return float(np.abs(self._measured[0] - commanded).max()) if self._measured else math.inf

    def rests_at(self, commanded: FloatArray) -> bool:
        if self.distance(commanded) > _SAME_POSITION or self._measured is None:
            return False
        return not np.abs(self._measured[1]).max(initial=0.0) > _AT_REST

    def forget_commands(self) -> None:
        self._commands.clear()
        self._behind = None

    def left_behind(self, commanded: FloatArray) -> FloatArray | None:
        """The arm's position, if it has been standing well away from its commands for longer than any lag."""
        if self.distance(commanded) < _LEFT_BEHIND or self._measured is None:
            self._behind = None
            return None
        position, _, heard = self._measured
        if self._behind is None or np.abs(position - self._behind[0]).max() > _STANDING:
            self._behind = position, self._clock.now()
        return position if heard - self._behind[1] > _STANDING_TIME else None

    def strayed(self, commanded: FloatArray) -> str:
        """Note a command, and name a joint that is far from all the recent ones, which no lag explains."""
        self._commands.append(commanded)
        if self._measured is None or len(self._commands) < _RECENT:
            return ""
        recent, position = np.array(self._commands), self._measured[0]
        outside = np.maximum(recent.min(axis=0) - position, position - recent.max(axis=0))
        return JOINT_NAMES[int(outside.argmax())] if outside.max() > _STRAYED else ""

    def _read(self) -> None:
        """Take what has come, and decode the newest message that has all six joints."""
        for data, info in reversed(self._states.take()):
            message = read_joint_state(data)
            position = in_joint_order(message.name, message.position)
            if position and math.isfinite(sum(position)):
                velocity = in_joint_order(message.name, message.velocity) or []
                received = info["received_timestamp"]  # 0 if the middleware does not say
                heard = self._clock.now() - (time.time() - received / 1e9 if received else 0.0)
                self._measured = np.array(position), np.array(velocity), heard
                return

    def _note_status(self, status: HardwareStatus) -> None:
        self._status = status
        self._on_status(status)
