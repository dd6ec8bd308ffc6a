"""A pose as the six numbers that the page shows and takes."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from viser.transforms import SE3, SO3

from puma560_viewer.page.form import parse_number

LABELS = ("x, m", "y, m", "z, m", "roll, °", "pitch, °", "yaw, °")

_LIMITS = {"m": (5.0, "m"), "°": (360.0, "degrees")}  # 5 m is far beyond the arm's reach


def pose_numbers(pose: SE3) -> list[float]:
    """To 0.1 mm and 0.01°. Yaw is found from roll, so that the two agree even at a pitch of 90°."""
    first, second, third = pose.rotation().as_matrix()
    roll, pitch = math.atan2(third[1], third[2]), math.atan2(-third[0], math.hypot(third[1], third[2]))
    cos, sin = math.cos(roll), math.sin(roll)
    yaw = math.atan2(sin * first[2] - cos * first[1], cos * second[1] - sin * second[2])
    angles = np.degrees([roll, pitch, yaw]).round(2)
    angles[angles == -180.0] = 180.0
    return [float(number) + 0.0 for number in (*pose.translation().round(4), *angles)]  # adding zero turns -0 into 0


def pose_texts(pose: SE3) -> dict[str, str]:
    return {label: f"{number:g}" for label, number in zip(LABELS, pose_numbers(pose), strict=True)}


def parse_pose(texts: Mapping[str, str]) -> SE3:
    """Raises `InputError`."""
    numbers = []
    for label in LABELS:
        name, unit = label.split(", ")
        numbers.append(parse_number(texts[label], name, *_LIMITS[unit]))
    return SE3.from_rotation_and_translation(SO3.from_rpy_radians(*np.radians(numbers[3:])), np.array(numbers[:3]))
