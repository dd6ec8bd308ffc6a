"""Hearing a sensor over ROS: its readings, the joints that go with them, and its frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from tf2_msgs.msg import TFMessage

from puma560_common.geometry import Vector
from puma560_common.ros.cdr import read_stamped
from puma560_common.ros.node import STATIC_TF, NodeClock, best_effort
from puma560_common.ros.polling import PolledSubscription
from puma560_description.ros import arm_names, read_arm_state
from puma560_sensing.frames import Frames
from puma560_sensing.names import check_topic

READINGS = best_effort(50)  # as sensors publish
_JOINT_STATES = 16  # kept between two looks

OnWrench = Callable[[Vector, Vector, str, float], None]  # takes force, torque, frame and time
OnJoints = Callable[[Sequence[float], float], None]


def frames_from_tf(node: Node, knife_length: float) -> Frames:
    frames, names = Frames(knife_length), arm_names(node)
    node.create_subscription(TFMessage, "tf_static", lambda tf: frames.add_messages(tf.transforms, names), STATIC_TF)
    return frames


class Listener:
    """While it is `on`, each reading comes after the joints that have arrived by then."""

    def __init__(self, node: Node, clock: NodeClock, topic: str, on_joints: OnJoints, on_wrench: OnWrench) -> None:
        self._node, self._clock, self._on_joints, self._on_wrench = node, clock, on_joints, on_wrench
        self._topic, self._names = check_topic(topic), arm_names(node)
        self._joints: PolledSubscription | None = None
        self._readings = None

    def switch(self, on: bool) -> None:
        """Messages at such rates cost much, even if they are thrown away."""
        if on and not self._joints:
            self._joints = PolledSubscription(self._node, JointState, "joint_states", _JOINT_STATES, raw=True)
            self._readings = self._node.create_subscription(
                WrenchStamped, self._topic, self._on_reading, READINGS, raw=True
            )
        elif self._joints and not on:
            self._joints.close()
            self._node.destroy_subscription(self._readings)
            self._joints = self._readings = None

    def read_joints(self) -> None:
        for data, _ in self._joints.take() if self._joints else ():
            if state := read_arm_state(data, self._names):
                stamp, joints, _ = state
                self._on_joints(joints, self.measured_at(stamp))

    def measured_at(self, stamp: int) -> float:
        """From a stamp in nanoseconds. A reading that was slow to arrive is as stale as one that has not."""
        return min(self._clock.from_nanoseconds(stamp), self._clock.now())

    def _on_reading(self, data: bytes) -> None:
        self.read_joints()
        stamp, frame, (x, y, z, about_x, about_y, about_z) = read_stamped(data, 6)
        self._on_wrench((x, y, z), (about_x, about_y, about_z), self._names.within(frame), self.measured_at(stamp))
