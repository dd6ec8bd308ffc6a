"""A `JointJog` as a short joint move, which the planner checks like any other."""

from __future__ import annotations

import numpy as np
from control_msgs.msg import JointJog

from puma560_common.arguments import vector
from puma560_common.errors import InputError
from puma560_common.trajectory import FloatArray
from puma560_description.names import Names
from puma560_planner.moves import JointMove
from puma560_planner.settings import PlannerSettings


def joint_rates(message: JointJog, names: Names) -> FloatArray:
    """Of all six joints, in rad/s. Raises `InputError`."""
    named = list(message.joint_names)
    if len(message.displacements):
        raise InputError("must be empty; give velocities", "displacements")
    if len(set(named).intersection(names.joints)) != len(named):
        raise InputError(f"expected some of {', '.join(names.joints)}, each once", "joint_names")
    given = dict(zip(named, vector(list(message.velocities), "velocities", len(named)), strict=True))
    return np.array([given.get(name, 0.0) for name in names.joints])


def move_ahead(q: FloatArray, rates: FloatArray, settings: PlannerSettings) -> JointMove:
    """Just long enough to keep its speed for `jog_timeout`, so that a jog gets near to what is in its way."""
    fastest = float(np.abs(rates).max())
    speed = min(fastest, settings.joint_speed)
    distance = speed * (settings.jog_timeout + settings.horizon + speed / settings.joint_acceleration)
    return JointMove(q + rates / fastest * distance, speed)
