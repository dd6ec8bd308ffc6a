"""Turns each job's samples into its trail and its results, on a thread of its own: drawing a report takes seconds."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from visualization_msgs.msg import Marker

from fishcut_task.knife import Knife
from fishcut_task.nodes.trail import Trail
from fishcut_task.results.log import JobLog
from fishcut_task.results.recording import Recording
from fishcut_task.results.report import Report
from fishcut_task.results.sorter import Share, Wrench
from puma560_common.ros.node import NodeClock
from puma560_sensing.toolkit import Frames


class Scribe:
    """It keeps the order, so a job's files are whole before the next job moves them aside. The callbacks run there."""

    def __init__(
        self,
        knife: Knife,
        clock: NodeClock,
        folder: Path,
        record: Frames | None,
        on_trail: Callable[[list[Marker]], None],
        on_report: Callable[[Report], None],
    ) -> None:
        self._knife, self._clock, self._folder, self._record = knife, clock, folder, record
        self._on_trail, self._on_report = on_trail, on_report
        self._thread = ThreadPoolExecutor(1, "scribe")
        self._pending: deque[Future[None]] = deque()
        self._job: tuple[JobLog, Trail] | None = None

    @property
    def busy(self) -> bool:
        return bool(self._pending)

    def submit(self, shares: list[Share]) -> None:
        """Returns at once. Raises what went wrong with earlier shares."""
        self._pending.extend(self._thread.submit(self._write, share) for share in shares)
        while self._pending and self._pending[0].done():
            self._pending.popleft().result()

    def close(self) -> None:
        """Wait until all is written."""
        self._thread.shutdown()
        self.submit([])

    def _write(self, share: Share) -> None:
        if self._job is None:
            log = JobLog(share.setup, self._folder, record=self._record, epoch=self._clock.to_nanoseconds(share.start))
            self._job = log, Trail(share.setup, log)
        log, trail = self._job
        for joints, state, give in share.motion:
            self._knife.place(joints.position)
            log.add(joints.time - share.start, self._knife, state, give)
            trail.extend(self._knife, state)
        if log.recording:
            _record(log.recording, share)
        if changes := trail.take_changes(has_ended=share.ending is not None):
            self._on_trail(changes)
        if share.ending:
            self._job, log.felt = None, share.felt or log.felt
            self._on_report(log.finish(share.ending)[0])


def _record(recording: Recording, share: Share) -> None:
    for joints, *_ in share.motion:
        recording.joints(joints.time - share.start, joints.position, joints.velocity)
    for reading in share.readings:
        if isinstance(reading, Wrench):
            recording.wrench(reading.time - share.start, reading.frame, reading.force, reading.torque)
        else:
            recording.contact(reading.time - share.start, reading.state)
