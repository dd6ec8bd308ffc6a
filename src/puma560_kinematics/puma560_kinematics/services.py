"""The answers to the services' requests. Each raises `BadValue` for a request that it cannot answer."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence

import numpy as np
from geometry_msgs.msg import Pose

from puma560_collision import CollisionChecker, Scene
from puma560_common import Refused
from puma560_common.geometry import rotation_of_unit
from puma560_common.inputs.arguments import ROUNDED_QUATERNION
from puma560_common.ros.messages import to_pose
from puma560_common.trajectory import FloatArray
from puma560_description import MODEL_NAMES, Model
from puma560_description.names import BASE, BASE_LINK, FRAMES, TOOL_FRAMES, Names
from puma560_interfaces.srv import CheckCollisions, ComputeFk, ComputeJacobian, SolveIk
from puma560_kinematics import checks
from puma560_kinematics.arm import Puma560
from puma560_kinematics.checks import BadValue
from puma560_kinematics.frames import ArmFrames, frame_name
from puma560_kinematics.jumps import describe_jump_from_seed
from puma560_kinematics.poses import FORMS, POSE_FORMS, pose_from_numbers, pose_to_numbers
from puma560_kinematics.results import Solutions, describe_miss
from puma560_kinematics.tolerances import MAX_MAGNITUDE

MAX_BATCH = 10_000

_WRIST = "wrist"


class KinematicsServices:
    def __init__(self, model: Model, knife_length: float, knife_heel: float, scene: Scene, names: Names) -> None:
        self._model, self._knife, self._names = model, (knife_length, knife_heel), names
        self._standard = ArmFrames(model, None, None, *self._knife)
        self._mounted = functools.lru_cache(maxsize=16)(self._mount)
        self.set_scene(scene, None)

    def set_scene(self, scene: Scene, floor: float | None) -> None:
        self._checker = functools.lru_cache(maxsize=16)(lambda frames: frames.arms["tcp"].checker(scene, floor=floor))

    def solve_clear_ik(self, request: SolveIk.Request, response: SolveIk.Response) -> None:
        self.solve_ik(request, response, self._checker(self._arm(request)[0]))

    def check_collisions(self, request: CheckCollisions.Request, response: CheckCollisions.Response) -> None:
        q = _groups(request.positions, "positions", 6)
        for contact in map(self._checker(self._standard).contact, np.remainder(q, math.tau)):
            response.clear.append(contact is None)
            response.reasons.append(contact.detail if contact else "")
            response.bodies.extend(contact.bodies if contact else ("", ""))

    def solve_ik(
        self, request: SolveIk.Request, response: SolveIk.Response, avoid: CollisionChecker | None = None
    ) -> None:
        frames, arm = self._arm(request)
        poses = _requested_poses(request)
        seeds = _for_each(request.seed, "seed", len(poses)) if request.seed else None
        frame = frame_name(request.frame_id, "frame_id", FRAMES, self._names)
        if frame != BASE_LINK:
            if seeds is None and frame != BASE:
                raise BadValue(
                    "missing_seed", f"{frame} moves with the arm, so a seed must say where it is", "frame_id"
                )
            poses = frames.locate(frame, np.zeros((1, 6)) if seeds is None else seeds) @ poses
        limits = not request.ignore_limits
        shoulder, elbow, wrist = request.shoulder or None, request.elbow or None, request.wrist or None
        for index in range(len(poses)):
            seed = None if seeds is None else seeds[index]
            solutions = arm.ik(poses[index], seed, limits, shoulder=shoulder, elbow=elbow, wrist=wrist, avoid=avoid)
            jump = describe_jump_from_seed(arm, seed, solutions.q[0]) if solutions and seed is not None else ""
            _append_solutions(response, solutions, min(len(solutions), 1 if request.nearest_only else 8), jump)

    def compute_fk(self, request: ComputeFk.Request, response: ComputeFk.Response) -> None:
        frames, arm = self._arm(request)
        q = _groups(request.positions, "positions", 6)
        frame = frame_name(request.frame_id, "frame_id", FRAMES, self._names)
        if request.model:
            try:
                q = _built_in(checks.choice(request.model.lower(), "model", MODEL_NAMES)).convert(q, arm)
            except Refused as refusal:
                raise BadValue("different_arm", str(refusal), "model") from None
            response.positions = q.ravel().tolist()
        poses = arm.fk(q) if frame == BASE_LINK else np.linalg.inv(frames.locate(frame, q)) @ arm.fk(q)
        response.poses = [to_pose(row[:3], row[3:]) for row in pose_to_numbers(poses, POSE_FORMS).tolist()]
        if request.forms:
            response.values = pose_to_numbers(poses, _forms(request.forms)).ravel().tolist()

    def compute_jacobian(self, request: ComputeJacobian.Request, response: ComputeJacobian.Response) -> None:
        frames, arm = self._arm(request)
        q = _groups(request.positions, "positions", 6)
        twists = _for_each(request.twists, "twists", len(q)) if request.twists else None
        frame = frame_name(request.frame_id, "frame_id", (*FRAMES, _WRIST), self._names)
        solved_in = _WRIST if frame == _WRIST else "base"
        to_frame = np.tile(np.eye(6), (len(q), 1, 1))
        if frame not in (BASE_LINK, _WRIST):
            to_frame[:, :3, :3] = to_frame[:, 3:, 3:] = frames.locate(frame, q)[:, :3, :3].swapaxes(1, 2)
        response.jacobians = (to_frame @ arm.jacobian(q, solved_in)).ravel().tolist()
        for index, angles in enumerate(q):
            standing = arm.singularities(angles)
            response.determinants.append(standing.determinant)
            response.manipulability.append(standing.manipulability)
            for singularity in (standing.shoulder, standing.elbow, standing.wrist):
                response.distances.append(singularity.distance)
                response.lost_directions.extend(singularity.lost_direction)
            if twists is not None:
                rates = arm.joint_rates(angles, twists[index] @ to_frame[index], solved_in)
                response.velocities.extend(rates.qd)
                response.residuals.extend(to_frame[index] @ rates.residual)

    def _arm(self, request: SolveIk.Request | ComputeFk.Request | ComputeJacobian.Request) -> tuple[ArmFrames, Puma560]:
        frames = self._standard
        if request.base or request.tool:
            frames = self._mounted(_mounting(request.base, "base"), _mounting(request.tool, "tool"))
        return frames, frames.arms[frame_name(request.tip, "tip", TOOL_FRAMES, self._names)]

    def _mount(self, base: tuple[float, ...], tool: tuple[float, ...]) -> ArmFrames:
        base_pose, tool_pose = (pose_from_numbers(numbers, POSE_FORMS) if numbers else None for numbers in (base, tool))
        return ArmFrames(self._model, base_pose, tool_pose, *self._knife)


@functools.cache
def _built_in(name: str) -> Puma560:
    return Puma560.load(name)


def _mounting(values: Sequence[float], field: str) -> tuple[float, ...]:
    if values:
        checks.quaternions(checks.numbers(values, field, (7,))[3:], field)
    return tuple(values)


def _forms(names: Sequence[str]) -> list[str]:
    if len(set(names)) != len(names):
        raise BadValue("bad_value", "names a form twice", "forms")
    return [checks.choice(name, "forms", FORMS) for name in names]


def _check_count(count: int, field: str) -> None:
    if count == 0:
        raise BadValue("wrong_length", "is empty", field)
    if count > MAX_BATCH:
        raise BadValue("too_many", f"holds {count:,} items; one call takes up to {MAX_BATCH:,}", field)


def _groups(values: Sequence[float], field: str, width: int) -> FloatArray:
    if len(values) % width:
        raise BadValue("wrong_length", f"holds {len(values)} numbers; expected {width} for each item", field)
    _check_count(len(values) // width, field)
    return checks.finite(np.asarray(values), field).reshape(-1, width)


def _for_each(values: Sequence[float], field: str, count: int) -> FloatArray:
    """Six numbers for each of `count` items, from as many, or from six that serve all."""
    groups = _groups(values, field, 6)
    if len(groups) not in (1, count):
        raise BadValue(
            "wrong_length", f"holds {len(values)} numbers; expected 6, or 6 for each of {count} items", field
        )
    return groups if len(groups) == count else groups.repeat(count, axis=0)


def _requested_poses(request: SolveIk.Request) -> FloatArray:
    if not (request.forms or request.values):
        _check_count(len(request.poses), "poses")
        return np.array([_matrix(pose, index) for index, pose in enumerate(request.poses)]).reshape(-1, 4, 4)
    if request.poses or len(request.forms) != 2:
        raise BadValue("bad_value", "give either poses, or values and the names of their two forms", "forms")
    forms = _forms(request.forms)
    width = sum(len(FORMS[form].components) for form in forms)
    return pose_from_numbers(_groups(request.values, "values", width), forms)


def _matrix(pose: Pose, index: int) -> tuple[float, ...]:
    """A pose's 4 x 4 matrix, row after row. `pose_from` would take longer than all the rest of the answer."""
    p, q = pose.position, pose.orientation
    x, y, z, w = q.x, q.y, q.z, q.w
    length = math.hypot(x, y, z, w)
    if not (abs(length - 1.0) <= ROUNDED_QUATERNION and math.hypot(p.x, p.y, p.z) <= MAX_MAGNITUDE):
        checks.numbers([p.x, p.y, p.z], f"poses[{index}].position", (3,))
        checks.quaternions([x, y, z, w], f"poses[{index}].orientation")
    first, second, third = rotation_of_unit(x / length, y / length, z / length, w / length)
    return (*first, p.x, *second, p.y, *third, p.z, 0.0, 0.0, 0.0, 1.0)


def _append_solutions(response: SolveIk.Response, solutions: Solutions, count: int, jump: str) -> None:
    failure = solutions.failure
    miss = max(solution.miss for solution in solutions[:count]) if solutions._misses else (0.0, 0.0)
    remarks = filter(None, [jump, describe_miss(miss) if any(miss) else ""])
    response.counts.append(count)
    response.failures.append(failure.cause if failure else "")
    response.excess.append(failure.excess if failure else 0.0)
    response.reasons.append(failure.detail if failure else "; ".join(remarks))
    response.positions.frombytes(solutions.q[:count].tobytes())
    for _, solution in zip(range(count), solutions, strict=False):
        singular = solution.singular
        response.branches.append(solution.label)
        response.within_limits.append(solution.within_limits)
        response.singular.append(" ".join(singular))
        free = solution.free_direction if singular else None
        response.free_joint_6.append(0 if free is None else round(free[5]))
