"""rclpy's single-threaded executor, with less to do for each message."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rclpy.event_handler import EventHandler
from rclpy.executors import SingleThreadedExecutor

_EVENT_PERIOD = 0.5  # s
_POLL_PERIOD = 0.02  # s between looks at a condition that no message changes


class LeanExecutor(SingleThreadedExecutor):
    """rclpy rebuilds its wait set for every message, and most entries only warn of a mismatched QoS or type.

    Those are looked at twice a second instead.
    """

    _events_due = 0.0
    _with_events = True

    def spin_once(self, timeout_sec: float | None = None) -> None:
        now = time.monotonic()
        self._with_events = now >= self._events_due
        if self._with_events:
            self._events_due = now + _EVENT_PERIOD
        super().spin_once(timeout_sec)

    def spin_until(self, done: Callable[[], object], timeout: float) -> bool:
        """Spin until `done()` is truthy, and say whether that was within `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while not done():
            if time.monotonic() > deadline:
                return False
            self.spin_once(timeout_sec=_POLL_PERIOD)
        return True

    def can_execute(self, entity: Any) -> bool:
        return (self._with_events or type(entity) is not EventHandler) and super().can_execute(entity)
