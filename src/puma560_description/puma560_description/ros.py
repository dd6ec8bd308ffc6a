"""The parameter by which every node learns the names of its arm, and its joints in messages."""

from __future__ import annotations

import math
from typing import Any

from rclpy.node import Node

from puma560_common.errors import InputError
from puma560_common.inputs.arguments import vector
from puma560_common.ros.cdr import read_joint_state
from puma560_common.ros.node import declare
from puma560_description.names import Names


def arm_names(node: Node) -> Names:
    """Declares `tf_prefix` at the first call, so that each part of a node may ask."""
    if not node.has_parameter("tf_prefix"):
        declare(node, "tf_prefix", "", "What stands before the name of each joint and frame.")
    return Names(node.get_parameter("tf_prefix").value)


def read_arm_state(data: bytes, names: Names) -> tuple[int, list[float], list[float]] | None:
    """A serialized `JointState`'s stamp, angles and any velocities. None unless it has all six angles, finite."""
    state = read_joint_state(data)
    position = names.in_order(state.name, state.position)
    if not (position and math.isfinite(sum(position))):
        return None
    return state.stamp, position, names.in_order(state.name, state.velocity) or []


def jog_rates(message: Any, names: Names) -> list[float]:
    """All six velocities of a `control_msgs/JointJog`, in rad/s. Raises `InputError`."""
    named = list(message.joint_names)
    if any(message.displacements):
        raise InputError("must be empty; give velocities", "displacements")
    if len(set(named).intersection(names.joints)) != len(named):
        raise InputError(f"expected some of {', '.join(names.joints)}, each once", "joint_names")
    given = dict(zip(named, vector(list(message.velocities), "velocities", len(named)), strict=True))
    return [given.get(name, 0.0) for name in names.joints]
