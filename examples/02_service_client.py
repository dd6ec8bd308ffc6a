"""A node that asks the IK service for joint angles, and sends the arm there.

./puma560 up
./puma560 exec python examples/02_service_client.py    # in a second terminal
"""

import sys

import rclpy
from geometry_msgs.msg import Point, Pose, Quaternion
from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import JointState

from puma560_interfaces.action import Move
from puma560_interfaces.msg import Motion
from puma560_interfaces.srv import SolveIk

TARGET = Pose(position=Point(x=0.5, y=0.1, z=0.35), orientation=Quaternion(x=1.0, y=0.0, z=0.0, w=0.0))  # tool down
TIMEOUT = 60.0  # s


class ServiceClient(Node):
    def __init__(self) -> None:
        super().__init__("service_client")
        self._ik = self.create_client(SolveIk, "kinematics/solve_ik")
        self._planner = ActionClient(self, Move, "planner/move")
        if not (self._ik.wait_for_service(TIMEOUT) and self._planner.wait_for_server(TIMEOUT)):
            sys.exit("The arm's nodes do not answer. Is `./puma560 up` running?")

    def joint_angles(self) -> list[float]:
        state = Future()
        subscription = self.create_subscription(JointState, "joint_states", state.set_result, 1)
        angles = list(self._wait(state).position)
        self.destroy_subscription(subscription)
        return angles

    def solve(self, pose: Pose, seed: list[float]) -> list[float]:
        answer = self._wait(self._ik.call_async(SolveIk.Request(poses=[pose], seed=seed, nearest_only=True)))
        if answer.error:
            sys.exit(f"Bad request: {answer.detail}")
        if answer.failures[0]:
            sys.exit(f"No solution: {answer.reasons[0]}")
        print(f"Branch {answer.branches[0]}:", [round(angle, 4) for angle in answer.positions])
        return list(answer.positions)

    def move_to(self, angles: list[float]) -> None:
        goal = self._wait(self._planner.send_goal_async(Move.Goal(motions=[Motion(type=Motion.JOINT, joints=angles)])))
        if not goal.accepted:
            sys.exit("The planner rejected the move.")
        result = self._wait(goal.get_result_async()).result
        if result.outcome != "completed":
            sys.exit(f"The move ended as {result.outcome}: {result.detail}")
        print("The move completed.")

    def _wait(self, future: Future):
        rclpy.spin_until_future_complete(self, future, timeout_sec=TIMEOUT)
        if not future.done():
            sys.exit(f"No answer within {TIMEOUT:g} s.")
        return future.result()


def main() -> None:
    rclpy.init()
    try:
        node = ServiceClient()
        node.move_to(node.solve(TARGET, seed=node.joint_angles()))
    finally:
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
