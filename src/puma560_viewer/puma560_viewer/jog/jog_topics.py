"""A held button as messages: to the planner, or to the controller while the arm is not referenced."""

from __future__ import annotations

import math

from control_msgs.msg import JointJog
from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Header

from puma560_common.errors import Refused
from puma560_common.ros.node import NodeClock
from puma560_description.ros import arm_names
from puma560_viewer.jog.holds import JOINTS, SPEEDS, TOOL_AXES, UNREFERENCED_SPEEDS, Press


class JogTopics:
    """Nothing here repeats a message, and those who get them stop the arm when they cease."""

    def __init__(self, node: Node) -> None:
        self._clock, self._names = NodeClock(node), arm_names(node)
        self._twists = node.create_publisher(TwistStamped, "planner/twist", 1)
        self._joints = node.create_publisher(JointJog, "planner/joint_jog", 1)
        self._unchecked = node.create_publisher(JointJog, "hardware/joint_jog", 1)
        self._moving: tuple[Publisher, Press] | None = None

    def move(self, press: Press, *, referenced: bool) -> None:
        """Raises `Refused`."""
        if referenced:
            publisher = self._joints if press.axis in JOINTS else self._twists
        elif press.axis in JOINTS and press.speed in UNREFERENCED_SPEEDS:
            publisher = self._unchecked
        else:
            raise Refused("an arm that is not referenced moves only slowly, a joint at a time")
        if not publisher.get_subscription_count():
            raise Refused("the planner is not running" if referenced else "the controller takes no jogs")
        if self._moving != (publisher, press):
            self.stop()
        publisher.publish(self._message(press, press.sign))
        self._moving = publisher, press

    def stop(self) -> None:
        if self._moving:
            (publisher, press), self._moving = self._moving, None
            publisher.publish(self._message(press, 0))

    def _message(self, press: Press, sign: int) -> JointJog | TwistStamped:
        header = Header(stamp=self._clock.to_stamp(self._clock.now()))
        millimetres, degrees = SPEEDS[press.speed]
        linear, angular = sign * millimetres / 1000, sign * math.radians(degrees)
        if press.axis in JOINTS:
            joint = self._names.joints[JOINTS.index(press.axis)]
            return JointJog(header=header, joint_names=[joint], velocities=[angular])
        header.frame_id = self._names.tcp if press.along_tool else self._names.base_link
        axis = press.axis[-1]
        if press.axis in TOOL_AXES[:3]:
            return TwistStamped(header=header, twist=Twist(linear=Vector3(**{axis: linear})))
        return TwistStamped(header=header, twist=Twist(angular=Vector3(**{axis: angular})))
