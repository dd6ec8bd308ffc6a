"""For a program that has just started the stack: a node to talk to it with, and the wait until it can move."""

from __future__ import annotations

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import rclpy
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String

from puma560_bringup.nodes import absolute_namespace
from puma560_bringup.starter import Starter
from puma560_common import Refused
from puma560_common.ros.executor import executor_for, spin_until
from puma560_common.ros.node import LATCHED, NodeClock
from puma560_interfaces.msg import HardwareStatus

_ARM_SERVICES = ("kinematics/solve_ik",)
_ARM_ACTIONS = ("planner/move", "joint_trajectory_controller/follow_joint_trajectory")
_STATUS_GRACE = 2.0  # s after all else is up, in which a controller may yet turn out to have a status


class NotReferenced(Refused):
    """The stack is up, and the arm must be homed. No job waits for that, or homing would set the knife moving."""


@contextlib.contextmanager
def client_node(name: str, namespace: str = "", parameters: Mapping[str, Any] | None = None) -> Iterator[Node]:
    """A node with its own executor, `node.executor`. Signals are left to the caller, who must stop the arm first."""
    context = rclpy.Context()
    rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
    node = Node(
        f"{name}_{os.getpid()}",
        namespace=absolute_namespace(namespace),
        context=context,
        start_parameter_services=False,
        parameter_overrides=[Parameter(key, value=value) for key, value in (parameters or {}).items() if value],
    )
    executor = executor_for(node)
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
    with contextlib.closing(Readiness(node, actions)) as watch:
        spin_until(node.executor, lambda: not watch.missing() or interrupted() or (stack and stack.exited()), timeout)
        if not (missing := watch.missing()):
            return True
    if interrupted():
        return False
    if stack:
        stack.check()
    raise Refused(f"the stack did not start in {timeout:g} s; still waiting for {', '.join(missing)}")


class Readiness:
    """Listens for the signs of life of a starting stack. Another make of controller need not have a status."""

    def __init__(self, node: Node, actions: Sequence[str]) -> None:
        self._node = node
        self._services = {name: name for name in _ARM_SERVICES}
        self._services |= {name: f"{name}/_action/send_goal" for name in (*_ARM_ACTIONS, *actions)}
        self._status: HardwareStatus | None = None
        self._all_else_since = math.inf
        self._status_subscription = node.create_subscription(HardwareStatus, "hardware/status", self._note, LATCHED)
        self._referenced = True
        self._reference_subscription = node.create_subscription(
            Bool, "hardware/referenced", self._note_reference, LATCHED
        )
        self._joints_subscription = node.create_subscription(
            JointState, "joint_states", self._stop_listening_to_joints, qos_profile_sensor_data
        )

    def missing(self) -> list[str]:
        """Raises `Refused` if waiting is of no use."""
        if (statuses := self._node.count_publishers("hardware/status")) > 1:
            raise Refused(f"another arm is running in namespace {self._node.get_namespace()} of this ROS domain")
        if self._status and self._status.fault:
            raise Refused(f"the hardware has the fault {self._status.fault}: {self._status.detail}")
        missing = [name for name, service in self._services.items() if not self._is_served(service)]
        if self._joints_subscription:
            missing.append("joint_states")
        if NodeClock(self._node).objection:
            missing.append("/clock")
        if not (missing or self._referenced):
            raise NotReferenced("the arm is not referenced: with 'puma560 up' running, call 'puma560 home'")
        now = time.monotonic()
        self._all_else_since = math.inf if missing else min(self._all_else_since, now)
        if self._status and not self._status.ready:
            missing.append(f"the hardware ({self._status.detail})")
        elif not self._status and (statuses or now - self._all_else_since < _STATUS_GRACE):
            missing.append("hardware/status")
        return missing

    def close(self) -> None:
        self._node.destroy_subscription(self._status_subscription)
        self._node.destroy_subscription(self._reference_subscription)
        self._stop_listening_to_joints()

    def _is_served(self, service: str) -> bool:
        return self._node.count_services(service) > 0

    def _note(self, status: HardwareStatus) -> None:
        if not (self._status and self._status.fault):  # one that was reset at once still counts
            self._status = status

    def _note_reference(self, referenced: Bool) -> None:
        self._referenced = referenced.data

    def _stop_listening_to_joints(self, _: JointState | None = None) -> None:
        if self._joints_subscription:
            self._node.destroy_subscription(self._joints_subscription)
            self._joints_subscription = None
