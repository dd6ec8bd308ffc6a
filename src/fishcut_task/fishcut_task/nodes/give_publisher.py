"""Tells others how a blade's simulated fish gives way: the scoring in full, and the viewers as a frame in TF."""

from __future__ import annotations

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from fishcut_interfaces.msg import FishGive
from fishcut_task.board import Board
from fishcut_task.nodes.markers import FISH_FRAME
from fishcut_task.nodes.messages import GIVE_TOPIC
from fishcut_task.simulation.touch import Give
from puma560_common.ros.cdr import write_stamped
from puma560_description.names import Names

_SECOND = 1_000_000_000  # ns
_REPEAT = _SECOND // 10  # so that a listener who came late or lost a message catches up, and can tell rest from delay
_FRAME_PERIOD = _SECOND // 30


class GivePublisher:
    """The frame coincides with base_link while the fish lies as it was laid, so no marker has to be sent again."""

    def __init__(self, node: Node, board: Board, names: Names) -> None:
        self._board = board
        self._topic = node.create_publisher(FishGive, GIVE_TOPIC, 250)
        self._tf = node.create_publisher(TFMessage, "tf", 100)
        frame = TransformStamped(header=Header(frame_id=names.base_link), child_frame_id=names.prefix + FISH_FRAME)
        self._frames = TFMessage(transforms=[frame])  # kept, since building one costs more than publishing it
        self._sent, self._sent_at, self._shown_at = Give(), 0, 0

    def publish(self, stamp: int, give: Give) -> None:
        """Call this for each sample of the joints, with its stamp in nanoseconds."""
        if give == self._sent and abs(stamp - self._sent_at) < _REPEAT:
            return
        self._sent, self._sent_at = give, stamp
        self._topic.publish(write_stamped(stamp, "", give.flat()))
        if abs(stamp - self._shown_at) > _FRAME_PERIOD and self._tf.get_subscription_count():
            self._shown_at, (frame,) = stamp, self._frames.transforms
            frame.header.stamp.sec, frame.header.stamp.nanosec = divmod(stamp, _SECOND)
            shift = frame.transform.translation
            shift.x, shift.y, shift.z = self._board.vector_to_base(give.fish)
            self._tf.publish(self._frames)
