"""Drag a target, see the branches that reach it, and move the arm there."""

from __future__ import annotations

import viser
from rclpy.node import Node

from puma560_common.errors import InputError, Refused
from puma560_description.names import Names
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.link import Event, Link, button
from puma560_viewer.page.notice import BAD, in_words, line
from puma560_viewer.scene.robot_view import RobotView
from puma560_viewer.target.branch_view import Branch, BranchView, branch_table
from puma560_viewer.target.mover import Mover
from puma560_viewer.target.solver import Solver
from puma560_viewer.target.target_handle import NEAREST, TargetHandle


class TargetPanel:
    """Knows no kinematics: the branches and their collisions come from services, and the planner finds the way."""

    def __init__(
        self, node: Node, server: viser.ViserServer, inbox: Inbox, link: Link, arm: RobotView, names: Names
    ) -> None:
        self._link, self._arm, self._names = link, arm, names
        self._solver = Solver(node, names.joints)
        self._seed: dict[str, float] | None = None  # where the arm stood when the present target was solved
        self._is_asked_to_move = False
        self._chosen: Branch | None = None
        self._shown: list[Branch] = []
        self._branch_view = BranchView(server.scene, arm.robot, names.tcp)
        self._handle = TargetHandle(server, arm.path_of(names.base_link), inbox, link, self.start_afresh)
        self.mover = Mover(node)

        # The buttons come before all that changes its height.
        link.place(server.gui, "place", "move", "cancel", "move-news", "verdict", "branches")
        link.show("place", button("Put the target at the tool", "place", kind="minor"))
        link.on("place", lambda _: self._place_at_tool())
        link.on("move", self._ask_to_move)
        link.on("cancel", lambda _: self.cancel())
        self._place_at_tool()

    @staticmethod
    def suits(arm: RobotView, names: Names) -> bool:
        """Whether `arm` has the frames and joints that the services speak of, and its position is known."""
        return arm.has_link(names.base_link) and arm.has_link(names.tcp) and arm.positions.keys() >= set(names.joints)

    def draw(self, at_rest: bool) -> None:
        """Asks one question at a time, about the newest pose, however fast the target is dragged."""
        self.mover.check(self._arm)
        if at_rest and self._seed and not self._arm.stands_at(self._seed):
            self.solve_again()
        try:
            pose = self._handle.pose()
            self._solver.require_services()
        except (InputError, Refused) as error:
            self._seed, self._is_asked_to_move = None, False
            self._show([], f"The arm will not move: {error}.")
        else:
            if self._seed is None and not self._solver.is_busy:
                self._seed = {name: self._arm.positions[name] for name in self._names.joints}
                self._solver.solve(pose, list(self._seed.values()))
            if not self._solver.is_busy:
                self._show(self._solver.branches, in_words("No solution", self._solver.failure))
                if self._is_asked_to_move and self._chosen:
                    self.mover.move(self._chosen.positions)
                self._is_asked_to_move = False
        self._branch_view.show_ghost(self._chosen, self._arm)
        self._link.show("move", button("Move the arm there", "move", enabled=self._chosen is not None))
        can_cancel = self._is_asked_to_move or self.mover.is_moving
        self._link.show("cancel", button("Cancel the move", "cancel", kind="minor") if can_cancel else "")
        self._link.show("move-news", self.mover.news)

    def solve_again(self) -> None:
        self._seed = None

    def cancel(self) -> None:
        self._is_asked_to_move = False
        self.mover.cancel()

    def start_afresh(self) -> None:
        self._is_asked_to_move = False
        self.mover.forget()
        self.solve_again()

    def _place_at_tool(self) -> None:
        self._handle.place(self._arm.pose_of(self._names.tcp, self._names.base_link))

    def _ask_to_move(self, event: Event) -> None:
        """The press brings the fields with it, and they are solved anew from where the arm now stands."""
        self._handle.form.read(event)
        self.start_afresh()
        self._is_asked_to_move = True

    def _show(self, branches: list[Branch], why_none: str) -> None:
        wanted = [branch for branch in branches if self._handle.branch in (NEAREST, branch.label)]
        self._chosen = next((branch for branch in wanted if branch.is_possible), None)
        if branches != self._shown:
            self._shown = branches
            self._branch_view.show_figures(branches)
        self._link.show("branches", branch_table(branches, self._chosen))
        self._link.show("verdict", self._verdict(branches, wanted) if branches else line(why_none, BAD))

    def _verdict(self, branches: list[Branch], wanted: list[Branch]) -> str:
        if self._chosen:
            within = [branch for branch in branches if branch.within_limits]
            colliding = sum(bool(branch.collision) for branch in within)
            blocked = f" In collision: {colliding}." if colliding else ""
            singular = f" Singular: {self._chosen.singular}." if self._chosen.singular else ""
            return line(f"Branches within the joints' ranges: {len(within)} of {len(branches)}.{blocked}{singular}")
        collision = next((branch.collision for branch in wanted if branch.within_limits), "")
        if self._handle.branch != NEAREST:
            return line(f"On the chosen branch, {collision or 'the target is out of range'}.", BAD)
        if collision:
            return line(f"No branch is clear. On the nearest, {collision}.", BAD)
        return line("Every branch takes a joint out of its range.", BAD)
