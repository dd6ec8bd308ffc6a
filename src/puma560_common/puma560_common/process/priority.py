"""A larger share of a busy computer, for a process that stands between the sensor and the motors."""

from __future__ import annotations

import contextlib
import os
import time
from pathlib import Path

_BOOST = 10  # nice levels, which is nine times the share
_TRIES, _PAUSE = 5, 0.11  # Linux takes ten changes of an autogroup a second, from all unprivileged processes together


def raise_priority() -> None:
    """Of every thread, and so of those that they start. Most users may not, and then nothing changes."""
    nice = os.getpriority(os.PRIO_PROCESS, 0) - _BOOST
    with contextlib.suppress(OSError):
        for thread in Path("/proc/self/task").iterdir():
            with contextlib.suppress(ProcessLookupError):
                os.setpriority(os.PRIO_PROCESS, int(thread.name), nice)
        if os.getsid(0) == os.getpid():
            _raise_session(max(nice, -20))


def _raise_session(nice: int) -> None:
    """Linux may share the processors between sessions first, and nice then counts only within each."""
    for _ in range(_TRIES):
        try:
            Path("/proc/self/autogroup").write_text(str(nice))
            return
        except BlockingIOError:
            time.sleep(_PAUSE)
