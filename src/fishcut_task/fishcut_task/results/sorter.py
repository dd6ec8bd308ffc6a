"""Which job each sample belongs to. Only their times decide, so it does not matter how late anything is heard."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from fishcut_task.board import Vector
from fishcut_task.outcomes import CUTTER_SILENT, INTERRUPTED, OVERLOADED
from fishcut_task.results.gives import Gives
from fishcut_task.results.log import end_of_trace
from fishcut_task.results.report import Setup
from fishcut_task.simulation.touch import Give
from fishcut_task.state import JobState

CUTTER_TIMEOUT = 2.0  # s; long enough for the trace to show the arm stop after the cutter has died
JOINTS_TIMEOUT = 0.5  # s to wait for the last samples of a job that has ended
_STRAGGLERS = 0.1  # s of joints past a job's end, by when its last readings and the next job's first state are in
_SAME_START = 0.001  # s
_SILENT = CUTTER_SILENT, f"the cutter stopped reporting; it has died, or else {OVERLOADED}"


class Joints(NamedTuple):
    time: float
    position: Sequence[float]
    velocity: Sequence[float]


class Wrench(NamedTuple):
    time: float
    frame: str
    force: Vector
    torque: Vector


class ContactSample(NamedTuple):
    time: float
    state: int


Sample = Joints | Wrench | ContactSample


class Share(NamedTuple):
    """The next samples of the job that began at `start`."""

    setup: Setup
    start: float
    motion: list[tuple[Joints, JobState, Give]]  # with the state that held then, and a simulated fish's give
    readings: list[Wrench | ContactSample]
    ending: JobState | None  # in a job's last share
    felt: str = ""  # with it, the cutter's tissue file, if one came


@dataclasses.dataclass
class _Job:
    setup: Setup
    start: float
    states: deque[JobState]  # from the one that held at the last sample dealt, to the newest
    heard: float

    def state_at(self, time: float) -> JobState:
        while len(self.states) > 1 and self.start + self.states[1].elapsed <= time:
            self.states.popleft()
        return self.states[0]

    def end(self, time: float, outcome: str, detail: str) -> None:
        """Unless the cutter has said how it ended."""
        if not (newest := self.states[-1]).outcome:
            elapsed = max(time - self.start, newest.elapsed)
            self.states.append(dataclasses.replace(newest, elapsed=elapsed, outcome=outcome, detail=detail))


class Sorter:
    """Add all that has been heard, and then `deal`. Jobs that began before time 0 are left out."""

    def __init__(self) -> None:
        self._jobs: deque[_Job] = deque()
        self._held: list[Sample] = []
        self._gives = Gives()
        self._last_start = 0.0
        self._joints_reach = self._joints_heard = -math.inf

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def add_state(self, time: float, state: JobState, setup: Setup, now: float) -> None:
        """`setup` counts only for a job's first state."""
        start = time - state.elapsed
        if start > self._last_start + _SAME_START:
            if self._jobs:
                self._jobs[-1].end(start, *_SILENT)
            self._last_start = start
            self._jobs.append(_Job(setup, start, deque([state]), now))
        elif self._jobs and start > self._last_start - _SAME_START:
            self._jobs[-1].states.append(state)
            self._jobs[-1].heard = now

    def add_sample(self, sample: Sample, now: float) -> None:
        if sample.time > now + CUTTER_TIMEOUT:
            return  # from another clock; it would be held for ever
        self._held.append(sample)
        if isinstance(sample, Joints) and sample.time > max(self._joints_reach, self._last_start):
            self._joints_reach, self._joints_heard = sample.time, now

    def add_give(self, time: float, give: Give, now: float) -> None:
        if time <= now + CUTTER_TIMEOUT:
            self._gives.add(time, give)

    def deal(self, now: float) -> list[Share]:
        """What is certain by now, in order. A sample is held until the states and the gives have caught up with it."""
        if self._jobs and now - self._jobs[-1].heard > CUTTER_TIMEOUT:
            self._jobs[-1].end(now, *_SILENT)
        shares = []
        while self._jobs and self._first_is_over(now):
            shares.append(self._close_first())
        if self._jobs:
            job = self._jobs[0]
            until = min(job.start + job.states[-1].elapsed, self._gives.known_until(now))
            shares.append(self._share(job, until, None))
        else:  # a job may have begun of which nothing has been heard yet
            self._held = [sample for sample in self._held if sample.time > now - CUTTER_TIMEOUT]
        self._gives.forget_before(min([now - CUTTER_TIMEOUT, *(sample.time for sample in self._held)]))
        return shares

    def deal_all(self, now: float) -> list[Share]:
        """The last shares, when nothing more will be heard."""
        if self._jobs:
            self._jobs[-1].end(now, INTERRUPTED, "the reporter was shut down before the job ended")
        return [self._close_first() for _ in range(len(self._jobs))]

    def _end_of_first(self) -> float:
        job = self._jobs[0]
        next_start = self._jobs[1].start if len(self._jobs) > 1 else math.inf
        return min(job.start + end_of_trace(job.states[-1]), next_start)

    def _first_is_over(self, now: float) -> bool:
        job = self._jobs[0]
        if self._gives.known_until(now) < min(self._end_of_first(), self._joints_reach):
            return False
        all_in = self._joints_reach >= self._end_of_first() + _STRAGGLERS
        return bool(job.states[-1].outcome) and (all_in or now - max(self._joints_heard, job.heard) > JOINTS_TIMEOUT)

    def _close_first(self) -> Share:
        end, job = self._end_of_first(), self._jobs.popleft()
        return self._share(job, end, job.states[-1])

    def _share(self, job: _Job, until: float, ending: JobState | None) -> Share:
        taken = [sample for sample in self._held if job.start <= sample.time < until]
        self._held = [sample for sample in self._held if sample.time >= until]
        joints = [sample for sample in taken if isinstance(sample, Joints)]
        motion = [(sample, job.state_at(sample.time), self._gives.at(sample.time)) for sample in joints]
        readings = [sample for sample in taken if not isinstance(sample, Joints)]
        return Share(job.setup, job.start, motion, readings, ending)
