"""Plays the board at the far end of the back end `topics`: a mock, with its joints listed backwards and one more."""

import time

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState

from puma560_common.ros.node import run_node
from puma560_description import JOINT_NAMES, load_model
from puma560_hw_interface import create_hardware


class Board(Node):
    def __init__(self):
        super().__init__("board")
        self._arm = create_hardware("mock", load_model("kang"))
        self._arm.activate(time.monotonic())
        self._states = self.create_publisher(JointState, "hardware/joint_states", qos_profile_sensor_data)
        self.create_subscription(JointState, "hardware/joint_commands", self._on_command, 1)
        self.create_timer(0.005, self._tick)

    def _on_command(self, message):
        self._arm.command.update(position=message.position, velocity=message.velocity)

    def _tick(self):
        self._arm.write(time.monotonic())
        self._states.publish(
            JointState(name=["gripper", *JOINT_NAMES[::-1]], position=[0.5, *self._arm.position[::-1]])
        )


if __name__ == "__main__":
    run_node(Board)
