"""Between the messages of `joint_trajectory_controller` and the loop's own types."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, isnan
from operator import sub
from typing import Any

import numpy as np
from control_msgs.action import FollowJointTrajectory
from control_msgs.msg import JointTolerance
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from puma560_common.errors import Refused
from puma560_common.ros.node import from_duration
from puma560_common.trajectory import FloatArray, Trajectory
from puma560_hw_interface.joints import AT_REST, JOINT_COUNT, Joints, Sample
from puma560_hw_interface.settings import GoalSettings
from puma560_hw_interface.trajectories.checks import check_point_count
from puma560_hw_interface.trajectories.goal import Tolerance, TrajectoryGoal


def build(kind: Any, **fields: Any) -> Any:
    """A message with those of `fields` that it has. ros2_control's have gained some from release to release."""
    known = kind.get_fields_and_field_types()
    return kind(**{name: value for name, value in fields.items() if name in known})


def trajectory_from_message(message: JointTrajectory, joints: Sequence[str], hold: Joints | None) -> Trajectory:
    """The trajectory in the model's joint order, not yet stamped.

    Joints that it leaves out stay at `hold`. Without that, leaving one out is refused.
    """
    columns = _joint_indices(message.joint_names, joints)
    if len(columns) < JOINT_COUNT and (hold is None or not columns):
        missing = ", ".join(name for name in joints if name not in message.joint_names)
        raise Refused(f"the trajectory leaves out {missing}; see the parameter allow_partial_joints_goal")
    points = message.points
    check_point_count(len(points))
    if any(point.effort for point in points):
        raise Refused("the trajectory has efforts, and this controller commands positions")
    positions = _table(points, "positions", columns, hold or AT_REST)
    if positions is None:
        raise Refused("every point needs positions")
    velocities = _table(points, "velocities", columns, AT_REST)
    accelerations = _table(points, "accelerations", columns, AT_REST)
    times = np.array([from_duration(point.time_from_start) for point in points])
    return Trajectory(0.0, times, positions, velocities, accelerations)


def goal_from_message(
    request: FollowJointTrajectory.Goal, joints: Sequence[str], defaults: GoalSettings
) -> TrajectoryGoal:
    """The tolerances of an action goal."""
    if request.multi_dof_trajectory.points:
        raise Refused("this controller has no multi-DOF joints")
    goal_time = from_duration(request.goal_time_tolerance)
    return TrajectoryGoal(
        path=_tolerance(request.path_tolerance, joints, defaults.path_tolerance or inf, inf),
        end=_tolerance(request.goal_tolerance, joints, defaults.goal_tolerance, defaults.stopped_velocity_tolerance),
        goal_time=_resolve(goal_time, defaults.goal_time, "goal_time_tolerance"),
    )


def point_from(sample: Sample) -> JointTrajectoryPoint:
    return JointTrajectoryPoint(positions=sample[0], velocities=sample[1])


def error_point(desired: Sample, actual: Sample) -> JointTrajectoryPoint:
    return point_from((list(map(sub, desired[0], actual[0])), list(map(sub, desired[1], actual[1]))))


def _joint_indices(names: Sequence[str], joints: Sequence[str]) -> list[int]:
    indices = []
    for name in names:
        if name not in joints:
            raise Refused(f"unknown joint {name[:40]!r}; the joints are {joints[0]} to {joints[-1]}")
        if (index := joints.index(name)) in indices:
            raise Refused(f"{name} is named twice")
        indices.append(index)
    return indices


def _table(points: Sequence[JointTrajectoryPoint], field: str, columns: list[int], fill: Joints) -> FloatArray | None:
    """One field of all the points, or None if they all leave it empty. An end may: the arm is at rest there."""
    rows = [getattr(point, field) for point in points]
    if not any(rows):
        return None
    if field != "positions":
        for end in (0, -1):
            rows[end] = rows[end] or [0.0] * len(columns)
    for index, row in enumerate(rows):
        if len(row) != len(columns):
            raise Refused(f"point {index} has {len(row)} {field} for {len(columns)} joints")
    table = np.empty((len(rows), JOINT_COUNT))
    table[:] = fill
    table[:, columns] = rows
    return table


def _tolerance(entries: Sequence[JointTolerance], joints: Sequence[str], position: float, velocity: float) -> Tolerance:
    positions, velocities = [position] * JOINT_COUNT, [velocity] * JOINT_COUNT
    for index, entry in zip(_joint_indices([entry.name for entry in entries], joints), entries, strict=True):
        positions[index] = _resolve(entry.position, position, f"the position tolerance of {entry.name}")
        velocities[index] = _resolve(entry.velocity, velocity, f"the velocity tolerance of {entry.name}")
    return Tolerance(positions, velocities)


def _resolve(value: float, default: float, what: str) -> float:
    if value == -1.0:
        return inf
    if value < 0.0 or isnan(value):
        raise Refused(f"{what} is {value:g}; it must be positive, 0 for the default, or -1 for no check")
    return value or default
