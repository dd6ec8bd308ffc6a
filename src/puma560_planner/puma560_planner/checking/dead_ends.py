"""Words for why a path cannot be followed, and for what might help."""

from __future__ import annotations

import math

import numpy as np

from puma560_common.kernels.tuples import Joints
from puma560_kinematics.toolkit import DOWN, LEFT, branch_of, write_frame
from puma560_planner import layout
from puma560_planner.geometry.move_paths import Path
from puma560_planner.geometry.tool_motion import tool_state
from puma560_planner.moves import WRIST_SINGULARITY, PathBlocked
from puma560_planner.robot import Robot
from puma560_planner.tracing.traced_span import Blocked
from puma560_planner.tracing.wrist_passages import LEAST_TOLERANCE, Survey

WRIST_RANGES = (layout.JOINT_RANGE + 3, layout.JOINT_RANGE + 5)  # flipping the wrist leaves joint 5 as far out

_NEAR_MISS = 0.2  # rad


def explain(robot: Robot, path: Path, blocked: Blocked, index: int, hint: str) -> PathBlocked:
    """The refusal of the move at `index`. Its reason ends with `hint`."""
    tip = robot.pose(blocked.q)[3] if path.in_joint_space else tool_state(path.curve, blocked.s)[0][3]
    place = f"{blocked.s / path.length:.0%} of the way, at ({tip[0]:.3f}, {tip[1]:.3f}, {tip[2]:.3f})"
    cause = blocked.cause(robot)
    if blocked.code == layout.OUT_OF_REACH:
        miss = Survey(robot, path.curve, blocked.q).worst_miss
        cause = f"the tool would be out of reach, {1000 * abs(miss):.1f} mm too {'far' if miss > 0 else 'near'}"
    if path.in_joint_space or blocked.code == layout.CONTACT:
        return PathBlocked(index, place, cause + hint)
    branch = _other_branch(robot, path, blocked.q)
    near = "" if branch else _near_miss(robot, path, blocked)
    return PathBlocked(index, place, cause + branch + near + hint, (WRIST_SINGULARITY,) if near else ())


def _near_miss(robot: Robot, path: Path, blocked: Blocked) -> str:
    """A hint, if the wrist runs out of range on a path that makes it swing round its singularity."""
    miss = Survey(robot, path.curve, blocked.q).narrowest_miss(_NEAR_MISS) if blocked.code in WRIST_RANGES else math.inf
    if not LEAST_TOLERANCE < miss < math.inf:
        return ""
    return f"; the path passes {miss:.3f} rad from the wrist singularity, which is more than its orientation_tolerance"


def _other_branch(robot: Robot, path: Path, q: Joints) -> str:
    """A hint, if the path's end is within the joints' ranges only with the shoulder or elbow the other way."""
    pose = np.empty((4, 4))
    write_frame(tool_state(path.curve, path.length)[0], pose)
    solutions, own = robot.arm.ik(pose, q), branch_of(robot.packed, q) & (LEFT | DOWN)
    if not solutions or any(solution.branch & (LEFT | DOWN) == own for solution in solutions):
        return ""
    branch = f"shoulder {solutions[0].shoulder}, elbow {solutions[0].elbow}"
    return f"; its end lies in another arm branch ({branch}), which only a joint move or a travel can reach"
