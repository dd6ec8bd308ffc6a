"""The parameter by which every node learns the names of its arm."""

from __future__ import annotations

from rclpy.node import Node

from puma560_common.ros import declare
from puma560_description.names import Names


def arm_names(node: Node) -> Names:
    """Declares `tf_prefix` at the first call, so that each part of a node may ask."""
    if not node.has_parameter("tf_prefix"):
        declare(node, "tf_prefix", "", "What stands before the name of each joint and frame.")
    return Names(node.get_parameter("tf_prefix").value)
