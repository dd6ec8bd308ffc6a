"""Under `ros2 launch`, what the command line does otherwise: run the shift, and report on every job."""

from __future__ import annotations

import time
from pathlib import Path

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from fishcut_task.nodes.foreman import Foreman
from fishcut_task.nodes.messages import declare_recipe
from fishcut_task.nodes.observer import Observer
from fishcut_task.results.bag import require_mcap
from fishcut_task.results.folder import default_folder, make_folder
from fishcut_task.results.report import Report, Setup, summarise
from fishcut_task.shift import words
from fishcut_task.shift.shift import Shift, Stage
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
        autostart = declare(self, "autostart", False, "Cut the first fish as soon as the cell is ready.")
        strategy = declare(self, "strategy", "", "That of the jobs that it begins; empty for the recipe's.")
        folder = Path(declare(self, "out", "", "The folder for results; empty for out/<time>.") or default_folder())
        count = declare(self, "count", 0, "The fish in the shift; 0 for a single job.")
        lot = declare(self, "lot", "", "A text for each row of the shift's summary.")
        unattended = declare(self, "unattended", False, "Arm and fish are simulated, so go on without being asked.")
        if record:
            require_mcap()
        setup = Setup(declare_recipe(self), None, hardware, "live")
        self._shift = shift = Shift(folder, setup.recipe.sides, count, lot)
        make_folder(folder)
        self._observer = Observer(self, setup, shift, simulated=simulated, record=record)
        self._foreman = Foreman(
            self, shift, self._observer, strategy, self._log_report, unattended=unattended and simulated
        )
        if autostart:
            self._readiness = Readiness(self, ["fishcut/cut"])
            self._reminder_due = time.monotonic() + _REMINDER_PERIOD
            self._starter = self.create_timer(
                0.1, self._start_when_ready, clock=Clock(clock_type=ClockType.STEADY_TIME)
            )

    def wind_down(self) -> bool:
        return self._foreman.end() or not (self._observer.watching or self._observer.reports)

    def destroy_node(self) -> None:
        self._observer.close()
        for report in self._observer.reports:
            self._log_report(report)
        super().destroy_node()

    def _start_when_ready(self) -> None:
        try:
            missing = self._readiness.missing() + ["the simulated fish"] * (not self._observer.ready)
        except Refused as refusal:
            self._stop_waiting()  # or a reset would set the knife moving
            self.get_logger().error(f"Not starting a job: {refusal}")
            return
        if not missing and self._foreman.is_ready:
            self._stop_waiting()
            if self._shift.report is None:
                self._foreman.start()
        elif time.monotonic() > self._reminder_due:
            self._reminder_due += _REMINDER_PERIOD
            self.get_logger().warning(f"The first job is waiting for {', '.join(missing) or 'the cutter'}")

    def _stop_waiting(self) -> None:
        self._starter.cancel()
        self._readiness.close()

    def _log_report(self, report: Report) -> None:
        self.get_logger().info("\n" + summarise(report, self._shift.folder))
        if self._shift.stage is Stage.TURN and not self._foreman.unattended:
            self.get_logger().info(words.between_jobs(self._shift, words.WITHOUT_KEYS, has_operator=True).advice)


def main() -> int:
    skip_compilation()
    return run_node(ReporterNode)
