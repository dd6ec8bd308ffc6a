"""One goal of an action that moves the arm, as seen from the caller's thread."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rclpy.action import ActionClient

from puma560_client.link import POLL_PERIOD, Link
from puma560_common import Refused
from puma560_planner import MoveRefused

_SUCCESSES = ("completed", "touched")


class MoveFailed(Exception):
    """The arm may have moved, but not as far as it was asked to. `outcome` names the cause."""

    def __init__(self, outcome: str, detail: str) -> None:
        super().__init__(outcome, detail)
        self.outcome = outcome
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.outcome}: {self.detail}" if self.detail else self.outcome


class Goal:
    def __init__(self, link: Link, client: ActionClient, request: Any) -> None:
        self.progress = 0.0
        self.result: Any = None
        self._link, self._client, self._request = link, client, request
        self._handle: Any = None
        self._has_begun = self._must_stop = False
        self._heard = time.monotonic()

    @property
    def outcome(self) -> str:
        if self.result:
            return str(self.result.outcome)
        return "planner_silent" if time.monotonic() - self._heard > self._link.timeout else ""

    @property
    def is_wanted(self) -> bool:
        return not (self._must_stop or self.outcome)

    def begin(self) -> None:
        """Send it, and wait until the arm is under way, so that a refusal is raised here."""
        self._wait(lambda: self._has_begun, first=lambda: self._link.run(self._follow))
        if self.outcome == "refused":
            self.raise_if_failed()

    def wait(self) -> None:
        self._wait(lambda: False)

    def stop(self) -> None:
        self.ask_to_stop()
        while self._link.is_open and not self.outcome:
            time.sleep(POLL_PERIOD)

    def ask_to_stop(self) -> None:
        if not (self._must_stop or self.result) and self._link.is_open:
            self._must_stop = True
            self._link.run(self._send_cancel)

    def raise_if_failed(self) -> None:
        result = self.result
        if result is None:
            raise MoveFailed(self.outcome, f"no word of the move for {self._link.timeout:g} s")
        if result.outcome == "refused":
            index = getattr(result, "index", -1)
            raise MoveRefused(index, result.detail) if index >= 0 else Refused(result.detail)
        if result.outcome not in _SUCCESSES:
            raise MoveFailed(result.outcome, result.detail)

    def _wait(self, enough: Callable[[], bool], first: Callable[[], object] = lambda: None) -> None:
        """Whatever interrupts this, Ctrl-C above all, stops the arm before it gets out."""
        try:
            first()
            while not (enough() or self.outcome):
                time.sleep(POLL_PERIOD)
        except BaseException:
            self.stop()
            raise
        if self.outcome:
            self.ask_to_stop()  # a planner that was silent must not take it up later

    async def _follow(self) -> None:
        self._handle = await self._client.send_goal_async(self._request, self._on_feedback)
        ended = self._handle.get_result_async()
        if self._must_stop:
            await self._send_cancel()
        result = (await ended).result
        if result.outcome == "completed":
            self.progress = 1.0
        self.result = result

    async def _send_cancel(self) -> None:
        if self._handle:  # or else `_follow` does, once the goal has been taken
            self._handle.cancel_goal_async()

    def _on_feedback(self, message: Any) -> None:
        if not self.outcome:
            self.progress = getattr(message.feedback, "progress", 0.0)
            self._heard, self._has_begun = time.monotonic(), True
