"""Checking a piece point by point, where no table vouches for it."""

import numpy as np

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.vectors import Row, joints_at
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.geometry import cubic

_ACCELERATION_SHARE = 0.98  # an event splits a cubic, and each half may accelerate a little more than the whole
_RATE_NOISE = 2e-6  # rad/s


@inline
def _broken_limit(limits: Row, before: Row, after: Row) -> int:
    """Which joint limit is broken by the cubic that the controller lays between two points."""
    step = max(after[layout.TIME] - before[layout.TIME], 1e-6)
    for joint in range(6):
        q0, q1 = before[layout.ANGLES + joint], after[layout.ANGLES + joint]
        rate0, rate1 = before[layout.RATES + joint], after[layout.RATES + joint]
        if q1 < min(limits[layout.LOWER][joint], q0) - layout.RANGE_SLACK * (q0 >= limits[layout.LOWER][joint]):
            return layout.JOINT_RANGE + joint
        if q1 > max(limits[layout.UPPER][joint], q0) + layout.RANGE_SLACK * (q0 <= limits[layout.UPPER][joint]):
            return layout.JOINT_RANGE + joint
        bulge = abs((q1 - q0) / step - (rate0 + rate1) / 2.0) if step > 1e-6 else max(abs(q1 - q0) - 1e-5, 0.0) / step
        if not abs(rate1) + 1.5 * bulge <= max(limits[layout.MAX_SPEED][joint], abs(rate0)):
            return layout.SPEED_LIMIT + joint
        allowed = _ACCELERATION_SHARE * limits[layout.MAX_ACCELERATION][joint] * step
        if not abs(rate1 - rate0) + 6.0 * bulge <= allowed + _RATE_NOISE:
            return layout.ACCELERATION_LIMIT + joint
    return layout.NOTHING


@kernel
def broken_limit_in(joint_limits: FloatArray, points: FloatArray) -> int:
    """The first limit that a motion breaks, or NOTHING."""
    limits, before = floats(joint_limits), floats(points[0])
    for index in range(1, len(points)):
        after = floats(points[index])
        broken = _broken_limit(limits, before, after)
        if broken != layout.NOTHING:
            return broken
        before = after
    return layout.NOTHING


@kernel
def cubics_through(points: FloatArray) -> FloatArray:
    """Those that the controller lays between the points, in time, as the rows of a table."""
    cubics, before = np.empty((len(points) - 1, layout.CUBIC + 24)), floats(points[0])
    for index in range(1, len(points)):
        after = floats(points[index])
        step = max(after[layout.TIME] - before[layout.TIME], 1e-6)
        start, end = joints_at(before, layout.ANGLES), joints_at(after, layout.ANGLES)
        cubic.fit(cubics[index - 1], step, start, joints_at(before, layout.RATES), end, joints_at(after, layout.RATES))
        before = after
    return cubics
