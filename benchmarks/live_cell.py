"""What the live cell costs during a job: `./puma560 exec python benchmarks/live_cell.py [--recipes side fillet]`.

A share is a process's user and system time over the wall time, from the job's first feedback to its last. The peer is
a bare rclpy node that passes on joint states at 250 Hz, measured after the jobs.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from control_loop import processor_seconds
from sensor_msgs.msg import JointState

from puma560_common.kernels.plain_python import skip_compilation
from puma560_common.ros.testing import Probe, private_domain

RELAY_RATE, RELAY_SECONDS = 250.0, 5.0
BARE_RELAY = """
import rclpy
from sensor_msgs.msg import JointState
rclpy.init()
node = rclpy.create_node("relay")
node.create_subscription(JointState, "ping", node.create_publisher(JointState, "pong", 10).publish, 10)
rclpy.spin(node)
"""


def cell_processes():
    """The ids of the nodes that this process has started, and its own, by name."""
    pids = {}
    for pid in Path(f"/proc/self/task/{os.getpid()}/children").read_text().split():
        _, _, name = Path(f"/proc/{pid}/cmdline").read_text().partition("__node:=")
        pids[name.partition("\0")[0]] = int(pid)
    return pids | {"fishcut (the observer)": os.getpid()}


def job_shares(recipe_name, fish):
    from fishcut_task.nodes.live_shift import run_shift
    from fishcut_task.recipe import load_recipe
    from fishcut_task.shift.shift import Shift
    from fishcut_task.shift.terminal import Terminal
    from puma560_bringup.nodes import ArmOptions

    pids, samples = {}, []

    class Sampler(Terminal):
        def say(self, text):
            pass

        def show_progress(self, state):
            if not state.outcome and (not samples or time.monotonic() > samples[-1][0] + 0.2):
                pids.update(pids or cell_processes())
                samples.append((time.monotonic(), {name: processor_seconds(pid) for name, pid in pids.items()}))

    recipe, arm = load_recipe(recipe_name), ArmOptions(viewer=False)
    with tempfile.TemporaryDirectory() as folder:
        shift = Shift(Path(folder))
        run_shift(recipe, fish, recipe.strategy, arm, shift, Sampler(), record=False, rough=False)
    if not shift.completed:
        print(f"{recipe_name} ended early: {shift.report['outcome']}", file=sys.stderr)
    (start, before), (end, after) = samples[0], samples[-1]
    return {name: (after[name] - before[name]) / (end - start) for name in pids}


def relay_share():
    with Probe() as probe, subprocess.Popen([sys.executable, "-c", BARE_RELAY]) as relay:
        try:
            state = JointState(name=[f"joint_{n}" for n in range(1, 7)], position=[0.0] * 6, velocity=[0.0] * 6)
            ping, pongs = probe.node.create_publisher(JointState, "ping", 10), probe.collect(JointState, "pong")
            probe.node.create_timer(1.0 / RELAY_RATE, lambda: ping.publish(state))
            probe.wait_for(lambda: pongs, "the relay")
            start, before = time.monotonic(), processor_seconds(relay.pid)
            probe.wait_for(lambda: time.monotonic() > start + RELAY_SECONDS, "the end of the run")
            return (processor_seconds(relay.pid) - before) / (time.monotonic() - start)
        finally:
            relay.kill()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipes", nargs="+", default=["side", "fillet"])
    parser.add_argument("--fish", default="", help="a seed or a CSV file")
    arguments = parser.parse_args()
    skip_compilation()  # as the command does
    with private_domain():
        jobs = [job_shares(recipe, arguments.fish) for recipe in arguments.recipes]
        relay = relay_share()
    rows = {name: [job[name] for job in jobs] for name in jobs[0]}
    rows["all"] = [sum(job.values()) for job in jobs]
    rows["a bare relay"] = [relay] * len(jobs)
    rows["all, over the relay"] = [total / relay for total in rows["all"]]
    print(f"| Share of one core | {' | '.join(arguments.recipes)} |\n|---|{'---|' * len(jobs)}")
    for name, shares in rows.items():
        print(f"| {name} | {' | '.join(f'{share:.3f}' for share in shares)} |")


if __name__ == "__main__":
    main()
