"""The flags that `up` and `fishcut` share."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from puma560_bringup.nodes import ArmOptions


def add_stack_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--calibration", default="", metavar="FILE", help="a real arm's calibration")
    parser.add_argument("--wrench-topic", default="", metavar="TOPIC", help="where your force sensor publishes")
    parser.add_argument("--scene", default="", metavar="FILE", help="obstacles and payload")
    parser.add_argument("--namespace", default="", help="the namespace of every node and topic")
    parser.add_argument("--params-file", default="", metavar="FILE", help="a ROS parameter file for the nodes")
    parser.add_argument("--tf-prefix", default="", metavar="TEXT", help="before the name of each joint and frame")
    parser.add_argument("--use-sim-time", action="store_true", help="take the time from /clock")


def arm_options(args: argparse.Namespace) -> ArmOptions:
    """Each option comes from the flag of its name, if the command has one."""
    from puma560_bringup.nodes import ArmOptions

    return ArmOptions(**{name: value for name, value in vars(args).items() if name in ArmOptions.__dataclass_fields__})
