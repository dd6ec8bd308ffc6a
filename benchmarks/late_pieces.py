"""What late pieces do to the command, under our controller and under ros2_control's. It needs `ros2 launch` and both.

A second planner draws a line, and its pieces pass through this program. In mid-line either they are held up, or the
planner itself is stopped for a while, or it is killed.
"""

import argparse
import contextlib
import os
import signal
import subprocess
import sys
import time

import numpy as np
from control_msgs.msg import JointTrajectoryControllerState
from planner_latency import pause
from rclpy.action import ActionClient
from trajectory_msgs.msg import JointTrajectory

from puma560_bringup.readiness import wait_until_ready
from puma560_common.ros.node import stamp_nanoseconds
from puma560_common.ros.polling import PolledSubscription
from puma560_common.ros.testing import Probe, private_domain
from puma560_interfaces.action import Move
from puma560_kinematics import Puma560
from puma560_planner import JointMove, Line
from puma560_planner.messages import motion_to_message

ARM = Puma560.load("kang")
HOME = [0.0, 0.3, -0.2, 0.0, 0.6, 0.0]
START, WAY = ARM.fk(HOME)[:3, 3], np.array([0.0, 0.25, 0.0])
PIECES = "joint_trajectory_controller/joint_trajectory"
STATES = "joint_trajectory_controller/controller_state"
PERIOD = 0.002  # s, of both controllers
CASES = [("none", 0.0), *(("pieces held", seconds) for seconds in (0.03, 0.06, 0.1, 0.2, 0.5)), ("planner held", 0.2)]


@contextlib.contextmanager
def running(*command):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, start_new_session=True, **quiet) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGINT)


class Rig:
    def __init__(self, probe, planner, speed):
        self._probe, self._planner, self._speed = probe, planner, speed
        self._action = ActionClient(probe.node, Move, "second/planner/move")
        self._out = probe.node.create_publisher(JointTrajectory, PIECES, 1)
        self._held_until = 0.0
        probe.node.create_subscription(JointTrajectory, f"second/{PIECES}", self._pass_on, 1, raw=True)
        # Read only after each line, so that they do not hold up the pieces.
        self._states = PolledSubscription(probe.node, JointTrajectoryControllerState, STATES, 5000)
        probe.wait_for(self._action.server_is_ready, "the second planner", 300.0)

    def trial(self, fault, seconds):
        """Whether it completed; and the command's largest distance from the line, and largest step, in m."""
        self._probe.result(self._send(JointMove(HOME)), "home")
        self._states.take()
        ended = self._send(Line(START + WAY, speed=self._speed))
        pause(self._probe, 0.4)
        if fault == "pieces held":
            self._held_until = time.monotonic() + seconds
        elif fault != "none":
            self._planner.send_signal(signal.SIGSTOP if fault == "planner held" else signal.SIGKILL)
            pause(self._probe, seconds)
            self._planner.send_signal(signal.SIGCONT)
        completed = fault != "planner killed" and self._probe.result(ended, "the line").result.outcome == "completed"
        states = [state for state, _ in self._states.take()]
        tips = ARM.fk([state.output.positions for state in states])[:, :3, 3]
        gaps = np.diff([stamp_nanoseconds(state.header.stamp) for state in states]) / 1e9
        # Less what the tool was meant to travel in any cycles that were missed or went unreported.
        steps = np.linalg.norm(np.diff(tips, axis=0), axis=1) - self._speed * np.maximum(gaps - PERIOD, 0.0)
        return completed, np.linalg.norm((tips - START)[:, [0, 2]], axis=1).max(), steps.max()

    def _send(self, move):
        sent = self._action.send_goal_async(Move.Goal(motions=[motion_to_message(move)]))
        return self._probe.result(sent, "the goal's acceptance").get_result_async()

    def _pass_on(self, piece):
        if time.monotonic() > self._held_until:  # both controllers keep only the newest
            self._out.publish(piece)


def measure(stock, speed, count):
    launch = "ros2", "launch", "puma560_bringup", "arm.launch.py", "viewer:=false", f"ros2_control:={stock}"
    planner = "-m", "puma560_planner.ros.node", "--ros-args", "-r", "__ns:=/second", "-r", "joint_states:=/joint_states"
    with private_domain(), running(*launch), running(sys.executable, *planner) as second, Probe() as probe:
        wait_until_ready(probe.node)
        rig = Rig(probe, second, speed)
        trials = [[rig.trial(*case) for _ in range(count)] for case in CASES] + [[rig.trial("planner killed", 1.0)]]
    for rows in map(np.array, trials):
        yield f"{rows[:, 0].sum():.0f} of {len(rows)} | {1e3 * rows[:, 1].max():.2f} | {1e3 * rows[:, 2].max():.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5, help="lines for each row")
    parser.add_argument("--speed", type=float, default=0.25, help="of the tool, m/s")
    args = parser.parse_args()
    columns = [list(measure(stock, args.speed, args.count)) for stock in (False, True)]
    print("| Fault | Ours: completed | off the line, mm | largest step, mm | Stock: completed | off | step |")
    print("|---" * 7 + "|")
    for (fault, seconds), *cells in zip([*CASES, ("planner killed", 0.0)], *columns, strict=True):
        print(f"| {fault}{f', {1e3 * seconds:.0f} ms' if seconds else ''} | {' | '.join(cells)} |")
