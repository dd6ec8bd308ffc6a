"""The topics by which clients hold the arm or slow it, and `planner/owner`, which tells who does."""

from __future__ import annotations

import math
from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import Empty, Float64

from puma560_common.inputs.arguments import number
from puma560_common.ros.node import LATCHED
from puma560_interfaces import msg
from puma560_planner.ros.topics import subscribe
from puma560_planner.supervision.ownership import ANONYMOUS, Claim
from puma560_planner.supervision.supervisor import Owner, Supervisor

_CLAIMS_KEPT = 100  # so that one client's do not crowd out another's
_LONGEST_TIMEOUT = 60.0  # s


class Claims:
    """`wake` is called when there may be something to watch or to publish."""

    def __init__(self, node: Node, supervisor: Supervisor, wake: Callable[[], None]) -> None:
        self._supervisor, self._wake = supervisor, wake
        self._owners = node.create_publisher(msg.Owner, "planner/owner", LATCHED)
        self._published: Owner | None = None
        subscribe(node, Float64, "planner/speed", self._on_speed, 10)
        self._readers = (
            subscribe(node, msg.Claim, "planner/claim", self._on_claim, _CLAIMS_KEPT),
            subscribe(node, Empty, "planner/keepalive", lambda _: supervisor.keep_alive()),
        )
        self.publish()

    def watch(self, now: float) -> None:
        """What waits unread is read first, so that a stall of this node's is not blamed on a client."""
        for read_all in self._readers:
            read_all()
        self._supervisor.watch_clients(now)

    def publish(self) -> None:
        if (owner := self._supervisor.owner) != self._published:
            self._published = owner
            self._owners.publish(msg.Owner(**owner._asdict()))

    def _on_speed(self, message: Float64) -> None:
        self._supervisor.set_override(message.data)
        self.publish()

    def _on_claim(self, message: msg.Claim) -> None:
        number(message.id, "id", ANONYMOUS + 1, math.inf)
        if timeout := number(message.timeout, "timeout", 0.0, _LONGEST_TIMEOUT):
            self._supervisor.claim(
                message.id, Claim(message.name[:100], timeout, message.reserve, message.pace, message.hold[:200])
            )
        else:
            self._supervisor.release(message.id)
        self._wake()
