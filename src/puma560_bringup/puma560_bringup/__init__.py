"""Starts the arm's nodes. They are described once, and both the launch files and `Starter` read that description."""

from puma560_bringup.nodes import ArmOptions, NodeSpec, arm_nodes
from puma560_bringup.starter import Starter

__all__ = ["ArmOptions", "NodeSpec", "Starter", "arm_nodes"]
