"""Collects one job's samples as they come, and turns them into its results."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import TextIO

from fishcut_task.knife import Knife
from fishcut_task.results.felt.findings import tissue_text
from fishcut_task.results.folder import make_room
from fishcut_task.results.recording import Recording
from fishcut_task.results.report import Report, Setup, make_report, score_job
from fishcut_task.results.trace import Sample, Trace, csv_header
from fishcut_task.simulation.touch import Give
from fishcut_task.state import COMPLETED, JobState
from puma560_description import robot_description
from puma560_sensing.toolkit import Frames

_FILES = ("report.json", "report.png", "trace.csv", "tissue.yaml", "recording.mcap")
_BRAKING_TIME = 0.3  # s; a fault ends the job at once, while the controller is still stopping the arm


def end_of_trace(ending: JobState) -> float:
    """In seconds since the job began."""
    return ending.elapsed + (0.0 if ending.outcome == COMPLETED else _BRAKING_TIME)


class JobLog:
    """With a `folder`, trace.csv grows row by row, so that even a killed run keeps its motion.

    With `record`, which places the sensor's frame, it also writes a recording. Its stamps count from `epoch`, in
    nanoseconds since 1970, or else from now.
    """

    def __init__(
        self, setup: Setup, folder: Path | None = None, *, record: Frames | None = None, epoch: int = 0
    ) -> None:
        self._setup = setup
        self._folder = folder
        self._samples: list[Sample] = []
        self._csv: TextIO | None = None
        self.recording: Recording | None = None
        self.felt = tissue_text()  # to be replaced by what the cutter says at the job's end
        if folder:
            make_room(folder, _FILES)
            self._csv = (folder / "trace.csv").open("x", buffering=1)
            self._csv.write(csv_header(setup.recipe.has_blade))
        if folder and record:
            recipe = setup.recipe
            urdf = robot_description(recipe.model, knife_length=recipe.knife_length, knife_heel=recipe.knife_heel)
            self.recording = Recording(folder / "recording.mcap", epoch or time.time_ns(), urdf, record)

    def add(self, elapsed: float, knife: Knife, state: JobState, give: Give) -> None:
        if state.paused and not state.outcome and self._samples and knife.joints == self._samples[-1].joints:
            return  # a pause may last for hours
        sample = Sample(
            elapsed,
            knife.joints,
            knife.position,
            knife.tip,
            state.contact,
            state.phase,
            state.force,
            knife.axis,
            knife.facing,
            give,
        )
        self._samples.append(sample)
        if self._csv:
            self._csv.write(sample.csv_row(self._setup.recipe.has_blade))

    def trace(self, first_sample: int = 0) -> Trace:
        return Trace.of(self._samples[first_sample:])

    def covers(self, state: JobState) -> bool:
        """Whether the job has ended, and the samples reach the arm's rest."""
        return bool(state.outcome and self._samples) and self._samples[-1].time >= end_of_trace(state)

    def finish(self, state: JobState) -> tuple[Report, Trace]:
        trace = self.trace()
        score = score_job(self._setup, trace)
        report = make_report(self._setup, state, trace, score)
        if self.recording:
            self.recording.close()
        if self._folder and self._csv:
            self._csv.close()
            (self._folder / "report.json").write_text(json.dumps(report, indent=2) + "\n")
            (self._folder / "tissue.yaml").write_text(self.felt)
            from fishcut_task.results.figure import draw_report  # Matplotlib takes half a second to import

            draw_report(self._folder / "report.png", self._setup, report, trace, score)
        return report, trace
