"""A move that is slowed, replaced while it runs, and then cancelled.

./puma560 up
./puma560 exec python examples/03_interrupted_move.py    # in a second terminal
"""

import sys
import time

import rclpy
from rclpy.action import ActionClient
from rclpy.node import Node
from std_msgs.msg import Float64

from puma560_interfaces.action import Move
from puma560_planner import JointMove, Line
from puma560_planner.messages import motion_to_message

TIMEOUT = 60.0  # s


class Mover(Node):
    def __init__(self) -> None:
        super().__init__("interrupted_move")
        self._planner = ActionClient(self, Move, "planner/move")
        self._speed = self.create_publisher(Float64, "planner/speed", 10)
        self.wait_until(lambda: self._planner.server_is_ready() and self._speed.get_subscription_count())

    def start(self, *moves, until: float):
        """Send a goal, and return it and its future result once that share of its path is done."""
        progress = [0.0]
        goal = Move.Goal(motions=[motion_to_message(move) for move in moves])
        sent = self._planner.send_goal_async(goal, lambda news: progress.append(news.feedback.progress))
        self.wait_until(sent.done)
        result = sent.result().get_result_async()
        self.wait_until(lambda: progress[-1] >= until or result.done())
        return sent.result(), result

    def expect(self, outcome: str, future) -> None:
        self.wait_until(future.done)
        result = future.result().result
        if result.outcome != outcome:
            sys.exit(f"Expected {outcome}, but the goal ended as {result.outcome}: {result.detail}")
        print(f"The goal was {outcome}.")

    def set_speed(self, fraction: float) -> None:
        self._speed.publish(Float64(data=fraction))

    def wait_until(self, condition) -> None:
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            if time.monotonic() > deadline:
                sys.exit("The planner does not answer. Is `./puma560 up` running?")
            rclpy.spin_once(self, timeout_sec=0.05)


def main() -> None:
    rclpy.init()
    try:
        mover = Mover()
        mover.expect("completed", mover.start(JointMove([0.0] * 6), until=1.0)[1])

        _, first = mover.start(Line((0.45, 0.4, 0.25), speed=0.15), until=0.2)
        mover.set_speed(0.5)
        # The arm does not stop for a new goal: it rounds the corner onto it.
        second_goal, second = mover.start(Line((0.55, 0.3, 0.5), speed=0.15), until=0.2)
        mover.expect("replaced", first)

        second_goal.cancel_goal_async()
        mover.expect("stopped", second)

        mover.set_speed(1.0)  # the speed outlasts a goal
        mover.expect("completed", mover.start(JointMove([0.0] * 6), until=1.0)[1])
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
