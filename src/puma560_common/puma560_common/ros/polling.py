"""A subscription that is read when its owner chooses. Waking the executor costs more than a message does."""

from __future__ import annotations

import time
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.utilities import get_rmw_implementation_identifier

from puma560_common.ros.node import best_effort


def time_since_arrival(info: dict[str, Any]) -> float:
    """Seconds by the wall's clock for which a message has waited, from its `info`; 0 if the middleware does not say."""
    # Cyclone DDS gives the time of the take as that of receipt, so there the sender's clock has to serve.
    received = 0 if "cyclone" in get_rmw_implementation_identifier() else info["received_timestamp"]
    arrived = received or info["source_timestamp"]
    return max(time.time() - arrived / 1e9, 0.0) if arrived else 0.0


class _NeverExecuted(ReentrantCallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False


class PolledSubscription:
    """A number as `qos` keeps that many of the newest messages, best effort. With `raw` they stay serialized."""

    def __init__(self, node: Node, message_type: Any, topic: str, qos: int | QoSProfile, *, raw: bool = False) -> None:
        self._node, self._type, self._raw = node, message_type, raw
        qos = best_effort(qos) if isinstance(qos, int) else qos
        self._subscription = node.create_subscription(
            message_type, topic, lambda _: None, qos, callback_group=_NeverExecuted(), raw=raw
        )
        self._handle = self._subscription.handle

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)

    def take(self) -> list[tuple[Any, dict[str, Any]]]:
        """The unread messages, oldest first, each with the middleware's information on it."""
        with self._handle:
            return list(iter(lambda: self._handle.take_message(self._type, self._raw), None))
