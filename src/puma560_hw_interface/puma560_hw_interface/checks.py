"""What a trajectory must satisfy before the arm follows it."""

from __future__ import annotations

from math import comb, isfinite

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray, Trajectory
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.component import JOINT_COUNT, Joints
from puma560_hw_interface.spline import HERMITE, Spline, monomials

MAX_POINTS = 10_000
MAX_DURATION = 86_400.0  # s
_REST_SPEED = 1e-3  # rad/s; generators leave rounding errors in the last point
_RANGE_MARGIN = 1e-6  # rad; so that a limit typed in radians is inside
_SPEED_MARGIN = 0.02  # of the limit; a curve through points at the limit swings a little over it
_ACCELERATION_MARGIN = 1.05
_ACCELERATION_BLIP = 0.005  # s; a burst worth this long at full acceleration does not disturb the drives


def check_point_count(count: int) -> None:
    if count == 0:
        raise Refused("the trajectory has no points")
    if count > MAX_POINTS:
        raise Refused(f"{count:,} points are over the limit of {MAX_POINTS:,}")


def check_form(trajectory: Trajectory) -> None:
    """Refuse what is no trajectory at all, whatever the arm's limits and state."""
    times = trajectory.times
    check_point_count(len(times))
    for name in ("positions", "velocities", "accelerations"):
        values = getattr(trajectory, name)
        if values is None:
            continue
        if values.shape != (len(times), JOINT_COUNT):
            raise Refused(f"the {name} have the shape {values.shape}, not {(len(times), JOINT_COUNT)}")
        if not isfinite(np.vdot(values, values)):
            point, joint = np.unravel_index(np.argmax(np.abs(values)), values.shape)
            raise Refused(f"point {point} has {values[point, joint]} in its {name}, for {JOINT_NAMES[joint]}")
    increasing = times[1:] > times[:-1]
    if np.count_nonzero(increasing) < len(increasing):
        raise Refused(f"times must strictly increase, and that of point {np.argmin(increasing) + 1} does not")
    if not (times[0] >= 0.0 and times[-1] <= MAX_DURATION):
        raise Refused(f"times from the start must lie between 0 and {MAX_DURATION:g} s")
    if trajectory.velocities is not None:
        speeds = list(map(abs, trajectory.velocities[-1].tolist()))
        if (speed := max(speeds)) > _REST_SPEED:
            raise Refused(
                f"the trajectory must end at rest, and {JOINT_NAMES[speeds.index(speed)]} has {speed:g} rad/s"
            )


def _to_control_points(terms: int) -> FloatArray:
    """The matrix from a polynomial's coefficients to its Bézier control points, between which it stays."""
    return np.array([[comb(i, k) / comb(terms - 1, k) for k in range(terms)] for i in range(terms)])


def _bounds_matrix(terms: int) -> FloatArray:
    """From a segment's conditions: bounds on position, bounds on slope, and the change of slope in each quarter."""
    slope = _to_control_points(terms - 1) @ np.polynomial.polynomial.polyder(np.eye(terms))
    quarters = np.diff(monomials(np.linspace(0.0, 1.0, 5), terms, 1), axis=0)
    return np.asarray(np.vstack([_to_control_points(terms), slope, quarters]) @ HERMITE[terms])


_BOUNDS = {terms: _bounds_matrix(terms) for terms in HERMITE}
_FRACTIONS = np.linspace(0.0, 1.0, 257)
_POSITIONS = {terms: monomials(_FRACTIONS, terms) @ basis for terms, basis in HERMITE.items()}
_SLOPES = {terms: monomials(_FRACTIONS, terms, 1) @ basis for terms, basis in HERMITE.items()}


class JointLimits:
    """The model's limits, at the speed that the hardware allows.

    The range is widened to hold `start`, so that an arm found beyond a limit can be driven back.
    """

    def __init__(self, model: Model, speed_scale: float, start: Joints) -> None:
        lower, upper = np.minimum(model.lower, start), np.maximum(model.upper, start)
        self.lower: Joints = lower.tolist()
        self.upper: Joints = upper.tolist()
        self.speed: Joints = (model.max_velocity * speed_scale).tolist()
        self.acceleration: Joints = model.max_acceleration.tolist()
        self._centre = (lower + upper) / 2
        self._half_range = (upper - lower) / 2 + _RANGE_MARGIN
        self._top_speed = model.max_velocity * (speed_scale + _SPEED_MARGIN)
        self._top_acceleration = model.max_acceleration

    def check(self, spline: Spline) -> bool:
        """Refuse a spline that leaves the range or is too fast anywhere, between its points too.

        Returns whether it also keeps the acceleration limits. Many clients' trajectories do not, and are smoothed.
        """
        terms, durations = len(spline.conditions), spline.durations
        bounds = _BOUNDS[terms].dot(spline.conditions.reshape(terms, -1))
        bounds = bounds.reshape(len(_BOUNDS[terms]), len(durations), JOINT_COUNT)
        bounds[:terms] -= self._centre
        np.abs(bounds, out=bounds)
        inside = bounds[:-4] <= self._allowed(terms, durations)
        if np.count_nonzero(inside) < inside.size:
            # The bounds are quick but generous, so look closely before refusing.
            for segment in np.flatnonzero(~inside.all(axis=(0, 2))):
                self._check_segment(spline, int(segment))
        quarter_time = durations * (_ACCELERATION_MARGIN / 4) + _ACCELERATION_BLIP
        return terms > 2 and not np.count_nonzero(bounds[-4:] > quarter_time * durations * self._top_acceleration)

    def _allowed(self, terms: int, durations: FloatArray) -> FloatArray:
        allowed = np.empty((2 * terms - 1, len(durations), JOINT_COUNT))
        allowed[:terms] = self._half_range
        allowed[terms:] = durations * self._top_speed
        return allowed

    def _check_segment(self, spline: Spline, segment: int) -> None:
        conditions, duration = spline.conditions[:, segment], spline.durations[segment, 0]
        positions = _POSITIONS[len(conditions)] @ conditions
        excess = np.abs(positions - self._centre) - self._half_range
        if not excess.max() <= 0.0:
            row, joint = np.unravel_index(np.argmax(excess), excess.shape)
            raise Refused(
                f"{JOINT_NAMES[joint]} would reach {positions[row, joint]:.4g} rad {_when(spline, segment, row)}, "
                f"outside its range of {self.lower[joint]:.4g} to {self.upper[joint]:.4g}"
            )
        speeds = np.abs(_SLOPES[len(conditions)] @ conditions) / duration
        excess = speeds - self._top_speed
        if not excess.max() <= 0.0:
            row, joint = np.unravel_index(np.argmax(excess), excess.shape)
            raise Refused(
                f"{JOINT_NAMES[joint]} would move at {speeds[row, joint]:.3g} rad/s {_when(spline, segment, row)}, "
                f"over its speed limit of {self.speed[joint]:.3g}"
            )


def _when(spline: Spline, segment: int, row: np.intp) -> str:
    elapsed = spline.times[segment] - spline.times[0] + _FRACTIONS[row] * spline.durations[segment, 0]
    return f"after {elapsed:.3f} s"
