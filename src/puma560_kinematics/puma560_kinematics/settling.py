"""The angles, within bounds, that come nearest to a pose which they cannot quite reach."""

from __future__ import annotations

import math

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_kinematics.codes import BASE_FRAME
from puma560_kinematics.kernels import single
from puma560_kinematics.kernels.arrays import PackedGeometry
from puma560_kinematics.tolerances import ROUNDED_ANGLE, ROUNDED_POSITION

Miss = tuple[float, float]  # of the tool, in metres and radians

_WEIGHTS = np.repeat([1 / ROUNDED_POSITION, 1 / ROUNDED_ANGLE], 3)
_MAX_STEPS = 40
_FIRST_DAMPING = 1e3
_LINEAR_WITHIN = 1e-3  # rad; a step this short does what the Jacobian says, to a twentieth of the allowance
_HOPELESS = 4.0  # twice the greatest squared error that is allowed


def miss_of(packed: PackedGeometry, q: FloatArray, pose: FloatArray) -> Miss:
    return _compare(packed, q, pose)[0]


def settle(
    packed: PackedGeometry, q: FloatArray, pose: FloatArray, lower: FloatArray, upper: FloatArray
) -> FloatArray | None:
    """Levenberg-Marquardt from `q`. None if what is left is more than rounding explains."""
    q, jacobian, damping = q.clip(lower, upper), np.empty((6, 6)), _FIRST_DAMPING
    miss, error = _compare(packed, q, pose)
    for _ in range(_MAX_STEPS):
        single.jacobian(packed, q, BASE_FRAME, jacobian)
        weighted = _WEIGHTS[:, None] * jacobian
        step = _bounded_step(weighted, error, damping, lower - q, upper - q)
        cost, left = error @ error, error - weighted @ step
        hopeless = left @ left > _HOPELESS and damping <= _FIRST_DAMPING and np.abs(step).max() < _LINEAR_WITHIN
        if hopeless or cost - left @ left <= 1e-3 * cost + 1e-14:
            break
        trial = (q + step).clip(lower, upper)
        trial_miss, trial_error = _compare(packed, trial, pose)
        if trial_error @ trial_error < cost:
            q, miss, error, damping = trial, trial_miss, trial_error, max(damping / 10, 1.0)
        else:
            damping *= 10
    return q if miss[0] <= ROUNDED_POSITION and miss[1] <= ROUNDED_ANGLE else None


def _compare(packed: PackedGeometry, q: FloatArray, pose: FloatArray) -> tuple[Miss, FloatArray]:
    """The miss, and the small twist that would mend it, in units of the allowance."""
    reached = np.empty((4, 4))
    single.fk(packed, q, reached)
    shift = (pose[:3, 3] - reached[:3, 3]).tolist()
    x, y, z = (pose[:3, :3] @ reached[:3, :3].T).tolist()
    turn = [(z[1] - y[2]) / 2, (x[2] - z[0]) / 2, (y[0] - x[1]) / 2]
    angle = math.atan2(math.hypot(*turn), (x[0] + y[1] + z[2] - 1) / 2)
    return (math.hypot(*shift), angle), _WEIGHTS * (shift + turn)


def _bounded_step(
    jacobian: FloatArray, error: FloatArray, damping: float, least: FloatArray, most: FloatArray
) -> FloatArray:
    """A joint that would pass its bound is pinned there, and the others make up for it."""
    normal, wanted = jacobian.T @ jacobian + damping * np.eye(6), jacobian.T @ error
    pinned = least == most
    values = np.zeros(6)
    while True:
        step = np.linalg.solve(np.where(pinned[:, None], np.eye(6), normal), np.where(pinned, values, wanted))
        beyond = np.where(pinned, 0.0, np.maximum(least - step, step - most))
        if beyond[worst := beyond.argmax()] <= 0.0:
            return step
        pinned[worst], values[worst] = True, min(max(step[worst], least[worst]), most[worst])
