"""Ends when the arm is there, and fails if it is another one: MoveIt would plan for the wrong links or knife."""

from __future__ import annotations

import sys

import rclpy
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from puma560_common.process.signals import StopSignals
from puma560_common.ros.executor import executor_for, spin_until
from puma560_common.ros.node import LATCHED, declare
from puma560_moveit_config.same_arm import first_difference

_PATIENCE = 5.0  # s, before it says what it is waiting for


def main() -> int:
    signals = StopSignals()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = Node("wait_for_arm", start_parameter_services=False)
    try:
        problem = _problem(node, signals)
    finally:
        node.destroy_node()
        rclpy.shutdown()
    if problem:
        print(f"error: {problem}", file=sys.stderr)
    return 2 if problem else 0


def _problem(node: Node, signals: StopSignals) -> str | None:
    expected = declare(node, "robot_description", "", "The URDF that MoveIt is given.")
    if not expected:
        return "robot_description: this parameter is required; moveit.launch.py sets it"
    heard: list[String] = []
    topic = node.create_subscription(String, "robot_description", heard.append, LATCHED).topic_name
    executor = executor_for(node)
    while not spin_until(executor, lambda: bool(heard or signals.received), _PATIENCE):
        node.get_logger().warning(f"Waiting for {topic}; start the arm with puma560_bringup's arm.launch.py", once=True)
    executor.shutdown()
    if heard and (difference := first_difference(expected, heard[0].data)):
        return f"{topic} is another arm's: {difference}; give MoveIt the arm's model, knife and tf_prefix"
    return None
