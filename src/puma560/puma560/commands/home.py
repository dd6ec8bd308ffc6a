"""`puma560 home`: reference the running arm. Each joint moves slowly by up to 8° and back; Ctrl-C stops it."""

from __future__ import annotations

import argparse
from typing import Any

from puma560_common import Refused
from puma560_common.ros.discovery import DISCOVERY_TIME

_HOMING_TIMEOUT = 120.0  # s; it takes 20 at the lowest speed_scale


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("home", help="reference the running arm after a power-up", description=__doc__)
    parser.add_argument(
        "--marks", action="store_true", help="you have put each joint on its mark; use no potentiometers"
    )
    parser.add_argument("--namespace", default="", help="that of the running arm")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from control_msgs.msg import JointJog
    from std_srvs.srv import Trigger

    from puma560_bringup.readiness import client_node
    from puma560_common.process.signals import StopSignals
    from puma560_common.ros.executor import spin_until

    signals = StopSignals()
    with client_node("home", args.namespace) as node:
        client = node.create_client(Trigger, "hardware/home_at_marks" if args.marks else "hardware/home")
        stop = node.create_publisher(JointJog, "hardware/joint_jog", 1)
        if not spin_until(node.executor, lambda: signals.received or client.service_is_ready(), DISCOVERY_TIME):
            raise Refused(
                f"nothing serves {node.resolve_service_name(client.srv_name)}. Is the arm running in that namespace, "
                "on the hardware 'linuxcnc', with homing keys in its calibration?"
            )
        if signals.received:
            raise KeyboardInterrupt
        answer = client.call_async(Trigger.Request())

        def stop_if_asked() -> None:
            if signals.received:
                stop.publish(JointJog())

        node.create_timer(0.02, stop_if_asked)
        spin_until(node.executor, lambda: answer.done() or not client.service_is_ready(), _HOMING_TIMEOUT)
        if not answer.done():
            raise Refused("the controller did not answer; see its log")
    if not answer.result().success:
        raise Refused(answer.result().message)
    print(answer.result().message)
    return 0
