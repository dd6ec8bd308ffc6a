"""Compile the planner's kernels, or load them from the cache, so that nothing compiles while the arm moves."""

import contextlib

import numpy as np

from puma560_common.kernels.jit import ENABLED
from puma560_kinematics import Puma560
from puma560_planner.look_ahead.speed_ceiling import steady_limits
from puma560_planner.moves import JointMove, Line, MoveRefused, Travel
from puma560_planner.planner import Planner
from puma560_planner.travel.trees import nearest


def warm_up() -> None:
    """Run every kernel once, on a planner of its own."""
    if not ENABLED:
        return
    arm = Puma560.load("kang")
    planner = Planner(arm)
    planner.reset([0.0] * 6, 0.0)
    planner.start([Line((0.45, -0.1, 0.2), blend=0.01), Line((0.5, -0.1, 0.2), blend=0.01), JointMove([0.1] * 6)], 0.0)
    planner.set_offset((0.0, 0.0, 0.001), 0.02)
    planner.start([Line((0.45, 0.1, 0.2))], 0.04)
    assert planner._goal
    steady_limits(planner._goal.route.table, planner._robot.limits, 1.0)
    planner.stop(0.05)
    planner.jog((0.01, 0.0, 0.0, 0.0, 0.0, 0.0), 0.06)
    nearest(np.zeros((1, 6)), 1, np.zeros(6))
    with contextlib.suppress(MoveRefused):
        planner.check([Travel([0.2] * 6), Line((0.45, 0.1, -0.1))])


if __name__ == "__main__":
    warm_up()
