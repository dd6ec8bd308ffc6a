"""Subscribing to topics that carry commands."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from puma560_common.errors import InputError, Refused

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # which hears reliable publishers too

_WARNING_PERIOD = 1.0  # s


def subscribe(
    node: Node, message_type: Any, topic: str, callback: Callable[[Any], None], qos: Any = NEWEST, *, raw: bool = False
) -> Callable[[], None]:
    """A topic has nobody to answer to, so a message that cannot be obeyed is logged.

    Returns a function that handles, out of turn, all that have come.
    """
    warned = -math.inf

    def guarded(message: Any) -> None:
        nonlocal warned
        try:
            callback(message)
        except (InputError, Refused) as error:
            if time.monotonic() > warned + _WARNING_PERIOD:
                warned = time.monotonic()
                node.get_logger().warning(f"{topic} ignored: {error}")

    handle = node.create_subscription(message_type, topic, guarded, qos, raw=raw).handle

    def read_all() -> None:
        with handle:
            unread = list(iter(lambda: handle.take_message(message_type, raw), None))
        for message, _ in unread:
            guarded(message)

    return read_all
