"""What a trajectory must satisfy before the arm follows it."""

from __future__ import annotations

from math import comb, hypot, isfinite
from operator import lt

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray, Trajectory
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.joints import JOINT_COUNT, Joints
from puma560_hw_interface.trajectories.spline import HERMITE, Spline, monomials

MAX_POINTS = 10_000
MAX_DURATION = 86_400.0  # s
_REST_SPEED = 1e-3  # rad/s; generators leave rounding errors in the last point
_RANGE_MARGIN = 1e-6  # rad; so that a limit typed in radians is inside
_SPEED_MARGIN = 0.02  # of the limit; a curve through points at the limit swings a little over it
_SAMPLING = 0.2  # s; points this close are samples of a motion, whose sender did not choose the curve between them
_GRAZE = 0.003  # rad by which that curve may swing out of range; the command does not
_QUARTERS = 4  # acceleration is judged by its mean over each quarter of a segment
_ACCELERATION_MARGIN = 1.05
_ACCELERATION_BLIP = 0.005  # s; a burst worth this long at full acceleration does not disturb the drives


def check_point_count(count: int) -> None:
    if count == 0:
        raise Refused("the trajectory has no points")
    if count > MAX_POINTS:
        raise Refused(f"{count:,} points are over the limit of {MAX_POINTS:,}")


def check_form(trajectory: Trajectory, *, may_end_moving: bool = False) -> None:
    """Refuse what is no trajectory at all, whatever the arm's limits and state."""
    times = trajectory.times.tolist()
    check_point_count(len(times))
    for name in ("positions", "velocities", "accelerations"):
        values = getattr(trajectory, name)
        if values is None:
            continue
        if values.shape != (len(times), JOINT_COUNT):
            raise Refused(f"the {name} have the shape {values.shape}, not {(len(times), JOINT_COUNT)}")
        if not isfinite(np.vdot(values, values)):
            point, joint = _largest(np.abs(values))
            raise Refused(f"point {point} has {values[point, joint]} in its {name}, for {JOINT_NAMES[joint]}")
    increasing = list(map(lt, times, times[1:]))
    if not all(increasing):
        raise Refused(f"times must strictly increase, and that of point {increasing.index(False) + 1} does not")
    if not (times[0] >= 0.0 and times[-1] <= MAX_DURATION):
        raise Refused(f"times from the start must lie between 0 and {MAX_DURATION:g} s")
    if not may_end_moving and (final := final_velocity(trajectory)):
        joint = int(np.argmax(np.abs(final)))
        raise Refused(
            f"the trajectory must end at rest, and {JOINT_NAMES[joint]} has {final[joint]:g} rad/s; "
            "see the parameter allow_nonzero_velocity_at_trajectory_end"
        )


def final_velocity(trajectory: Trajectory) -> Joints | None:
    """None if it ends at rest."""
    if trajectory.velocities is None or hypot(*(final := trajectory.velocities[-1].tolist())) <= _REST_SPEED:
        return None
    return final


def _to_control_points(terms: int) -> FloatArray:
    """The matrix from a polynomial's coefficients to its Bézier control points, between which it stays."""
    return np.array([[comb(i, k) / comb(terms - 1, k) for k in range(terms)] for i in range(terms)])


def _bounds_matrix(terms: int) -> FloatArray:
    """From a segment's conditions to bounds on position, bounds on slope, and the change of slope in each quarter."""
    slope = _to_control_points(terms - 1) @ np.polynomial.polynomial.polyder(np.eye(terms))
    quarters = np.diff(monomials(np.linspace(0.0, 1.0, _QUARTERS + 1), terms, 1), axis=0)
    one_joint = np.vstack([_to_control_points(terms), slope, quarters]) @ HERMITE[terms]
    return np.kron(one_joint.T, np.eye(JOINT_COUNT)).astype(float)


_BOUNDS = {terms: _bounds_matrix(terms) for terms in HERMITE}
_POWERS = np.arange(3.0)
_FRACTIONS = np.linspace(0.0, 1.0, 257)
_POSITIONS = {terms: monomials(_FRACTIONS, terms) @ basis for terms, basis in HERMITE.items()}
_SLOPES = {terms: monomials(_FRACTIONS, terms, 1) @ basis for terms, basis in HERMITE.items()}


