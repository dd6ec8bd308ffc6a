"""What the planner node knows of the real arm: where it is, whether it may move, and whether it is keeping up."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from puma560_interfaces.msg import HardwareStatus
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import JointState

from puma560_common.errors import Refused
from puma560_common.ros import LATCHED, NodeClock
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # which hears reliable publishers too

SAME_POSITION = 0.002  # rad; encoder steps and a servo's static error are less

_MOVING = 0.2  # rad/s, well above the noise of a speed that is differenced from encoder steps
_STRAYED = 0.05  # rad outside everything that was recently commanded
_RECENT = 12  # commands, at the rate that `strayed` is called


class ArmMonitor:
    """Without any `hardware/status`, as under another controller, the arm counts as ready."""

    def __init__(self, node: Node, clock: NodeClock, timeout: float, on_status: Callable[[HardwareStatus], None]) -> None:
        self._clock, self._timeout, self._on_status = clock, timeout, on_status
        self._status = HardwareStatus(ready=True)
        self._unread: deque[bytes] = deque(maxlen=8)  # other nodes may publish other joints on the same topic
        self._heard = -math.inf
        self._measured: tuple[FloatArray, FloatArray, float] | None = None
        self._commands: deque[FloatArray] = deque(maxlen=_RECENT)
        # Hundreds come each second and few are looked at, so they are decoded only then.
        node.create_subscription(JointState, "joint_states", self._hear, NEWEST, raw=True)
        node.create_subscription(HardwareStatus, "hardware/status", self._note_status, LATCHED)

    def is_silent(self, now: float) -> bool:
        self._read()
        return self._measured is None or now - self._measured[2] > self._timeout

    def require_ready(self, now: float) -> None:
        if not self._status.ready:
            raise Refused(f"the hardware is not ready: {self._status.detail or self._status.fault}")
        if self.is_silent(now):
            raise Refused("the arm's position is not known: joint_states is silent")

    def resting_position(self, commanded: FloatArray | None) -> FloatArray:
        """Where a motion starts: the last command, which is exact, unless the arm has been moved since."""
        assert self._measured
        position, velocity, _ = self._measured
        if commanded is not None and self.distance(commanded) <= SAME_POSITION:
            return commanded
        if np.abs(velocity).max(initial=0.0) > _MOVING:
            raise Refused("the arm is already moving, and not by this planner")
        return position

    def distance(self, commanded: FloatArray) -> float:
        """The furthest that a joint is from `commanded`."""
        self._read()
        return float(np.abs(self._measured[0] - commanded).max()) if self._measured else math.inf

    def forget_commands(self) -> None:
        self._commands.clear()

    def strayed(self, commanded: FloatArray) -> str:
        """Note a command, and name a joint that is far from all the recent ones, which no lag explains."""
        self._commands.append(commanded)
        if self._measured is None or len(self._commands) < _RECENT:
            return ""
        recent, position = np.array(self._commands), self._measured[0]
        outside = np.maximum(recent.min(axis=0) - position, position - recent.max(axis=0))
        return JOINT_NAMES[int(outside.argmax())] if outside.max() > _STRAYED else ""

    def _hear(self, data: bytes) -> None:
        self._unread.append(data)
        self._heard = self._clock.now()

    def _read(self) -> None:
        while self._unread:
            message = deserialize_message(self._unread.pop(), JointState)
            angles = dict(zip(message.name, message.position, strict=False))
            position = np.array([angles.get(name, math.nan) for name in JOINT_NAMES])
            if np.isfinite(position).all():
                speeds = dict(zip(message.name, message.velocity, strict=False))
                self._measured = position, np.array([speeds.get(name, 0.0) for name in JOINT_NAMES]), self._heard
                self._unread.clear()

    def _note_status(self, status: HardwareStatus) -> None:
        self._status = status
        self._on_status(status)
