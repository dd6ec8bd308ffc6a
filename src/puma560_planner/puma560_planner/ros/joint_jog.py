"""A `JointJog` as a short joint move, which the planner checks like any other."""

from __future__ import annotations

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_planner.moves import JointMove
from puma560_planner.settings import PlannerSettings


def move_ahead(q: FloatArray, rates: FloatArray, settings: PlannerSettings) -> JointMove:
    """Just long enough to keep its speed for `jog_timeout`, so that a jog gets near to what is in its way."""
    fastest = float(np.abs(rates).max())
    speed = min(fastest, settings.joint_speed)
    distance = speed * (settings.jog_timeout + settings.horizon + speed / settings.joint_acceleration)
    return JointMove(q + rates / fastest * distance, speed)
