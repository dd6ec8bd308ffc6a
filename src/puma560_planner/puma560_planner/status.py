"""What the planner is doing."""

from __future__ import annotations

from puma560_common.kernels.tuples import Vector
from puma560_common.outcomes import COMPLETED
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import to_joints
from puma560_planner.notes import Note
from puma560_planner.robot import Robot, limit_names
from puma560_planner.tick import timeline
from puma560_planner.tick.follower import Follower


class Status:
    """The planner's state at the time that it was last given. Whatever takes work is worked out when asked for.

    `active` is True until the commanded motion has come to its final rest; a paused goal is still active. From then on
    `outcome` is "completed", "stopped", or the name of what blocked an offset or a jog, which `detail` explains.
    `notes` say, from the goal's start on, where it differs from what was asked.
    """

    __slots__ = ("_goal", "_limited_by", "_now", "_points", "_robot", "active", "detail", "notes", "outcome")

    def __init__(
        self,
        active: bool,
        outcome: str,
        detail: str,
        notes: tuple[Note, ...],
        robot: Robot,
        goal: Follower | None,
        points: FloatArray,
        now: float,
    ) -> None:
        self.active, self.outcome, self.detail, self.notes = active, outcome, detail, notes
        self._robot, self._goal, self._points, self._now = robot, goal, points, now
        self._limited_by = goal.limited_by if goal else 0

    @property
    def index(self) -> int:
        """The goal's move that is in progress, or was at the end."""
        return self._goal.route.span_at(self._distance()).index if self._goal else 0

    @property
    def progress(self) -> float:
        """The share of the goal's path that is done, from 0 to 1."""
        if self.outcome == COMPLETED:
            return 1.0
        return min(self._distance() / self._goal.route.length, 1.0) if self._goal else 0.0

    @property
    def joints(self) -> FloatArray:
        """The commanded angles."""
        return timeline.sample(self._points, self._now)[0]

    @property
    def position(self) -> Vector:
        """The commanded position of the tool, in base_link."""
        return self._robot.pose(to_joints(self.joints))[3]

    @property
    def limited_by(self) -> tuple[str, ...]:
        """The joint limits that have slowed the goal so far, such as "joint_4 speed"."""
        return limit_names(self._limited_by)

    def _distance(self) -> float:
        return max(self._goal.distance(self._points, self._now), 0.0) if self._goal else 0.0

    def __repr__(self) -> str:
        return (
            f"<Status {self.outcome or ('active' if self.active else 'idle')}, move {self.index}, {self.progress:.0%}>"
        )
