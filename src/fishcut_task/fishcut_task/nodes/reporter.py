"""Under `ros2 launch`, what the command line does otherwise: begin the first job, and report on every one."""

from __future__ import annotations

import time
from pathlib import Path

from rclpy.action import ActionClient
from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from fishcut_interfaces.action import Cut
from fishcut_task.nodes.messages import declare_recipe
from fishcut_task.nodes.observer import Observer
from fishcut_task.results.bag import require_mcap
from fishcut_task.results.folder import default_folder, make_folder
from fishcut_task.results.report import Report, Setup, summarise
from puma560_bringup.readiness import Readiness
from puma560_common import Refused
from puma560_common.kernels.plain_python import skip_compilation
from puma560_common.ros.node import declare, run_node

_REMINDER_PERIOD = 15.0  # s


class ReporterNode(Node):
    def __init__(self) -> None:
        super().__init__("reporter")
        hardware = declare(self, "hardware", "mock", "The back end's name, for the report.")
        simulated = declare(self, "simulated", True, "Whether there is a simulated fish to score against.")
        record = declare(self, "record", False, "Write an MCAP file of each job.")
        autostart = declare(self, "autostart", False, "Cut one fish as soon as the cell is ready.")
        self._strategy = declare(self, "strategy", "", "The strategy of that first job; empty for the recipe's.")
        self._folder = Path(
            declare(self, "out", "", "The folder for results; empty for out/<time>.") or default_folder()
        )
        if record:
            require_mcap()
        make_folder(self._folder)
        setup = Setup(declare_recipe(self), None, hardware, "live")
        self._observer = Observer(self, setup, self._folder, self._log_report, simulated=simulated, record=record)
        if autostart:
            self._cut = ActionClient(self, Cut, "fishcut/cut")
            self._readiness = Readiness(self, ["fishcut/cut"])
            self._reminder_due = time.monotonic() + _REMINDER_PERIOD
            self._starter = self.create_timer(
                0.1, self._start_when_ready, clock=Clock(clock_type=ClockType.STEADY_TIME)
            )

    def wind_down(self) -> bool:
        return not self._observer.watching

    def destroy_node(self) -> None:
        self._observer.close()
        super().destroy_node()

    def _start_when_ready(self) -> None:
        try:
            missing = self._readiness.missing() + ["the simulated fish"] * (not self._observer.ready)
        except Refused as refusal:
            self._stop_waiting()  # or a reset would set the knife moving
            self.get_logger().error(f"Not starting a job: {refusal}")
            return
        if not missing and self._cut.server_is_ready():
            self._stop_waiting()
            self._cut.send_goal_async(Cut.Goal(strategy=self._strategy))
        elif time.monotonic() > self._reminder_due:
            self._reminder_due += _REMINDER_PERIOD
            self.get_logger().warning(f"The first job is waiting for {', '.join(missing) or 'the cutter'}")

    def _stop_waiting(self) -> None:
        self._starter.cancel()
        self._readiness.close()

    def _log_report(self, report: Report) -> None:
        self.get_logger().info("\n" + summarise(report, self._folder))


def main() -> int:
    skip_compilation()
    return run_node(ReporterNode)
