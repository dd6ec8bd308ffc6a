"""Tells others how a blade's simulated fish gives way."""

from __future__ import annotations

from rclpy.node import Node

from fishcut_interfaces.msg import FishGive
from fishcut_task.nodes.messages import GIVE_TOPIC
from fishcut_task.simulation.touch import Give
from puma560_common.ros.cdr import write_stamped

_REPEAT = 100_000_000  # ns; so that a listener who came late or lost a message catches up, and can tell rest from delay


class GivePublisher:
    def __init__(self, node: Node) -> None:
        self._topic = node.create_publisher(FishGive, GIVE_TOPIC, 250)
        self._sent, self._sent_at = Give(), 0

    def publish(self, stamp: int, give: Give) -> None:
        """Call this for each sample of the joints, with its stamp in nanoseconds."""
        if give != self._sent or abs(stamp - self._sent_at) >= _REPEAT:
            self._sent, self._sent_at = give, stamp
            self._topic.publish(write_stamped(stamp, "", give.flat()))
