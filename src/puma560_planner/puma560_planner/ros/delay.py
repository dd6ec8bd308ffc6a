"""The `planner/delay` topic: how late this node is, so that a client can slow down on a busy computer."""

from __future__ import annotations

import math

from rclpy.node import Node
from std_msgs.msg import Float64

from puma560_common.ros.node import NodeClock

_PERIOD = 0.1  # s


class DelayPublisher:
    def __init__(self, node: Node, clock: NodeClock) -> None:
        self._clock = clock
        self._publisher = node.create_publisher(Float64, "planner/delay", 10)
        self._longest: float | None = None
        self._excused_until = self._published = -math.inf

    def note(self, due: float) -> None:
        """Something that was due at that time has just been done."""
        self._longest = max(self._longest or 0.0, self._clock.now() - max(due, self._excused_until))

    def excuse(self) -> None:
        """A goal has just been checked. That takes long on any computer, so what waited for it was not late."""
        self._excused_until = self._clock.now()

    def report(self, now: float, *, last: bool) -> None:
        """Publish if it is time. The `last` of a motion goes at once, so that nothing is left over for the next."""
        if self._longest is None or not (last or now - self._published >= _PERIOD):
            return
        if self._publisher.get_subscription_count():
            self._publisher.publish(Float64(data=self._longest))
        self._longest, self._published = None, now
