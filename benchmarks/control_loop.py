"""How steadily the control loop runs: `./puma560 exec python benchmarks/control_loop.py [--seconds 600]`.

The whole stack runs, the arm swings, and a client calls the IK service as fast as it answers. The peer is a bare
sleeping Python loop in another process at the same time. Then the stack is left idle, to see what that costs.
"""

import argparse
import contextlib
import itertools
import os
import subprocess
import sys
import tempfile
import time
from array import array
from pathlib import Path

import numpy as np

from puma560_hw_interface.backends.mock import MockHardware

SWING = 2.0  # s each way
IDLE_SECONDS = 15.0

BARE_LOOP = """
import sys, time
from array import array
period, seconds, path = float(sys.argv[1]), float(sys.argv[2]), sys.argv[3]
times, start = array("d"), time.monotonic()
while (now := time.monotonic()) < start + seconds:
    times.append(now)
    time.sleep(period - (now - start) % period)
open(path, "wb").write(times)
"""


class TimedMock(MockHardware):
    """Loaded into the real node as a plugin. It notes the time of every cycle, in memory that it takes beforehand."""

    def configure(self):
        self._times = array("d", [0.0]) * int(os.environ["BENCHMARK_CYCLES"])
        self._count = 0

    def read(self, now):
        self._times[self._count] = time.monotonic()
        self._count += 1
        return super().read(now)

    def cleanup(self):
        Path(os.environ["BENCHMARK_TIMES"]).write_bytes(self._times[: self._count])


def install_timed_mock(folder):
    metadata = folder / "timed_mock-0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: timed_mock\nVersion: 0\n")
    (metadata / "entry_points.txt").write_text(f"[puma560.hardware]\ntimed = {Path(__file__).stem}:TimedMock\n")
    paths = [folder, Path(__file__).resolve().parent, os.environ.get("PYTHONPATH", "")]
    os.environ["PYTHONPATH"] = os.pathsep.join(map(str, paths))


@contextlib.contextmanager
def arm(**options):
    from puma560_bringup.nodes import ArmOptions, arm_nodes
    from puma560_bringup.testing import running_stack

    nodes = arm_nodes(ArmOptions(**options))
    with running_stack(nodes) as (stack, probe):
        yield {node.name: stack.pid(node.name) for node in nodes}, probe


def resident_megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def processor_seconds(pid):
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


class Load:
    """Keeps the arm swinging and the IK service busy."""

    def __init__(self, probe):
        from geometry_msgs.msg import Point, Pose, Quaternion
        from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

        from puma560_common.ros.node import LATCHED, to_duration
        from puma560_description import JOINT_NAMES
        from puma560_interfaces.msg import HardwareStatus
        from puma560_interfaces.srv import SolveIk

        self._probe = probe
        self._statuses = probe.collect(HardwareStatus, "hardware/status", LATCHED)
        self._client = probe.node.create_client(SolveIk, "kinematics/solve_ik")
        pose = Pose(position=Point(x=0.45, y=0.1, z=0.3), orientation=Quaternion(x=1.0, w=0.0))
        self._request = SolveIk.Request(poses=[pose])
        points = [
            JointTrajectoryPoint(positions=[angle] * 6, velocities=[0.0] * 6, time_from_start=to_duration(due))
            for angle, due in ((0.5, SWING), (0.0, 2 * SWING))
        ]
        swing = JointTrajectory(joint_names=JOINT_NAMES, points=points)
        publisher = probe.node.create_publisher(JointTrajectory, "joint_trajectory_controller/joint_trajectory", 1)
        probe.node.create_timer(2 * SWING, lambda: publisher.publish(swing))
        probe.wait_for(lambda: self._client.service_is_ready() and publisher.get_subscription_count(), "the stack")
        publisher.publish(swing)

    def run(self, seconds):
        """Returns the number of IK calls."""
        calls, end = 0, time.monotonic() + seconds
        while time.monotonic() < end:
            calls += bool(self._probe.result(self._client.call_async(self._request), "IK").positions)
        if not self._statuses[-1].ready:
            raise SystemExit(f"the arm stopped: {self._statuses[-1].detail}")
        return calls


def timing(path, rate, start, end):
    """The rate achieved, and the median, p99 and largest error of the period in µs."""
    times = np.fromfile(path)
    periods = np.diff(times[(times >= start) & (times <= end)])
    return 1.0 / periods.mean(), *np.percentile(np.abs(periods - 1.0 / rate) * 1e6, [50, 99, 100])


def measure_under_load(rate, priority, seconds, folder):
    ours, bare, parameters = folder / "ours", folder / "bare", folder / "parameters.yaml"
    parameters.write_text(f"/controller_manager:\n  ros__parameters:\n    rate: {rate:.1f}\n    priority: {priority}\n")
    os.environ.update(BENCHMARK_TIMES=str(ours), BENCHMARK_CYCLES=str(int(rate * (seconds + 300))))
    with arm(hardware="timed", params_file=str(parameters)) as (pids, probe):
        load = Load(probe)
        load.run(5.0)
        with subprocess.Popen([sys.executable, "-c", BARE_LOOP, str(1.0 / rate), str(seconds), bare]):
            before, start = resident_megabytes(pids["controller_manager"]), time.monotonic()
            calls = load.run(seconds)
            after, end = resident_megabytes(pids["controller_manager"]), time.monotonic()
        threads = [int(task.name) for task in Path(f"/proc/{pids['controller_manager']}/task").iterdir()]
        real_time = any(os.sched_getscheduler(thread) == os.SCHED_FIFO for thread in threads)
    peer = timing(bare, rate, start, end)
    rows = {"ours, real-time" if real_time else "ours": timing(ours, rate, start, end), "bare": peer}
    for name, (achieved, median, p99, worst) in rows.items():
        rest = f"{p99 / peer[2]:.2f} | {before:.1f} to {after:.1f} | {calls / seconds:.0f}" if name != "bare" else "| |"
        print(
            f"| {rate:.0f} Hz, {name} | {achieved:.1f} | {median:.0f} | {p99:.0f} | {worst:.0f} | {rest} |", flush=True
        )


def measure_idle():
    with arm() as (pids, _):
        time.sleep(5.0)  # the viewer is still starting
        before = {name: processor_seconds(pid) for name, pid in pids.items()}
        time.sleep(IDLE_SECONDS)
        shares = {name: (processor_seconds(pid) - before[name]) / IDLE_SECONDS for name, pid in pids.items()}
    print("\n| Idle node | Share of one core |\n|---|---|")
    for name, share in {**shares, "all": sum(shares.values())}.items():
        print(f"| {name} | {share:.1%} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=15.0, help="for each rate and priority")
    parser.add_argument("--priorities", type=int, nargs="*", default=[0, 50], help="the node's; the bare loop has none")
    parser.add_argument("--rates", type=float, nargs="*", default=[500.0, 1000.0], help="Hz")
    arguments = parser.parse_args()
    print("| Loop | Rate, Hz | Period error, µs: median | p99 | worst | p99 over bare | Memory, MB | IK calls/s |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        install_timed_mock(Path(folder))
        for rate, priority in itertools.product(arguments.rates, arguments.priorities):
            measure_under_load(rate, priority, arguments.seconds, Path(folder))
    measure_idle()


if __name__ == "__main__":
    main()
