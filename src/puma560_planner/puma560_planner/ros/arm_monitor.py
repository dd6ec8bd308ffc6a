"""What the planner node knows of the real arm: where it is, whether it may move, and whether it is keeping up."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState

from puma560_common.errors import Refused
from puma560_common.ros.cdr import read_joint_state
from puma560_common.ros.node import NodeClock
from puma560_common.ros.polling import PolledSubscription
from puma560_common.trajectory import AT_REST, FloatArray
from puma560_description.ros import arm_names
from puma560_interfaces.msg import HardwareStatus

_LAST_FEW = 12  # joint states kept; other nodes may publish other joints, and a speed is taken over several
_EVERY_CHANGE = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)  # a fault may be reset at once

SAME_POSITION = 0.002  # rad; encoder steps and a servo's static error are less
_MOVING = 0.2  # rad/s, well above the noise of a speed that is differenced from encoder steps
_JITTER = 3e-4  # rad by which the reading of a joint at rest may change
_SPEED_SPAN = (0.007, 0.15)  # s between two states from which a speed is taken
_STRAYED = 0.05  # rad outside everything that was recently commanded
_STANDING, _STANDING_TIME = 3e-4, 0.09  # rad and s
_RECENT = 12  # commands, at the rate that `strayed` is called


class _State(NamedTuple):
    position: FloatArray
    speed: float  # the fastest joint's, as reported
    stamp: float
    heard: float


class ArmMonitor:
    """Without any `hardware/status`, as under another controller, the arm counts as ready."""

    def __init__(
        self, node: Node, clock: NodeClock, timeout: float, on_status: Callable[[HardwareStatus], None]
    ) -> None:
        self._clock, self._timeout, self._on_status = clock, timeout, on_status
        self._status: HardwareStatus | None = None
        self._names, self._time_is_simulated = arm_names(node), node.get_parameter("use_sim_time").value
        self._measured: _State | None = None
        self._recent: deque[tuple[bytes, dict[str, Any]]] = deque(maxlen=_LAST_FEW)
        self._behind: tuple[FloatArray, float] | None = None  # where the arm has stood, and since when
        self._commands: deque[FloatArray] = deque(maxlen=_RECENT)
        self._states = PolledSubscription(node, JointState, "joint_states", _LAST_FEW, raw=True)
        self._statuses = node.create_subscription(HardwareStatus, "hardware/status", self._note_status, _EVERY_CHANGE)

    def is_silent(self) -> bool:
        self._read()
        return self._measured is None or self._clock.now() - self._measured.heard > self._timeout

    def awaits_status(self) -> bool:
        return self._status is None and bool(self._statuses.get_publisher_count())

    def require_ready(self) -> None:
        if self._status and not self._status.ready:
            raise Refused(f"the hardware is not ready: {self._status.detail or self._status.fault}")
        if self.is_silent():
            raise Refused("the arm's position is not known: joint_states is silent")

    def moved_from(self, commanded: FloatArray) -> FloatArray | None:
        """The measured position, if that is not the last command; the command is the more exact of the two."""
        assert self._measured
        position = self._measured.position
        if np.abs(position - commanded).max() <= SAME_POSITION:
            return None
        if self._speed(self._measured) > _MOVING:
            raise Refused("the arm is already moving, and not by this planner")
        return position

    def distance(self, commanded: FloatArray) -> float:
        """The furthest that a joint is from `commanded`."""
        self._read()
        return float(np.abs(self._measured.position - commanded).max()) if self._measured else math.inf

    def rests_at(self, commanded: FloatArray) -> bool:
        if self.distance(commanded) > SAME_POSITION or self._measured is None:
            return False
        return not self._speed(self._measured) > AT_REST

    def forget_commands(self) -> None:
        self._commands.clear()
        self._behind = None

    def left_behind(self, commanded: FloatArray, gap: float) -> FloatArray | None:
        """The arm's position, if it has been standing at least `gap` from its commands for longer than any lag."""
        if self.distance(commanded) < gap or self._measured is None:
            self._behind = None
            return None
        position, heard = self._measured.position, self._measured.heard
        if self._behind is None or np.abs(position - self._behind[0]).max() > _STANDING:
            self._behind = position, self._clock.now()
        return position if heard - self._behind[1] > _STANDING_TIME else None

    def strayed(self, commanded: FloatArray) -> str:
        """Note a command, and name a joint that is far from all the recent ones, which no lag explains."""
        self._commands.append(commanded)
        if self._measured is None or len(self._commands) < _RECENT:
            return ""
        recent, position = np.array(self._commands), self._measured.position
        outside = np.maximum(recent.min(axis=0) - position, position - recent.max(axis=0))
        return self._names.joints[int(outside.argmax())] if outside.max() > _STRAYED else ""

    def _read(self) -> None:
        """Take what has come, and decode the newest message that has all six joints."""
        fresh = self._states.take()
        self._recent.extend(fresh)
        states = (self._decode(*message) for message in reversed(fresh))
        self._measured = next(filter(None, states), self._measured)

    def _speed(self, newest: _State) -> float:
        """Of the fastest joint. Some drivers report 0 or nothing whatever the arm does, so the positions count too."""
        for state in filter(None, (self._decode(*message) for message in reversed(self._recent))):
            if _SPEED_SPAN[0] <= (span := newest.stamp - state.stamp) <= _SPEED_SPAN[1]:
                return max((float(np.abs(newest.position - state.position).max()) - _JITTER) / span, newest.speed)
        return newest.speed

    def _decode(self, data: bytes, info: dict[str, Any]) -> _State | None:
        message = read_joint_state(data)
        position = self._names.in_order(message.name, message.position)
        if not (position and math.isfinite(sum(position))):
            return None
        speed = max(map(abs, self._names.in_order(message.name, message.velocity) or [0.0]))
        received = info["received_timestamp"]  # by the wall's clock; 0 if the middleware does not say
        heard = self._clock.now() - (time.time() - received / 1e9 if received else 0.0)
        stamp = self._clock.from_nanoseconds(message.stamp) if message.stamp else heard
        return _State(np.array(position), speed, stamp, stamp if self._time_is_simulated else heard)

    def _note_status(self, status: HardwareStatus) -> None:
        self._status = status
        self._on_status(status)
