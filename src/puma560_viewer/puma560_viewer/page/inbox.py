"""Carries events from the web server's thread to the node's, so that no state is shared between the two."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Coroutine

from rclpy.node import Node


class Inbox:
    def __init__(self, node: Node) -> None:
        self._pending: deque[Callable[[], None]] = deque()
        self._wake = node.create_guard_condition(self._run_pending)

    def post(self, action: Callable[[], None]) -> None:
        self._pending.append(action)
        self._wake.trigger()

    def deferred(self, action: Callable[[], None]) -> Callable[[object], Coroutine[None, None, None]]:
        """A callback for viser that has the node run `action`. viser keeps coroutines in order, unlike functions."""

        async def callback(_: object) -> None:
            self.post(action)

        return callback

    def _run_pending(self) -> None:
        while self._pending:
            self._pending.popleft()()
