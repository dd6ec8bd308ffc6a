"""One arm's Denavit-Hartenberg table, limits and drives."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from puma560_common.errors import InputError
from puma560_common.trajectory import FloatArray
from puma560_description.payload import Payload


@dataclass(frozen=True, eq=False)
class Model:
    """An arm, in metres, radians and seconds. Every array is read-only, with one entry for each joint.

    Row i of the table is `Rz(q + theta_offset) Tz(d) Tx(a) Rx(alpha)` in the "standard" convention, and
    `Rx(alpha) Tx(a) Rz(q + theta_offset) Tz(d)` in the "modified" one.
    """

    name: str
    path: Path
    convention: str
    alpha: FloatArray
    a: FloatArray
    d: FloatArray
    theta_offset: FloatArray
    pedestal: float  # along z, from base_link to the table's first frame
    flange: float  # along z, from the table's last frame to tool0

    lower: FloatArray
    upper: FloatArray
    max_velocity: FloatArray
    max_acceleration: FloatArray
    max_torque: FloatArray

    # The drives, as the joint feels them through the gears.
    motor_inertia: FloatArray  # kg m^2
    viscous_friction: FloatArray  # N m s/rad
    coulomb_friction: FloatArray  # N m

    _row_places: tuple[str, ...] = field(repr=False)

    # What a calibration finds beyond the table.
    base_position: tuple[float, ...] = (0.0, 0.0, 0.0)  # of the pedestal's foot in base_link
    base_rpy: tuple[float, ...] = (0.0, 0.0, 0.0)
    flange_offset: tuple[float, ...] = (0.0, 0.0)  # along x and y of the table's last frame

    payload: Payload | None = None
    # The file's own speeds and accelerations, if a payload has lowered those above.
    _unladen: tuple[FloatArray, ...] = field(default=(), repr=False)

    @property
    def base_pose(self) -> FloatArray:
        """The table's first frame in base_link, 4 x 4."""
        roll, pitch, yaw = self.base_rpy
        cos, sin = np.cos(pitch), np.sin(pitch)
        about_y = np.array([[cos, 0, sin, 0], [0, 1, 0, 0], [-sin, 0, cos, 0], [0, 0, 0, 1]])
        foot = _screw_z(yaw, 0.0) @ about_y @ _screw_x(roll, 0.0)
        foot[:3, 3] = self.base_position
        return foot @ _screw_z(0.0, self.pedestal)

    @property
    def flange_pose(self) -> FloatArray:
        """tool0 in the table's last frame, 4 x 4."""
        pose = np.eye(4)
        pose[:3, 3] = *self.flange_offset, self.flange
        return pose

    def link_frames(self, q: ArrayLike) -> FloatArray:
        """The table's seven frames in base_link, (7, 4, 4): the pedestal's top, then the frame after each row."""
        angles = np.asarray(q, dtype=float)
        if angles.shape != (6,):
            raise InputError(f"expected 6 joint angles, not an array of shape {angles.shape}", "q")
        frames = [self.base_pose]
        for theta, d, alpha, a in zip(angles + self.theta_offset, self.d, self.alpha, self.a, strict=True):
            joint, link = _screw_z(theta, d), _screw_x(alpha, a)
            frames.append(frames[-1] @ (joint @ link if self.convention == "standard" else link @ joint))
        return np.array(frames)


def unladen_limits(model: Model) -> Model:
    """With the limits that its file states. It keeps its payload, so this is for writing that file, not for moving."""
    speeds, accelerations = model._unladen or (model.max_velocity, model.max_acceleration)
    return replace(model, max_velocity=speeds, max_acceleration=accelerations, _unladen=())


def table_place(model: Model, joint: int, key: str) -> str:
    """The file, line and path of one entry of the table, for an error message. `joint` counts from 0."""
    return f"{model._row_places[joint]}.{key}"


def _screw_z(angle: float, length: float) -> FloatArray:
    c, s = np.cos(angle), np.sin(angle)
    return np.array([[c, -s, 0, 0], [s, c, 0, 0], [0, 0, 1, length], [0, 0, 0, 1]])


def _screw_x(angle: float, length: float) -> FloatArray:
    c, s = np.cos(angle), np.sin(angle)
    return np.array([[1, 0, 0, length], [0, c, -s, 0], [0, s, c, 0], [0, 0, 0, 1]])
