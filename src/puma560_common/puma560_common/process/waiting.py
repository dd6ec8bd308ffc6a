"""Waiting on a thread that spins no node. One that does has `ros.executor.spin_until`."""

import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


def sleep_until(done: Callable[[], Result], timeout: float, period: float = 0.005) -> Result:
    """Until `done()` is truthy, or for `timeout` seconds. Returns what it last gave."""
    deadline = time.monotonic() + timeout
    while not (value := done()) and time.monotonic() <= deadline:
        time.sleep(period)
    return value
