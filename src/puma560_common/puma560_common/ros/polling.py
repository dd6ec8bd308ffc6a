"""A subscription that is read when its owner chooses. Waking the executor costs more than a message does."""

from __future__ import annotations

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile

from puma560_common.ros.node import best_effort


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
