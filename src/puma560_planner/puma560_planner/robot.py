"""An arm with its limits and surroundings, in the form that the kernels take, and words for what they report."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from puma560_common.tuples import Frame, Joints
from puma560_description import JOINT_NAMES
from puma560_kinematics import Puma560
from puma560_kinematics.toolkit import factors, locate, packed_geometry
from puma560_planner import layout
from puma560_planner.checking.guards import PARTS, clearance
from puma560_planner.settings import PlannerSettings

_FAR = 1e6  # m
_SINGULARITIES = ("shoulder", "elbow", "wrist")
_NEAR_SINGULAR = 0.03  # m, or a sine


class Hindrance(NamedTuple):
    """Why a motion cannot go on: a name in snake_case, and a clause for people."""

    name: str
    detail: str


class Robot:
    def __init__(self, arm: Puma560, settings: PlannerSettings) -> None:
        model = arm.model
        self.arm = arm
        self.settings = settings
        self.period = 1.0 / settings.rate
        self.packed = packed_geometry(arm)
        self.limits = np.array([model.lower, model.upper, model.max_velocity, model.max_acceleration])
        self._floor = 0.0 if settings.floor is None and arm.base[2, 3] > 0.0 else settings.floor
        boxes = [(*box.lower, *box.upper) for box in settings.keep_out]
        if self._floor is not None:
            boxes.append((-_FAR, -_FAR, -_FAR, _FAR, _FAR, self._floor))
        self.boxes = np.array(boxes, dtype=float).reshape(-1, 6)

    def pose(self, q: Joints) -> Frame:
        return locate(self.packed, q)[0]

    def hindrance(self, code: int, q: Joints) -> Hindrance:
        """What a kernel's code means for an arm at `q`."""
        if layout.JOINT_RANGE <= code < layout.KEEP_OUT:
            joint = code - layout.JOINT_RANGE
            lower, upper = (math.degrees(end) for end in self.limits[: layout.MAX_SPEED, joint])
            return Hindrance("joint_range", f"{JOINT_NAMES[joint]} would leave its range of {lower:g}° to {upper:g}°")
        if code == layout.KEEP_OUT:
            _, part, box = clearance(self.packed, self.boxes, q)
            if box == len(self.settings.keep_out):
                return Hindrance("keep_out", f"the {PARTS[part]} would go below the floor at z = {self._floor:g} m")
            return Hindrance("keep_out", f"the {PARTS[part]} would enter keep-out box {box}")
        if code == layout.OUT_OF_REACH:
            return Hindrance("out_of_reach", "the tool would leave the arm's reach")
        distance, nearest = min(zip(map(abs, factors(self.packed, q)), _SINGULARITIES, strict=True))
        if code == layout.WRIST_SINGULARITY or distance < _NEAR_SINGULAR:
            nearest = "wrist" if code == layout.WRIST_SINGULARITY else nearest
            return Hindrance(f"{nearest}_singularity", f"the arm cannot move that way at its {nearest} singularity")
        return Hindrance("joint_limits", "no speed keeps the joints within their limits")


def limit_names(bits: int) -> tuple[str, ...]:
    """The joint limits whose bits are set, such as "joint_4 speed"."""
    kinds = ((layout.SPEED_LIMIT, "speed"), (layout.ACCELERATION_LIMIT, "acceleration"))
    return tuple(
        f"{name} {kind}" for joint, name in enumerate(JOINT_NAMES) for first, kind in kinds if bits >> first + joint & 1
    )
