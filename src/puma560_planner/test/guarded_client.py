"""A client that reserves the arm for one slow move. Each line of its input is a pace, and why that is 0."""

import select
import sys

from planner_rig import BENT

from puma560_common.ros.testing import Probe
from puma560_kinematics import Puma560
from puma560_planner import Line
from puma560_planner.client import PlannerClient
from puma560_planner.messages import motion_to_message

SPEED, TIMEOUT = 0.1, 10.0  # m/s and s; only a stall as long as that could end the claim early


def main(namespace):
    far = Puma560.load("kang").fk(BENT)[:3, 3] + (-0.1, 0.4, 0.0)
    with Probe(namespace) as probe:
        client = PlannerClient(probe.node, "guard", TIMEOUT, patience=(60.0, 60.0))
        probe.wait_for(lambda: client.connected, "the planner")
        client.reserve()
        client.set_pace(0.0, "it has just begun")
        probe.wait_for(lambda: select.select([sys.stdin], [], [], 0.0)[0], "the first order")
        client.send([motion_to_message(Line(far, speed=SPEED))])
        while line := sys.stdin.readline():
            pace, _, hold = line.strip().partition(" ")
            client.set_pace(float(pace), hold)
            probe.wait_for(lambda: select.select([sys.stdin], [], [], 0.0)[0], "the next order")


if __name__ == "__main__":
    main(sys.argv[1])
