"""Collects one job's samples as they come, and turns them into its results."""

from __future__ import annotations

import contextlib
import logging
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from fishcut_task.knife import Knife
from fishcut_task.results.felt.findings import tissue_text
from fishcut_task.results.folder import make_room
from fishcut_task.results.recording import Recording
from fishcut_task.results.report import Report, Setup, make_report, report_json, score_job
from fishcut_task.results.trace import Sample, Trace, csv_header
from fishcut_task.simulation.touch import Give
from fishcut_task.state import JobState
from puma560_common.outcomes import COMPLETED
from puma560_description import robot_description
from puma560_sensing.toolkit import Frames

_FILES = ("report.json", "report.png", "trace.csv", "tissue.yaml", "recording.mcap")
_GAP = 0.1  # s without a sample
_BRAKING_TIME = 0.3  # s; a fault ends the job at once, while the controller is still stopping the arm


def end_of_trace(ending: JobState) -> float:
    """In seconds since the job began."""
    return ending.elapsed + (0.0 if ending.outcome == COMPLETED else _BRAKING_TIME)


class JobLog:
    """With a `folder`, trace.csv grows row by row, so that even a killed run keeps its motion.

    With `record`, which places the sensor's frame, it also writes a recording. Its stamps count from `epoch`, in
    nanoseconds since 1970, or else from now.

    A file that cannot be written is named in the log and the report. To raise would leave the knife in the fish.
    """

    def __init__(
        self, setup: Setup, folder: Path | None = None, *, record: Frames | None = None, epoch: int = 0
    ) -> None:
        self._setup = setup
        self._folder = folder
        self._samples: list[Sample] = []
        self._reached = 0.0  # the time of the last sample, even if it was not kept
        self._gaps: list[tuple[float, float]] = []
        self._unwritten: dict[str, str] = {}  # the cause, by path
        self._csv: TextIO | None = None
        self.recording: Recording | None = None
        self.felt = tissue_text()  # to be replaced by what the cutter says at the job's end
        if folder:
            make_room(folder, _FILES)
            with self._writing("trace.csv") as path:
                self._csv = path.open("x", buffering=1)
            self._write_row(csv_header(setup.recipe.has_blade))
        if folder and record:
            recipe = setup.recipe
            urdf = robot_description(recipe.model, knife_length=recipe.knife_length, knife_heel=recipe.knife_heel)
            with self._writing("recording.mcap") as path:
                self.recording = Recording(path, epoch or time.time_ns(), urdf, record)

    def add(self, elapsed: float, knife: Knife, state: JobState, give: Give) -> None:
        self._reach(elapsed)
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
            self._write_row(sample.csv_row(self._setup.recipe.has_blade))

    def trace(self, first_sample: int = 0) -> Trace:
        return Trace.of(self._samples[first_sample:])

    def covers(self, state: JobState) -> bool:
        """Whether the job has ended, and the samples reach the arm's rest."""
        return bool(state.outcome and self._samples) and self._samples[-1].time >= end_of_trace(state)

    def finish(self, state: JobState) -> tuple[Report, Trace]:
        trace = self.trace()
        score = score_job(self._setup, trace)
        self._reach(state.elapsed)
        report = make_report(self._setup, state, trace, score, self._gaps, self._unwritten)
        if self.recording:
            with self._writing("recording.mcap"):
                self.recording.close()
        if self._csv:
            with self._writing("trace.csv"):
                self._csv.close()
        if self._folder:
            with self._writing("tissue.yaml") as path:
                path.write_text(self.felt)
            with self._writing("report.json") as path:
                path.write_bytes(report_json(report))
            from fishcut_task.results.figure import draw_report  # Matplotlib takes half a second to import

            with self._writing("report.png") as path:
                draw_report(path, self._setup, report, trace, score)
        return report, trace

    def _reach(self, elapsed: float) -> None:
        if elapsed - self._reached > _GAP:
            self._gaps.append((self._reached, elapsed))
        self._reached = elapsed

    def _write_row(self, row: str) -> None:
        if csv := self._csv:
            try:
                csv.write(row)
            except OSError:
                self._csv = None
                with self._writing("trace.csv"), csv:
                    raise

    @contextlib.contextmanager
    def _writing(self, name: str) -> Iterator[Path]:
        assert self._folder
        path = self._folder / name
        try:
            yield path
        except OSError as error:
            self._unwritten[str(path)] = cause = error.strerror or str(error)
            logging.getLogger(__name__).error("%s cannot be written: %s", path, cause)
