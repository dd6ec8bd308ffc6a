"""Starts the `viewer` node, or says what to install."""

from __future__ import annotations

import importlib.util
import sys

from rclpy.node import Node

from puma560_common.errors import MissingDependency, require
from puma560_common.ros.node import run_node


def _make_node() -> Node:
    try:
        require("viser", "The browser view")
    except MissingDependency as error:
        if importlib.util.find_spec("viser") is None:
            raise
        # A stack leaves this node out only if viser is absent, and stops altogether when one of its nodes ends.
        idle = Node("viewer")
        idle.get_logger().warning(f"{error}. Going on without the view.")
        return idle
    from puma560_viewer.viewer import Viewer

    return Viewer()


def main() -> int:
    return run_node(_make_node)


if __name__ == "__main__":
    sys.exit(main())
