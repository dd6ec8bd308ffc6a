"""`puma560 up`: the arm's nodes, until Ctrl-C."""

from __future__ import annotations

import argparse
from typing import Any


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("up", help="run the arm's nodes until Ctrl-C", description=__doc__)
    parser.add_argument("--model", help="a model's name or a YAML file (default for a simulated arm: kang)")
    parser.add_argument("--hardware", default="mock", help="mock (the default), mujoco, linuxcnc, topics, or a plugin")
    parser.add_argument("--calibration", default="", metavar="FILE", help="a real arm's calibration, or: simulated")
    parser.add_argument("--knife-length", type=float, default=0.0, metavar="METRES", help="from the flange to tcp")
    parser.add_argument("--namespace", default="", help="the namespace of every node and topic")
    parser.add_argument("--params-file", default="", metavar="FILE", help="a ROS parameter file for the nodes")
    parser.add_argument("--no-viewer", dest="viewer", action="store_false", help="do not serve the browser view")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from puma560_bringup import ArmOptions, Starter, arm_nodes
    from puma560_bringup.readiness import client_node, on_viewer_address, wait_until_ready
    from puma560_common.signals import StopSignals

    options = ArmOptions(
        model=args.model,
        hardware=args.hardware,
        calibration=args.calibration,
        knife_length=args.knife_length,
        params_file=args.params_file,
        viewer=args.viewer,
    )
    signals = StopSignals()
    with Starter(arm_nodes(options), args.namespace) as stack, client_node("up", args.namespace) as node:
        on_viewer_address(node, lambda address: print(f"Viewer: {address}", flush=True))
        if wait_until_ready(node, stack, interrupted=lambda: signals.received):
            print(f"The arm is ready, on {options.hardware} hardware. Ctrl-C stops it.", flush=True)
        while not signals.received:
            stack.check()
            node.executor.spin_once(timeout_sec=0.1)
    return 0
