"""A trajectory whose sender wants to know how it ended, and the tolerances that decide it."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from math import inf

from puma560_description import JOINT_NAMES
from puma560_hw_interface.joints import JOINT_COUNT, Joints, Sample

_UNCHECKED = (inf,) * JOINT_COUNT


class GoalOutcome(Enum):
    SUCCEEDED = auto()
    CANCELED = auto()
    INTERRUPTED = auto()  # by another trajectory, by deactivation or by a fault
    PATH_TOLERANCE_VIOLATED = auto()
    GOAL_TOLERANCE_VIOLATED = auto()


@dataclass(frozen=True)
class Tolerance:
    """The errors allowed for each joint, in rad and rad/s."""

    position: Joints = _UNCHECKED
    velocity: Joints = _UNCHECKED

    def violation(self, desired: Sample, actual: Sample) -> str:
        """Describe the first error that is too large, if there is one."""
        for unit, *columns in zip(("rad", "rad/s"), desired, actual, (self.position, self.velocity), strict=True):
            for name, wanted, measured, allowed in zip(JOINT_NAMES, *columns, strict=True):
                if abs(wanted - measured) > allowed:
                    return f"{name} is off by {wanted - measured:.3g} {unit}, and the tolerance is {allowed:g}"
        return ""


@dataclass(eq=False)
class TrajectoryGoal:
    """`path` must hold up to the last point, and `end` must be met within `goal_time` seconds after it.

    `outcome` is None until the goal has ended, and then never changes.
    """

    path: Tolerance
    end: Tolerance
    goal_time: float
    outcome: GoalOutcome | None = None
    detail: str = ""
