"""The branches that reach a pose, from the kinematics node."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import Any

from rclpy.node import Node
from rclpy.task import Future
from viser.transforms import SE3

from puma560_common.errors import Refused
from puma560_common.ros.messages import to_pose
from puma560_interfaces.srv import CheckCollisions, SolveIk
from puma560_viewer.target.branch_view import Branch


class Solver:
    """Works on one pose at a time. `branches` are those of the last, nearest first; with none, `failure` says why."""

    def __init__(self, node: Node, joints: Sequence[str]) -> None:
        self._joints = joints
        self._ik = node.create_client(SolveIk, "kinematics/solve_ik")
        self._checker = node.create_client(CheckCollisions, "kinematics/check_collisions")
        self._work: Generator[Future, Any, None] | None = None
        self.branches: list[Branch] = []
        self.failure = ""

    @property
    def is_busy(self) -> bool:
        return self._work is not None

    def require_services(self) -> None:
        if not (self._ik.service_is_ready() and self._checker.service_is_ready()):
            self._work = None  # a node that has died sends no answer
            raise Refused("the kinematics node is not running")

    def solve(self, pose: SE3, seed: Sequence[float]) -> None:
        self._work = self._ask(pose, list(seed))
        self._go_on(self._work, None)

    def _go_on(self, work: Generator[Future, Any, None], answer: object) -> None:
        if work is self._work:
            try:
                work.send(answer).add_done_callback(lambda future: self._go_on(work, future.result()))
            except StopIteration:
                self._work = None

    def _ask(self, pose: SE3, seed: list[float]) -> Generator[Future, Any, None]:
        """Only with the limits does the service look for a turn of each joint that is within its range."""
        poses = [to_pose(pose.translation(), pose.rotation().as_quaternion_xyzw().tolist())]
        found: dict[str, tuple[Sequence[float], bool, str]] = {}
        for ignore_limits in (False, True):
            answer = yield self._ik.call_async(SolveIk.Request(poses=poses, seed=seed, ignore_limits=ignore_limits))
            for i, label in enumerate(answer.branches):
                found.setdefault(label, (answer.positions[6 * i : 6 * i + 6], not ignore_limits, answer.singular[i]))
        positions = [angle for q, _, _ in found.values() for angle in q]
        hits = (yield self._checker.call_async(CheckCollisions.Request(positions=positions))).reasons
        self.branches = [Branch(name, *found[name], hit, self._joints) for name, hit in zip(found, hits, strict=False)]
        self.failure = "" if self.branches else answer.detail or answer.reasons[0]
