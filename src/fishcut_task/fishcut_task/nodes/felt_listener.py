"""Hears the cutter's tissue files, and gives each to its job."""

from __future__ import annotations

from collections import deque

from rclpy.node import Node
from std_msgs.msg import String

from fishcut_task.nodes.messages import FELT_TOPIC
from fishcut_task.results.sorter import Share
from fishcut_task.state import JobState
from puma560_common.ros.node import latched
from puma560_common.ros.polling import PolledSubscription

_JOBS = 100  # that may have ended while their results are still to be written


class FeltListener:
    """A file is published just before its job's last state. It has no stamp, so the middleware's times pair the two."""

    def __init__(self, node: Node) -> None:
        qos = latched(_JOBS)
        self._topic = PolledSubscription(node, String, FELT_TOPIC, qos)
        self._files: deque[tuple[int, str]] = deque(maxlen=_JOBS)
        self._endings: deque[tuple[int, int, JobState]] = deque(maxlen=_JOBS)  # with the time of the state before
        self._published = 0

    def add_state(self, state: JobState, published: int) -> None:
        if state.outcome:
            self._endings.append((self._published, published, state))
        self._published = published

    def attach(self, share: Share) -> Share:
        """A job whose end the cutter did not announce gets none."""
        self._files.extend((info["source_timestamp"], message.data) for message, info in self._topic.take())
        for after, until, ending in self._endings:
            if ending is share.ending:
                return share._replace(
                    felt=next((text for at, text in reversed(self._files) if after < at <= until), "")
                )
        return share
