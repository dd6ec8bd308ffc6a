"""The planner's node, but that some of its pieces get lost. A relay in the test's own process would also delay them."""

import sys

from puma560_common.ros.node import run_node
from puma560_planner.ros.node import PlannerNode


class LossyPlanner(PlannerNode):
    """Loses the pieces that take joint 1 above `loss[0]`: `loss[1]` of them, or until it goes back to fetch the arm."""

    def __init__(self):
        super().__init__()
        self._limit, self._to_lose, self._furthest = 0.0, 0, 0.0
        self.declare_parameter("loss", [0.0, 0.0])
        self.add_post_set_parameters_callback(self._arm)
        self._send, self._supervisor.send = self._supervisor.send, self._send_or_lose

    def _arm(self, parameters):
        (self._limit, self._to_lose), self._furthest = parameters[0].value, -1e9

    def _send_or_lose(self, piece):
        if piece is None:
            return
        begins, ends = piece.positions[[0, -1], 0]
        if begins < self._furthest - 1e-4:
            self._to_lose = 0
        self._furthest = begins
        if ends > self._limit and self._to_lose:
            self._to_lose -= 1
        else:
            self._send(piece)


if __name__ == "__main__":
    sys.exit(run_node(LossyPlanner, urgent=True))
