"""Drag a target, see the branches that reach it, and move the arm there."""

from __future__ import annotations

import functools

import viser
from rclpy.node import Node
from rclpy.task import Future

from puma560_common.ros.messages import to_pose
from puma560_description.names import Names
from puma560_interfaces.srv import CheckCollisions, SolveIk
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.notice import BAD, Notice
from puma560_viewer.scene.robot_view import RobotView
from puma560_viewer.target.branch_view import Branch, BranchView, branch_table
from puma560_viewer.target.mover import Mover
from puma560_viewer.target.target_handle import TargetHandle

_NEAREST = "nearest"


class TargetPanel:
    """Knows no kinematics: the branches and their collisions come from services, and the planner finds the way."""

    def __init__(
        self, node: Node, server: viser.ViserServer, tab: viser.GuiTabHandle, inbox: Inbox, arm: RobotView, names: Names
    ) -> None:
        self._arm, self._names = arm, names
        self._solver = node.create_client(SolveIk, "kinematics/solve_ik")
        self._checker = node.create_client(CheckCollisions, "kinematics/check_collisions")
        self._question: Future | None = None
        self._needs_solving = True
        self._branches: list[Branch] = []
        self._branch_view = BranchView(server.scene, arm.robot, names.tcp)

        gui = server.gui
        with tab:
            self._handle = TargetHandle(server, arm.path_of(names.base_link), inbox, self.solve_again)
            gui.add_button("Put the target at the tool", color="gray").on_click(inbox.deferred(self._place_at_tool))
            self._verdict = Notice(gui)
            self._table = gui.add_html("")
            self._choice = gui.add_dropdown("Branch", [_NEAREST])
            self._move_button = gui.add_button("Move the arm there", disabled=True)
            self._cancel_button = gui.add_button("Cancel the move", color="gray", visible=False)
            self.mover = Mover(node, Notice(gui))
        self._choice.on_update(inbox.deferred(self._show_branches))
        self._move_button.on_click(inbox.deferred(self._move))
        self._cancel_button.on_click(inbox.deferred(self.mover.cancel))
        self._place_at_tool()

    @staticmethod
    def suits(arm: RobotView, names: Names) -> bool:
        """Whether `arm` has the frames and joints that the services speak of, and its position is known."""
        return arm.has_link(names.base_link) and arm.has_link(names.tcp) and arm.positions.keys() >= set(names.joints)

    def draw(self) -> None:
        """Asks one question at a time, about the newest pose, however fast the target is dragged."""
        if not (self._solver.service_is_ready() and self._checker.service_is_ready()):
            self._question, self._needs_solving = None, True
            self._verdict.show("The kinematics node is not running.", BAD)
        elif self._needs_solving and self._question is None:
            self._ask()
        self._branch_view.show_ghost(self._chosen(), self._arm.positions)
        self.mover.draw()
        self._move_button.disabled = not self._can_move()
        self._cancel_button.visible = self.mover.is_moving

    def solve_again(self) -> None:
        self._needs_solving = True

    def _place_at_tool(self) -> None:
        poses = self._arm.robot.link_poses(self._arm.positions)
        self._handle.place(poses[self._names.base_link].inverse() @ poses[self._names.tcp])

    def _ask(self) -> None:
        pose = to_pose(self._handle.pose.translation(), self._handle.pose.rotation().as_quaternion_xyzw().tolist())
        seed = [self._arm.positions[name] for name in self._names.joints]
        self._needs_solving = False
        self._question = self._solver.call_async(SolveIk.Request(poses=[pose], seed=seed, ignore_limits=True))
        self._question.add_done_callback(self._on_answer)

    def _on_answer(self, question: Future) -> None:
        answer = question.result()
        if question is not self._question:  # asked of a kinematics node that has since gone
            return
        self._question = self._checker.call_async(CheckCollisions.Request(positions=answer.positions))
        self._question.add_done_callback(functools.partial(self._on_collisions, answer))

    def _on_collisions(self, answer: SolveIk.Response, question: Future) -> None:
        reasons = question.result().reasons
        if question is not self._question:
            return
        self._question = None
        self._branches = [
            Branch(
                label,
                answer.positions[6 * i : 6 * i + 6],
                answer.within_limits[i],
                answer.singular[i],
                reason,
                self._names.joints,
            )
            for i, (label, reason) in enumerate(zip(answer.branches, reasons, strict=False))
        ]
        labels = sorted(branch.label for branch in self._branches if branch.is_possible)
        self._choice.options = [_NEAREST, *labels]
        self._show_branches()
        if not self._branches:
            self._verdict.show(f"No solution: {answer.detail or answer.reasons[0]}", BAD)

    def _show_branches(self) -> None:
        chosen = self._chosen()
        self._branch_view.show_figures(self._branches)
        self._table.content = branch_table(self._branches, chosen)
        colliding = [branch for branch in self._branches if branch.within_limits and branch.collision]
        if chosen:
            count = sum(branch.within_limits for branch in self._branches)
            singular = f" Singular: {chosen.singular}." if chosen.singular else ""
            blocked = f" In collision: {len(colliding)}." if colliding else ""
            self._verdict.show(
                f"Branches within the joints' ranges: {count} of {len(self._branches)}.{blocked}{singular}"
            )
        elif colliding:
            self._verdict.show(f"No branch is clear. On the nearest, {colliding[0].collision}.", BAD)
        elif self._branches:
            self._verdict.show("Every branch takes a joint out of its range.", BAD)

    def _chosen(self) -> Branch | None:
        """The service gives the nearest first."""
        allowed = (branch for branch in self._branches if branch.is_possible)
        return next((branch for branch in allowed if self._choice.value in (_NEAREST, branch.label)), None)

    def _can_move(self) -> bool:
        """Only to what is on show for the target as it now stands."""
        return not self._needs_solving and self._question is None and self._chosen() is not None

    def _move(self) -> None:
        if self._can_move() and (chosen := self._chosen()):
            self.mover.move(chosen.q)
