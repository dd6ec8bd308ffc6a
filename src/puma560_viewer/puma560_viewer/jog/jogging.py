"""Jogs the arm for as long as a page proves that a button is held, and says why when it cannot."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import String

from puma560_common.errors import Refused
from puma560_viewer.jog.holds import Holds, Press
from puma560_viewer.jog.jog_topics import JogTopics
from puma560_viewer.jog.stillness import Stillness
from puma560_viewer.page.notice import BAD, Notice, in_words
from puma560_viewer.page.stop_panel import StopPanel

_OURS_FOR = 1.5  # s after our last message, in which any motion of the arm counts as ours


class Jogging:
    """`hindrance` gives any further reason against a jog."""

    def __init__(
        self, node: Node, notice: Notice, hardware: StopPanel, stillness: Stillness, hindrance: Callable[[], str]
    ) -> None:
        self._notice, self._hardware, self._stillness, self._hindrance = notice, hardware, stillness, hindrance
        self._holds, self._topics = Holds(), JogTopics(node)
        self._sent = -math.inf
        self._started: Press | None = None  # the press that last moved the arm
        self._was_referenced = True  # at that time
        node.create_subscription(String, "planner/jog_refusal", self._on_refusal, 1)

    def on_report(self, page: object, press: Press | None, tick: float) -> None:
        now = time.monotonic()
        try:
            if self._holds.report(page, press, tick, now):
                self._move(now)
        except Refused as refusal:
            self._say(refusal)
        self.check()

    def check(self) -> None:
        now = time.monotonic()
        try:
            self._holds.check(now)
        except Refused as refusal:
            self._say(refusal)
        if not self._holds.is_proved(now):
            self._topics.stop()

    def end(self) -> None:
        self._holds.end()
        self._topics.stop()

    def _move(self, now: float) -> None:
        press, referenced = self._holds.press, self._hardware.is_referenced
        assert press
        is_new = press is not self._started
        try:
            if self._hardware.fault:
                raise Refused(f"the arm is stopped ({self._hardware.fault})")
            if reason := self._hindrance():
                raise Refused(reason)
            if not is_new and referenced != self._was_referenced:
                raise Refused("the arm's referencing has changed")
            self._stillness.require_fresh(now)
            if is_new and now - self._sent > _OURS_FOR:  # the planner knows only of its own goals
                self._stillness.resting_angles(now)
            self._topics.move(press, referenced=referenced)
        except Refused:
            self.end()
            raise
        if is_new:
            self._notice.show("")
        self._started, self._was_referenced, self._sent = press, referenced, now
        self._stillness.disturb(now)

    def _on_refusal(self, message: String) -> None:
        """Only the first is shown: those that follow are of messages that were already on their way."""
        if self._holds.press:
            self.end()
            self._say(in_words("", message.data))

    def _say(self, reason: object) -> None:
        self._notice.show(f"Not jogging: {reason}.", BAD)
