"""Subscribing to topics that carry commands."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from puma560_common.errors import InputError, Refused
from puma560_common.ros.node import NEWEST

_WARNING_PERIOD = 1.0  # s


def subscribe(
    node: Node,
    message_type: Any,
    topic: str,
    callback: Callable[[Any], None],
    qos: Any = NEWEST,
    *,
    raw: bool = False,
    sender: Callable[[Any], object] | None = None,
) -> Callable[[], None]:
    """A topic has nobody to answer to, so a message that cannot be obeyed is logged.

    With `sender`, which tells whose a message is, only the newest of each sender's that wait is handled.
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

    def read_all(*taken: Any) -> None:
        with handle:
            unread = [*taken, *(message for message, _ in iter(lambda: handle.take_message(message_type, raw), None))]
        for message in {sender(message): message for message in unread}.values() if sender else unread:
            guarded(message)

    on_message = (lambda message: read_all(message)) if sender else guarded  # rclpy inspects the signature
    handle = node.create_subscription(message_type, topic, on_message, qos, raw=raw).handle
    return read_all
