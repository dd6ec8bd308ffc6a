"""A sensor's file from its readings in still poses, by least squares: in each, it feels only its bias and a weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puma560_common.errors import Refused
from puma560_common.geometry import GRAVITY, ZERO, Rotation, Vector, quaternion_of
from puma560_common.trajectory import FloatArray
from puma560_sensing.sensor_file import MAX_LEVER, MAX_MASS, Sensor

LEAST_POSES = 5
LEAST_SPREAD = 0.06  # of gravity's direction, on the axis where the poses differ least
_SAME_POSE = 1e-3
_WEIGHTLESS = 5.0  # standard errors within which a mass is none
_TURNED, _CLEARLY_BETTER = math.radians(2.0), 0.7  # a mounting that differs by this, and leaves that share of the rest
_WORST_TURN = math.radians(3.0)  # standard error of a mounting that is still of use
_MOST_LEFT, _MOST_SHARE = 0.4, 0.04  # N rms, plus that share of the weight
_OUTLIER, _LEAST_OUTLIER = 6.0, 0.5  # times the median of what is left, and N


class Poses(NamedTuple):
    rotations: FloatArray  # of the frame that the mounting is wanted in, in the world's
    wrenches: FloatArray
    names: Sequence[str]  # for messages
    times: FloatArray | None = None  # with these, a steady drift is allowed for


class Fit(NamedTuple):
    sensor: Sensor
    force_left: float  # N rms on an axis
    torque_left: float  # N·m rms
    worst: str  # the pose with most force left, and how much
    weightless: bool  # so that sign and mounting were not seen


def spread_of(gravities: FloatArray) -> float:
    """Zero if all the poses differ by turns about one axis."""
    return float(np.linalg.svd(gravities - gravities.mean(axis=0), compute_uv=False)[-1] / math.sqrt(len(gravities)))


def fit_sensor(poses: Poses, mounting: Rotation | None) -> Fit:
    """`mounting` is how the sensor is believed to be turned, if at all. The file gets one only if that is wrong."""
    down = -poses.rotations[:, 2, :]
    _check_poses(down)
    # What does not depend on gravity: the bias at the last pose, and its drift.
    steady = np.ones((len(down), 1))
    if poses.times is not None:
        steady = np.column_stack([steady, poses.times - poses.times[-1]])
    basis = np.linalg.qr(steady)[0]
    gravity, wrenches = (values - basis @ (basis.T @ values) for values in (GRAVITY * down, poses.wrenches))
    turn, mass, is_new = _mounting_and_mass(gravity, wrenches[:, :3], mounting)
    gravity = gravity @ turn
    weightless = abs(mass) < _WEIGHTLESS * _mass_error(gravity, wrenches[:, :3] - mass * gravity)
    mass = 0.0 if weightless else mass
    levers = np.cross(np.eye(3)[None], gravity[:, None]).transpose(0, 2, 1).reshape(-1, 3)
    moment = np.linalg.lstsq(levers, wrenches[:, 3:].ravel(), rcond=None)[0] * (not weightless)
    left = wrenches - np.hstack([mass * gravity, np.cross(moment, gravity)])
    worst = _check_fit(left[:, :3], mass, poses.names)
    whole = GRAVITY * down @ turn
    bias = np.linalg.lstsq(steady, poses.wrenches - np.hstack([mass * whole, np.cross(moment, whole)]), rcond=None)[0][
        0
    ]
    centre = ZERO if weightless else _vector(moment / mass)
    if abs(mass) > MAX_MASS or max(map(abs, centre)) > MAX_LEVER:
        raise Refused(f"that would be {abs(mass):.3g} kg, {math.hypot(*centre):.3g} m out; are the units N and N·m?")
    sensor = Sensor(
        mass=abs(mass),
        center_of_mass=centre,
        force_bias=_vector(bias[:3]),
        torque_bias=_vector(bias[3:]),
        sign=-1 if mass < 0.0 else 1,
        quaternion=quaternion_of(turn.tolist()) if is_new else None,
        noise_at_rest=_noise_within_poses(down, poses.wrenches[:, :3]) if poses.times is None else None,
    )
    return Fit(sensor, _rms(left[:, :3]), _rms(left[:, 3:]), worst, weightless)


def _check_poses(down: FloatArray) -> None:
    distinct = np.unique((down / (20 * _SAME_POSE)).round(), axis=0, return_index=True)[1]
    if len(distinct) < LEAST_POSES:
        tilts = f"{len(distinct)} different tilt{'s' * (len(distinct) > 1)}"
        raise Refused(
            f"the poses hold {tilts}, and at least {LEAST_POSES} are needed; a turn about the vertical is none"
        )
    if spread_of(down[distinct]) < LEAST_SPREAD:
        raise Refused(
            "the poses cannot determine the answer: they differ too little, or only by turns about one axis; "
            "add some that tilt the sensor by 45° or more about another"
        )


def _mounting_and_mass(
    gravity: FloatArray, force: FloatArray, believed: Rotation | None
) -> tuple[FloatArray, float, bool]:
    """The sensor's axes in the poses' frame; the mass, negative if it is reversed; and whether the axes are new."""

    def mass_for(turn: FloatArray) -> tuple[float, FloatArray]:
        mass = float(np.sum(gravity @ turn * force) / np.sum(gravity**2))
        return mass, force - mass * gravity @ turn

    # The nearest orthogonal matrix. If it mirrors, it is a rotation times a reversed sign.
    first, _, second = np.linalg.svd(gravity.T @ force)
    fitted = first @ second * np.linalg.det(first @ second)
    mass, left = mass_for(fitted)
    is_sure = _mass_error(gravity, left) < _WORST_TURN * abs(mass)
    if believed is None:
        if not is_sure:
            raise Refused(
                "too little weight hangs on the sensor to show how it is turned; fix its frame to the tool in TF"
            )
        return fitted, mass, True
    turn = np.array(believed)
    believed_mass, believed_left = mass_for(turn)
    angle = math.acos(min(max((np.trace(turn.T @ fitted) - 1.0) / 2.0, -1.0), 1.0))
    if is_sure and angle > _TURNED and _rms(left) < _CLEARLY_BETTER * _rms(believed_left):
        return fitted, mass, True
    return turn, believed_mass, False


def _mass_error(gravity: FloatArray, left: FloatArray) -> float:
    return max(1.3 * _rms(left), 1e-6) / float(np.linalg.norm(gravity))


def _check_fit(left: FloatArray, mass: float, names: Sequence[str]) -> str:
    sizes = np.linalg.norm(left, axis=1)
    worst = f"{sizes.max():.2f} N, at {names[int(sizes.argmax())]}"
    if sizes.max() > max(_OUTLIER * float(np.median(sizes)), _LEAST_OUTLIER):
        raise Refused(f"one pose does not fit the others, by {worst}; was the tool moving, or touching something?")
    if _rms(left) > _MOST_LEFT + _MOST_SHARE * GRAVITY * abs(mass):
        raise Refused(
            f"a weight does not explain these readings: {_rms(left):.2f} N rms is left, and at most {worst}; "
            "check the model or the orientations, and that no cable pulls on the tool"
        )
    return worst


def _noise_within_poses(down: FloatArray, forces: FloatArray) -> float | None:
    """From rows that repeat the pose before them, if there are enough."""
    repeats = np.diff(forces, axis=0)[np.abs(np.diff(down, axis=0)).max(axis=1) < _SAME_POSE]
    if len(repeats) < 20 or not repeats.any():
        return None
    return float(np.sqrt(np.mean(repeats**2, axis=0) / 2).max())


def _rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _vector(values: FloatArray) -> Vector:
    x, y, z = values.tolist()
    return x, y, z
