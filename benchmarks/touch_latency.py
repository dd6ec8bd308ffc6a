"""From a wrench to a changed servo command, in the live cell: `./puma560 exec python benchmarks/touch_latency.py`.

This process is the sensor. While a knife descends slowly, it reports a touch again and again, and finds the stamp of
the first servo cycle whose command is slower. The peer is a bare rclpy relay.
"""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np
import planner_latency
from control_msgs.msg import JointTrajectoryControllerState
from geometry_msgs.msg import WrenchStamped
from planner_latency import pause, relay_latencies, running
from rclpy.action import ActionClient

from fishcut_interfaces.action import Cut
from fishcut_task.cell import cell_nodes
from fishcut_task.recipe import load_recipe
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.testing import running_stack
from puma560_common.ros.cdr import write_stamped
from puma560_common.ros.testing import Probe, private_domain

RECIPE = """
board: {position: [0.44, 0.42, 0.10], yaw_deg: 180}
stations: [0.2, 0.3]
heights: {travel: 0.4}
speeds: {descent: 0.005, flesh_fraction: 0.1}
"""
PARAMETERS = "controller_manager: {ros__parameters: {state_rate: 500.0}}"
RATE, TOUCH = 250.0, -12.0  # Hz, and N along the knife


def touch_latencies(probe, count, rng):
    sensor, touches = probe.node.create_publisher(WrenchStamped, "fishcut/wrench", 10), []
    touching = False

    def measure():
        force = rng.normal(0.0, 0.02, 3).tolist()
        force[2] += TOUCH * touching
        now = time.time_ns()
        sensor.publish(write_stamped(now, "tcp", (*force, 0.0, 0.0, 0.0)))
        touches.extend([now / 1e9] * touching)

    def speed():
        return math.hypot(*states[-1].reference.velocities)

    probe.node.create_timer(1.0 / RATE, measure)
    states = probe.collect(JointTrajectoryControllerState, "joint_trajectory_controller/controller_state")
    cut, phases = ActionClient(probe.node, Cut, "fishcut/cut"), [""]
    probe.wait_for(cut.server_is_ready, "the cutter")
    cut.send_goal_async(Cut.Goal(), lambda message: phases.append(message.feedback.state.phase))
    probe.wait_for(lambda: phases[-1] == "vertical_cut", "the descent")
    pause(probe, 1.0)
    for _ in range(count):
        pause(probe, rng.uniform(0.15, 0.2))  # in which the knife takes up its speed again
        steady, touching = speed(), True
        touches.clear()
        probe.wait_for(lambda: touches, "the touch")
        probe.wait_for(lambda steady=steady: speed() < 0.9 * steady, "a slower command")
        touching, stamp = False, states[-1].header.stamp
        yield stamp.sec + stamp.nanosec / 1e9 - touches[0]
        del states[:-1]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300, help="touches (default: %(default)s)")
    count, rng = parser.parse_args().count, np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        recipe, parameters = Path(folder, "recipe.yaml"), Path(folder, "parameters.yaml")
        recipe.write_text(RECIPE)
        parameters.write_text(PARAMETERS)
        nodes = cell_nodes(load_recipe(recipe), "real", ArmOptions(viewer=False, params_file=str(parameters)))
        with running_stack(nodes, actions=["fishcut/cut"]) as (_, probe):
            ours = list(touch_latencies(probe, count, rng))
    with private_domain(), Probe() as probe, running(planner_latency.__file__):
        bare = list(relay_latencies(probe, count, rng))
    print("| Latency | Median | p99 |\n|---|---|---|")
    for name, latencies in (("Wrench to changed servo command", ours), ("A bare rclpy relay", bare)):
        print(f"| {name} | {1e3 * np.median(latencies):.1f} ms | {1e3 * np.percentile(latencies, 99):.1f} ms |")


if __name__ == "__main__":
    main()
