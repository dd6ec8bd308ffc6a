"""A slit's knife leans as the arm's base does.

A knife that is parallel to joint 1 goes straight through the wrist singularity. One that is a degree off passes beside
it, where joint 4 must swing half a turn, and may not have the range.
"""

from __future__ import annotations

import math

from puma560_common.geometry import Quaternion
from puma560_description import Model

_MOST_LEAN = math.radians(2.0)  # beyond that the slit would be askew, and a refusal is better


def lean_of(model: Model) -> Quaternion:
    """The least turn from base_link's z axis to the base's; none if that is too much."""
    x, y, z = model.base_pose[:3, 2].tolist()
    if z < math.cos(_MOST_LEAN):
        return 0.0, 0.0, 0.0, 1.0
    norm = math.sqrt(2.0 * (1.0 + z))
    return -y / norm, x / norm, 0.0, norm / 2.0
