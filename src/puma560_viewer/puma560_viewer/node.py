"""Starts the `viewer` node, or says what to install."""

from __future__ import annotations

import sys

from rclpy.node import Node

from puma560_common.errors import require
from puma560_common.ros import run_node


def _make_node() -> Node:
    require("viser", "The browser view")
    from puma560_viewer.viewer import Viewer

    return Viewer()


def main() -> int:
    return run_node(_make_node)


if __name__ == "__main__":
    sys.exit(main())