class JointLimits:
    """The model's limits, at the speed that the hardware allows.

    The range is widened to hold `start`, so that an arm found beyond a limit can be driven back.
    """

    def __init__(self, model: Model, speed_scale: float, start: Joints) -> None:
        lower, upper = np.minimum(model.lower - _RANGE_MARGIN, start), np.maximum(model.upper + _RANGE_MARGIN, start)
        self.lower: Joints = lower.tolist()
        self.upper: Joints = upper.tolist()
        self.speed: Joints = (model.max_velocity * speed_scale).tolist()
        self.acceleration: Joints = model.max_acceleration.tolist()
        self._centre = (lower + upper) / 2
        self._half_range = (upper - lower) / 2 + 1e-12  # the ends themselves survive rounding
        self._top_speed = model.max_velocity * (speed_scale + _SPEED_MARGIN)
        self.catch_up_speed: Joints = np.minimum(self._top_speed, model.max_velocity).tolist()
        self._allowances = {terms: self._allowance(terms, model.max_acceleration) for terms in HERMITE}

    def check(self, spline: Spline) -> bool:
        """Refuse a spline that leaves the range or is too fast anywhere, between its points too.

        Returns whether it can be played as it is. Many clients' trajectories accelerate too hard, or swing over a
        limit between samples that keep it.
        """
        centres, allowance = self._allowances[spline.terms]
        bounds = spline.conditions.dot(_BOUNDS[spline.terms])
        bounds -= centres
        inside = np.abs(bounds, out=bounds) <= (spline.durations**_POWERS).dot(allowance)
        if np.count_nonzero(inside) == inside.size:
            return spline.terms > 2  # straight segments meet in corners
        in_range_and_speed, in_acceleration = np.hsplit(inside, [-_QUARTERS * JOINT_COUNT])
        # The bounds are quick but generous, so look closely.
        kept = [self._check_segment(spline, int(at)) for at in np.flatnonzero(~in_range_and_speed.all(axis=1))]
        return spline.terms > 2 and all(kept) and bool(in_acceleration.all())

    def may_leave_range(self, spline: Spline) -> bool:
        control_points = spline.conditions.dot(_BOUNDS[spline.terms][:, : spline.terms * JOINT_COUNT])
        return bool(np.any(np.abs(control_points.reshape(-1, JOINT_COUNT) - self._centre) > self._half_range))

    def _allowance(self, terms: int, acceleration: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The middle of each bound, and how far it may be from there, as factors of 1, h and h² for a duration h."""
        zero = np.zeros(JOINT_COUNT)
        position = [self._centre, self._half_range, zero, zero]
        slope = [zero, zero, self._top_speed, zero]
        change = [zero, zero, acceleration * _ACCELERATION_BLIP, acceleration * _ACCELERATION_MARGIN / _QUARTERS]
        table = np.hstack([position] * terms + [slope] * (terms - 1) + [change] * _QUARTERS)
        return table[0], table[1:]

    def _check_segment(self, spline: Spline, segment: int) -> bool:
        """Returns whether it keeps the limits all along, and not only at its ends."""
        conditions, duration = spline.conditions[segment].reshape(-1, JOINT_COUNT), spline.durations[segment, 0]
        positions = _POSITIONS[spline.terms] @ conditions
        excess = np.abs(positions - self._centre) - self._half_range
        is_sampled, in_range = duration <= _SAMPLING + 1e-6, bool(excess.max() <= 0.0)
        if not (in_range or (is_sampled and excess.max() <= _GRAZE and excess[[0, -1]].max() <= 0.0)):
            row, joint = _largest(excess)
            raise Refused(
                f"{JOINT_NAMES[joint]} would reach {positions[row, joint]:.4g} rad {_when(spline, segment, row)}, "
                f"outside its range of {self.lower[joint]:.4g} to {self.upper[joint]:.4g}"
            )
        speeds = np.abs(_SLOPES[spline.terms] @ conditions) / duration
        excess = speeds - self._top_speed
        if excess.max() <= 0.0:
            return in_range
        sampled = np.array([speeds[0], speeds[-1], np.abs(positions[-1] - positions[0]) / duration])
        if not (is_sampled and np.all(sampled <= self._top_speed)):
            row, joint = _largest(excess)
            raise Refused(
                f"{JOINT_NAMES[joint]} would move at {speeds[row, joint]:.3g} rad/s {_when(spline, segment, row)}, "
                f"over its speed limit of {self.speed[joint]:.3g}"
            )
        return False


def _largest(table: FloatArray) -> tuple[int, int]:
    """The row and joint of the largest entry, or of the first NaN."""
    return divmod(int(np.argmax(table)), JOINT_COUNT)


def _when(spline: Spline, segment: int, row: int) -> str:
    elapsed = spline.times[segment] - spline.times[0] + _FRACTIONS[row] * spline.durations[segment, 0]
    return f"after {elapsed:.3f} s"
