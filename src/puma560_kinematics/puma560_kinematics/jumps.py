"""Whether one configuration continues a path from another, and if not, why."""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model
from puma560_kinematics.results import Solutions
from puma560_kinematics.tolerances import SMALL_STEP

_LARGE_STEP = math.radians(90)  # of any joint; always a jump
_SWING = 10.0  # a joint that turns this many times as far as the tool is being swung by a singularity
_LEVER = 0.4  # m for each radian, to compare the tool's travel with a joint's
_NEIGHBOURS = 0.8  # rad, by that measure


class Solver(Protocol):
    """What this needs of `Puma560`, which in turn offers it as a method."""

    @property
    def model(self) -> Model: ...

    def fk(self, q: FloatArray, /) -> FloatArray: ...

    def ik(self, pose: FloatArray, seed: FloatArray, respect_limits: bool, /) -> Solutions: ...


def describe_jump(arm: Solver, before: FloatArray, after: FloatArray) -> str:
    """A sentence without commas, so that it fits in a cell; or "" if there is no jump."""
    steps = np.abs(after - before)
    joint = int(steps.argmax())
    if steps[joint] <= SMALL_STEP:
        return ""
    jump = f"{JOINT_NAMES[joint]} jumps by {math.degrees(steps[joint]):.1f}°"
    was, now = (arm.ik(arm.fk(q), q, False)[0] for q in (before, after))
    rebranched = was.branch >> 1 != now.branch >> 1 and not {"shoulder", "elbow"} & {*was.singular, *now.singular}
    if rebranched:
        jump += f" as the arm changes branch from {was.label} to {now.label}"
    onward = arm.ik(arm.fk(after), before, False)[0]
    if np.abs(onward.q - after).max() > SMALL_STEP:
        lower, upper = arm.model.lower, arm.model.upper
        excess = np.maximum(lower - onward.q, onward.q - upper)
        if excess[blocked := int(excess.argmax())] <= 0.0:
            return f"{jump}: the nearest branch ({onward.label}) was ruled out"
        angle, end = np.degrees([onward.q[blocked], onward.q.clip(lower, upper)[blocked]])
        return f"{jump}: to carry on {JOINT_NAMES[blocked]} would be at {angle:.2f}° and past its limit of {end:g}°"
    if steps[joint] > _SWING * _travel(arm, before, after):
        return f"{jump}: the path passes near a singularity"
    return f"{jump}: the poses are far apart" if rebranched or steps[joint] > _LARGE_STEP else ""


def describe_jump_from_seed(arm: Solver, seed: FloatArray, q: FloatArray) -> str:
    """A seed may be a mere preference. It counts as a path's last point only if its pose is near the new one."""
    small = np.abs(q - seed).max() <= SMALL_STEP
    return "" if small or _travel(arm, seed, q) > _NEIGHBOURS else describe_jump(arm, seed, q)


def _travel(arm: Solver, before: FloatArray, after: FloatArray) -> float:
    start, end = arm.fk(before), arm.fk(after)
    cosine = (np.sum(start[:3, :3] * end[:3, :3]) - 1.0) / 2.0
    return math.acos(min(max(cosine, -1.0), 1.0)) + math.dist(start[:3, 3], end[:3, 3]) / _LEVER
