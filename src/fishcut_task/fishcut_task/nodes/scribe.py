"""Turns each job's samples into its trail and its results, on a thread of its own: drawing a report takes seconds."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from visualization_msgs.msg import Marker

from fishcut_task.knife import Knife
from fishcut_task.nodes.trail import Trail
from fishcut_task.results.log import JobLog
from fishcut_task.results.recording import Recording
from fishcut_task.results.report import Report
from fishcut_task.results.sorter import Share, Wrench
from fishcut_task.shift.shift import Shift
from puma560_common.ros.node import NodeClock
from puma560_sensing.toolkit import Frames

_MOVED, _LONGEST_REHEARSAL = 0.002, 10.0  # rad, and s


class Scribe:
    """It keeps the order, so a job's files are whole before the next job moves them aside. The callbacks run there."""

    def __init__(
        self,
        knife: Knife,
        clock: NodeClock,
        shift: Shift,
        record: Frames | None,
        on_trail: Callable[[list[Marker]], None],
        on_report: Callable[[Report], None],
    ) -> None:
        self._knife, self._clock, self._shift, self._record = knife, clock, shift, record
        self._on_trail, self._on_report = on_trail, on_report
        self._thread = ThreadPoolExecutor(1, "scribe")
        self._pending: deque[Future[None]] = deque()
        self._held: list[Share] = []
        self._job: tuple[JobLog, Trail] | None = None

    @property
    def busy(self) -> bool:
        return bool(self._pending)

    def submit(self, shares: list[Share]) -> None:
        """Returns at once. Raises what went wrong with earlier shares."""
        self._pending.extend(self._thread.submit(self._take, share) for share in shares)
        while self._pending and self._pending[0].done():
            self._pending.popleft().result()

    def close(self) -> None:
        """Wait until all is written."""
        self._thread.shutdown()
        self.submit([])

    def _take(self, share: Share) -> None:
        """A job gets its folder only once it can no longer be refused."""
        self._held.append(share)
        if self._job is None and (share.ending or _is_under_way(self._held)):
            folder = self._shift.begin_job(share.setup, share.ending.outcome if share.ending else "")
            log = JobLog(share.setup, folder, record=self._record, epoch=self._clock.to_nanoseconds(share.start))
            self._job = log, Trail(share.setup, log)
        while self._job and self._held:
            self._write(self._held.pop(0), *self._job)

    def _write(self, share: Share, log: JobLog, trail: Trail) -> None:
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
            self._on_report(self._shift.end_job(log.finish(share.ending)[0]))


def _is_under_way(shares: list[Share]) -> bool:
    samples = [joints for share in shares for joints, *_ in share.motion]
    if not samples:
        return False
    first, last = samples[0], samples[-1]
    return math.dist(first.position, last.position) > _MOVED or last.time - first.time > _LONGEST_REHEARSAL


def _record(recording: Recording, share: Share) -> None:
    for joints, *_ in share.motion:
        recording.joints(joints.time - share.start, joints.position, joints.velocity)
    for reading in share.readings:
        if isinstance(reading, Wrench):
            recording.wrench(reading.time - share.start, reading.frame, reading.force, reading.torque)
        else:
            recording.contact(reading.time - share.start, reading.state)
