"""From an event message to a changed servo command, across processes. Run by planner.py.

Started as a program, this is the bare relay that the figures are set beside.
"""

import contextlib
import signal
import subprocess
import sys
import time

import numpy as np
from control_msgs.msg import JointTrajectoryControllerState
from rclpy.action import ActionClient
from rclpy.node import Node
from std_msgs.msg import Float64

from puma560_common.ros.node import run_node
from puma560_common.ros.testing import Probe, private_domain
from puma560_interfaces.action import Move
from puma560_planner import JointMove
from puma560_planner.messages import motion_to_message

SPEED = 0.02  # rad/s; slow, so that one move outlasts the run


@contextlib.contextmanager
def running(*arguments):
    with subprocess.Popen([sys.executable, *arguments]) as process:
        try:
            yield
        finally:
            process.terminate()


def pause(probe, seconds):
    until = time.monotonic() + seconds
    probe.wait_for(lambda: time.monotonic() > until, "a pause")


def connected_publisher(probe, topic):
    publisher = probe.node.create_publisher(Float64, topic, 10)
    probe.wait_for(publisher.get_subscription_count, f"a subscriber to {topic}", timeout=300.0)
    return publisher


def planner_latencies(probe, count, rng):
    """Switch the speed between full and half, and find the stamp of the first servo cycle whose command shows it."""
    speed, action = connected_publisher(probe, "planner/speed"), ActionClient(probe.node, Move, "planner/move")
    states = probe.collect(JointTrajectoryControllerState, "joint_trajectory_controller/controller_state")
    probe.wait_for(lambda: states and action.server_is_ready(), "the stack")
    goal = Move.Goal(motions=[motion_to_message(JointMove([0, 0, 0, 0, 0, 4.6], speed=SPEED))])
    result = probe.result(action.send_goal_async(goal), "the goal's acceptance").get_result_async()

    def newest_if(condition):
        """Each spin adds at most one state, so looking at the newest misses none."""
        if result.done():
            raise RuntimeError(f"the move ended early: {result.result().result}")
        return states[-1] if states and condition(states[-1].reference.velocities[5]) else None

    for event in range(count):
        steady = SPEED / (1 + event % 2)
        probe.wait_for(lambda steady=steady: newest_if(lambda rate: abs(rate - steady) < 1e-7), "a steady speed")
        pause(probe, rng.uniform(0.02, 0.04))
        states.clear()
        sent = time.time()
        speed.publish(Float64(data=0.5 + 0.5 * (event % 2)))
        changed = probe.wait_for(lambda steady=steady: newest_if(lambda rate: abs(rate - steady) > 1e-5), "a change")
        yield changed.header.stamp.sec + changed.header.stamp.nanosec / 1e9 - sent


def relay_latencies(probe, count, rng):
    """The same two hops, through a node that does nothing."""
    ping, pongs = connected_publisher(probe, "ping"), probe.collect(Float64, "pong")
    pause(probe, 1.0)
    for _ in range(count):
        pause(probe, rng.uniform(0.02, 0.04))
        pongs.clear()
        sent = time.time()
        ping.publish(Float64())
        probe.wait_for(lambda: pongs, "the relay")
        yield time.time() - sent


def report(count):
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it, too, ends the nodes
    rng = np.random.default_rng(0)
    controller = "-m", "puma560_hw_interface.node", "--ros-args", "-p", "state_rate:=500.0"
    with private_domain(), Probe() as probe:
        with running(*controller), running("-m", "puma560_planner.ros.node"):
            ours = list(planner_latencies(probe, count, rng))
        with running(__file__):
            bare = list(relay_latencies(probe, count, rng))
    print("| Latency | Median | p99 |\n|---|---|---|")
    for name, latencies in (("Event to changed servo command", ours), ("A bare rclpy relay", bare)):
        print(f"| {name} | {1e3 * np.median(latencies):.1f} ms | {1e3 * np.percentile(latencies, 99):.1f} ms |")


def relay():
    node = Node("relay")
    node.create_subscription(Float64, "ping", node.create_publisher(Float64, "pong", 10).publish, 10)
    return node


if __name__ == "__main__":
    run_node(relay)
