"""The ways to and from home, which keep clear of the board, the fish and whatever else the planner knows of."""

from __future__ import annotations

from collections.abc import Sequence

from fishcut_task.recipe import Recipe
from puma560_kinematics import Puma560, pose_from
from puma560_planner.moves import Line, Move, Travel

_RADIUS = 0.5  # m; about how far the tip is from the joints, to turn its speed into theirs


class Homing:
    """Between home and the board a line is best, since it keeps the knife level. If `roundabout`, none is clear."""

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self.roundabout = False

    def travel(self) -> Travel:
        """Home, from anywhere."""
        return self._travel(self._recipe.home)

    def back(self, line: Line) -> list[Move]:
        """From above the board. `line` ends above home."""
        return [self.travel()] if self.roundabout else [line, self.travel()]

    def out(self, line: Line) -> Move:
        """To where `line` ends above the board, on the branch that is nearest home."""
        if not self.roundabout:
            return line
        arm = Puma560.load(self._recipe.model, knife_length=self._recipe.knife_length)
        solutions = arm.ik(pose_from(position=line.position, quaternion=line.quaternion), self._recipe.home)
        return self._travel(solutions[0].q.tolist()) if solutions else line

    def _travel(self, joints: Sequence[float]) -> Travel:
        return Travel(joints, speed=self._recipe.speeds.travel / _RADIUS)
