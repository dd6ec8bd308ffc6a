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


def arm_options(args: argparse.Namespace, knife_length: float, sensor: str = "") -> ArmOptions:
    """From the flags above, with `--model`, `--hardware` and `--no-viewer`."""
    from puma560_bringup.nodes import ArmOptions

    return ArmOptions(
        model=args.model,
        hardware=args.hardware,
        calibration=args.calibration,
        knife_length=knife_length,
        wrench_topic=args.wrench_topic,
        sensor=sensor,
        scene=args.scene,
        namespace=args.namespace,
        params_file=args.params_file,
        viewer=args.viewer,
        tf_prefix=args.tf_prefix,
        use_sim_time=args.use_sim_time,
    )
