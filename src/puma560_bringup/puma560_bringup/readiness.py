"""For a program that has just started the stack: a node to talk to it with, and the wait until it can move."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable, Iterator, Sequence

import rclpy
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from puma560_bringup.nodes import absolute_namespace
from puma560_bringup.starter import Starter
from puma560_common import Refused
from puma560_common.executor import LeanExecutor
from puma560_common.ros import LATCHED
from puma560_interfaces.msg import HardwareStatus

_ARM_SERVICES = ("kinematics/solve_ik",)
_ARM_ACTIONS = ("planner/move", "joint_trajectory_controller/follow_joint_trajectory")
_POLL_PERIOD = 0.03  # s


@contextlib.contextmanager
def client_node(name: str, namespace: str = "") -> Iterator[Node]:
    """A node with its own executor, `node.executor`. Signals are left to the caller, who must stop the arm first."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = Node(
        f"{name}_{os.getpid()}",
        namespace=absolute_namespace(namespace),
        context=context,
        start_parameter_services=False,
    )
    executor = LeanExecutor(context=context)
    executor.add_node(node)
    try:
        yield node
    finally:
        executor.shutdown()
        node.destroy_node()
        context.shutdown()


def on_viewer_address(node: Node, callback: Callable[[str], None]) -> None:
    """Call `callback` with the browser view's address once that is up, which may be after the arm is ready."""
    node.create_subscription(String, "viewer/address", lambda message: callback(message.data), LATCHED)


def wait_until_ready(
    node: Node,
    stack: Starter | None = None,
    *,
    actions: Sequence[str] = (),
    interrupted: Callable[[], bool] = lambda: False,
    timeout: float = 180.0,  # s; long enough for Numba to compile on a slow machine
) -> bool:
    """Spin `node.executor` until the arm can move and the further `actions` are served. False if `interrupted()`.

    Raises at once if a node of `stack` ends or the hardware has a fault, and after `timeout` names what is missing.
    """
    if node.executor is None:
        raise ValueError("add the node to an executor first")
    deadline = time.monotonic() + timeout
    with contextlib.closing(_Watch(node, actions)) as watch:
        while missing := watch.missing():
            if interrupted():
                return False
            if stack:
                stack.check()
            if time.monotonic() > deadline:
                raise Refused(f"the stack did not start in {timeout:g} s; still waiting for {', '.join(missing)}")
            node.executor.spin_once(timeout_sec=_POLL_PERIOD)
    return True


class _Watch:
    """Listens for the signs of life of a starting stack."""

    def __init__(self, node: Node, actions: Sequence[str]) -> None:
        self._node = node
        self._services = {name: name for name in _ARM_SERVICES}
        self._services |= {name: f"{name}/_action/send_goal" for name in (*_ARM_ACTIONS, *actions)}
        self._status: HardwareStatus | None = None
        self._status_subscription = node.create_subscription(HardwareStatus, "hardware/status", self._note, LATCHED)
        self._joints_subscription = node.create_subscription(
            JointState, "joint_states", self._stop_listening_to_joints, qos_profile_sensor_data
        )

    def missing(self) -> list[str]:
        if self._node.count_publishers("hardware/status") > 1:
            raise Refused(f"another arm is running in namespace {self._node.get_namespace()} of this ROS domain")
        if self._status and self._status.fault:
            raise Refused(f"the hardware has the fault {self._status.fault}: {self._status.detail}")
        missing = [name for name, service in self._services.items() if not self._is_served(service)]
        if not (self._status and self._status.ready):
            missing.append("the hardware")
        if self._joints_subscription:
            missing.append("joint_states")
        return missing

    def close(self) -> None:
        self._node.destroy_subscription(self._status_subscription)
        self._stop_listening_to_joints()

    def _is_served(self, service: str) -> bool:
        return self._node.count_services(service) > 0

    def _note(self, status: HardwareStatus) -> None:
        self._status = status

    def _stop_listening_to_joints(self, _: JointState | None = None) -> None:
        if self._joints_subscription:
            self._node.destroy_subscription(self._joints_subscription)
            self._joints_subscription = None
