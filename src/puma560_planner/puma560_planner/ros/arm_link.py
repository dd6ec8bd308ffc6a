"""The supervisor's `Link` over ROS: joint states and the hardware's status in, pieces out."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from puma560_common.ros.cdr import write_piece
from puma560_common.ros.node import NodeClock, latched
from puma560_common.ros.polling import PolledSubscription, time_since_arrival
from puma560_common.trajectory import Trajectory
from puma560_description.ros import arm_names, read_arm_state
from puma560_interfaces.msg import HardwareStatus
from puma560_planner.supervision.arm_monitor import Measurement

_LAST_FEW = 12  # joint states kept; other nodes may publish other joints, and a speed is taken over several
_EVERY_CHANGE = latched(10)  # a fault may be reset at once


class ArmLink:
    def __init__(self, node: Node, clock: NodeClock, on_status: Callable[[HardwareStatus], None]) -> None:
        self._clock, self._on_status, self._has_status = clock, on_status, False
        self._names, self._time_is_simulated = arm_names(node), node.get_parameter("use_sim_time").value
        self.joint_names = self._names.joints
        self._recent: deque[tuple[bytes, dict[str, Any]]] = deque(maxlen=_LAST_FEW)
        self._pieces = node.create_publisher(JointTrajectory, "joint_trajectory_controller/joint_trajectory", 5)
        self._states = PolledSubscription(node, JointState, "joint_states", _LAST_FEW, raw=True)
        self._statuses = node.create_subscription(HardwareStatus, "hardware/status", self._note_status, _EVERY_CHANGE)

    def now(self) -> float:
        return self._clock.now()

    def objection(self) -> str:
        unheard = "" if self._pieces.get_subscription_count() else f"no controller listens on {self._pieces.topic_name}"
        return self._clock.objection or unheard

    def awaits_status(self) -> bool:
        return not self._has_status and bool(self._statuses.get_publisher_count())

    def send(self, piece: Trajectory) -> None:
        self._pieces.publish(write_piece(self._clock.to_nanoseconds(piece.stamp), self.joint_names, piece))

    def measure(self) -> Measurement | None:
        fresh = self._states.take()
        self._recent.extend(fresh)
        return next(filter(None, (self._decode(*message) for message in reversed(fresh))), None)

    def recent(self) -> Iterator[Measurement]:
        return filter(None, (self._decode(*message) for message in reversed(self._recent)))

    def _decode(self, data: bytes, info: dict[str, Any]) -> Measurement | None:
        if not (state := read_arm_state(data, self._names)):
            return None
        stamped, position, velocity = state
        speed = max(map(abs, velocity), default=0.0)
        heard = self._clock.now() - time_since_arrival(info)
        stamp = self._clock.from_nanoseconds(stamped) if stamped else heard
        return Measurement(np.array(position), speed, stamp, stamp if self._time_is_simulated else heard)

    def _note_status(self, status: HardwareStatus) -> None:
        self._has_status = True
        self._on_status(status)
