"""Runs a control loop in real time. A ROS timer would cost a third of a core at these rates."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from types import TracebackType

from puma560_hw_interface.loop.control_loop import ControlLoop

_SHORTEST_SLEEP = 0.0001  # s; even when a back end is too slow, an emergency stop must get the lock


class ServoThread:
    """Steps `loop` at its rate. Other threads use the loop only inside `with servo as now:`.

    `clock` gives the loop's time in seconds. The pace comes from the monotonic clock, which never jumps.
    """

    def __init__(self, loop: ControlLoop, clock: Callable[[], float]) -> None:
        self.loop = loop
        self.failure: BaseException | None = None
        self.priority = 0  # the real-time priority that was granted
        self._clock = clock
        self._lock = threading.RLock()
        self._stopping = False
        self._thread: threading.Thread | None = None
        self._window_start = time.monotonic()
        self._cycles = 0
        self._longest_period = 0.0

    def __enter__(self) -> float:
        self._lock.acquire()
        return self._clock()  # read under the lock, so that the loop never sees time go back

    def __exit__(self, _type: object, _error: BaseException | None, _traceback: TracebackType | None) -> None:
        self._lock.release()

    def start(self, after_cycle: Callable[[float], None], priority: int = 0) -> None:
        """`after_cycle(now)` runs on the thread. A `priority` above 0 asks for that real-time priority."""
        self._thread = threading.Thread(target=self._run, args=(after_cycle,), name="servo", daemon=True)
        self._thread.start()
        if priority:
            with suppress(PermissionError):  # most users have no rtprio in limits.conf, and need none to simulate
                os.sched_setscheduler(self._thread.native_id or 0, os.SCHED_FIFO, os.sched_param(priority))
                self.priority = priority

    def stop(self) -> None:
        self._stopping = True
        if self._thread:
            self._thread.join()

    def take_timing(self) -> tuple[float, float]:
        """The rate in Hz and the longest period in s, since the last call."""
        start, self._window_start = self._window_start, time.monotonic()
        cycles, self._cycles = self._cycles, 0
        longest, self._longest_period = self._longest_period, 0.0
        return cycles / (self._window_start - start), longest

    def _run(self, after_cycle: Callable[[float], None]) -> None:
        period = 1.0 / self.loop.settings.rate
        due = woke = time.monotonic()
        try:
            while not self._stopping:
                previous, woke = woke, time.monotonic()
                with self as now:
                    self.loop.step(now)
                after_cycle(now)
                self._cycles += 1
                self._longest_period = max(self._longest_period, woke - previous)
                # Cycles stay on a fixed grid. Those missed altogether are dropped, not run in a burst.
                due += period * (1 + (woke - due) // period)
                time.sleep(max(due - time.monotonic(), _SHORTEST_SLEEP))
        except BaseException as error:
            self.failure = error
            with self:
                self.loop.cleanup()
