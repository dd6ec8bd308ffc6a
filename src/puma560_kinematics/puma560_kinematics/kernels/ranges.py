"""Bringing a solution into the joints' ranges without moving the tool."""

import math

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Joints
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.trig import TURN, nearest_turn
from puma560_kinematics.tolerances import RANGE_TOLERANCE


@inline
def fit_turn(angle: float, lower: float, upper: float) -> float:
    """The turn of `angle` within the range that is nearest to it; if there is none, the one nearest the range."""
    if lower <= angle <= upper:
        return angle
    if upper - lower < TURN:
        middle = (lower + upper) / 2
    else:  # of several turns that fit, take the one at the nearer end, which may be just outside
        middle = upper - math.pi + RANGE_TOLERANCE if angle > upper else lower + math.pi - RANGE_TOLERANCE
    angle = nearest_turn(angle, middle)
    clamped = min(max(angle, lower), upper)
    return clamped if abs(clamped - angle) <= RANGE_TOLERANCE else angle


@inline
def wrist_slope(geometry: Geometry, q5: float) -> float:
    """How joint 6 must turn, for each radian of joint 4, for a singular wrist to keep the tool still."""
    signs = geometry.signs
    return -signs[3] * signs[5] * math.copysign(1.0, math.cos(signs[4] * q5 + geometry.offsets[4]))


@inline
def _slide_wrist(geometry: Geometry, q: Joints) -> tuple[float, float]:
    """Joints 4 and 6 of a singular wrist, moved along its free direction as little as their ranges demand."""
    lower, upper, slope = geometry.lower, geometry.upper, wrist_slope(geometry, q[4])
    q4 = min(max(q[3], lower[3]), upper[3])
    q6 = fit_turn(q[5] + slope * (q4 - q[3]), lower[5], upper[5])
    if lower[5] <= q6 <= upper[5]:
        return q4, q6
    # Joint 6 is in the gap between the ends of its range, and can leave it either way.
    for end in (lower[5], upper[5]) if q6 < lower[5] else (upper[5], lower[5]):
        moved = fit_turn(q4 + slope * nearest_turn(end - q6, 0.0), lower[3], upper[3])
        if lower[3] <= moved <= upper[3]:
            return moved, end
    return q4, q6


@inline
def fit_ranges(geometry: Geometry, q: Joints, singular: bool) -> tuple[Joints, bool]:
    """The same configuration with each joint within its range where that can be, and whether all are."""
    lower, upper = geometry.lower, geometry.upper
    q4, q6 = _slide_wrist(geometry, q) if singular else (q[3], q[5])
    q = (
        fit_turn(q[0], lower[0], upper[0]),
        fit_turn(q[1], lower[1], upper[1]),
        fit_turn(q[2], lower[2], upper[2]),
        fit_turn(q4, lower[3], upper[3]),
        fit_turn(q[4], lower[4], upper[4]),
        fit_turn(q6, lower[5], upper[5]),
    )
    fits = True
    for joint in range(6):
        fits &= lower[joint] <= q[joint] <= upper[joint]
    return q, fits
