"""Reduces any PUMA-shaped DH table to the canonical arm, by laying the canonical frames on its axes at q = 0."""

from __future__ import annotations

import math

import numpy as np

from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_description import Model
from puma560_description.model import table_place
from puma560_kinematics.geometry import Geometry, to_frame, to_joints

_ZERO = 1e-12  # m or rad; a table's entry counts as zero below this
_SHORTEST_LINK = 1e-3  # m


def reduce_model(model: Model, base: FloatArray, tool: FloatArray) -> Geometry:
    """The geometry of the arm `base @ A1..A6 @ tool`. Raises `InputError` if the table is not a PUMA's."""
    _check_shape(model)
    links = model.link_frames(np.zeros(6))
    links = np.linalg.inv(links[0]) @ links
    joints = links[:6] if model.convention == "standard" else links[1:]  # joint i turns about the z axis of joints[i]
    axes, points = joints[:, :3, 2], joints[:, :3, 3]

    shoulder, wrist = _foot(points[1], points[0], axes[0]), points[4]
    elbow = _foot(wrist, points[2], axes[2])
    upper_arm = _foot(shoulder, points[2], axes[2]) - shoulder
    z0, z4, z5 = axes[0], axes[4], axes[5]
    z1 = _towards(axes[1], wrist - shoulder, otherwise=np.cross(upper_arm, z0))
    z3 = _towards(axes[3], wrist - elbow, otherwise=np.cross(wrist - elbow, z1))

    # Each canonical frame at q = 0, by its x and z axes.
    x0, x6 = links[0, :3, 0], links[6, :3, 0]
    a2 = float(np.linalg.norm(upper_arm))
    z = [z0, z1, z1, z3, z4, z5, z5]
    x = [x0, np.cross(z0, z1), upper_arm / a2, np.cross(z1, z3), np.cross(z3, z4), np.cross(z5, z4), x6]
    offsets = [_angle(x[i], x[i + 1], about=z[i]) for i in range(6)]
    return Geometry(
        a2=a2,
        a3=_tidy((wrist - elbow) @ x[3]),
        d3=_tidy((wrist - shoulder) @ z1),
        d4=_tidy((wrist - elbow) @ z3),
        signs=to_joints(np.sign([z[i] @ axes[i] for i in range(6)])),
        offsets=to_joints(offsets),
        offset_cosines=to_joints(_tidy_array(np.cos(offsets))),
        offset_sines=to_joints(_tidy_array(np.sin(offsets))),
        lower=to_joints(model.lower),
        upper=to_joints(model.upper),
        base=to_frame(base @ _transform(x[0], z[0], shoulder)),
        tool=to_frame(_relative(_transform(x[6], z[6], wrist), links[6]) @ tool),
        frame_3=to_frame(_relative(_transform(x[3], z[3], wrist), links[3])),
    )


def _check_shape(model: Model) -> None:
    shift = 0 if model.convention == "standard" else 1  # a modified table lists each link one row later

    def demand(holds: bool, row: int, key: str, wanted: str) -> None:
        if not holds:
            value = math.degrees(model.alpha[row]) if key == "alpha_deg" else getattr(model, key)[row]
            raise InputError(f"is {value:.12g}, but a PUMA-shaped arm needs {wanted}", table_place(model, row, key))

    for link in (0, 2, 3, 4):
        why = f"90 or -90, so that axes {link + 1} and {link + 2} are at right angles"
        demand(abs(math.cos(model.alpha[link + shift])) < _ZERO, link + shift, "alpha_deg", why)
    why = "0 or 180, so that axes 2 and 3 are parallel"
    demand(abs(math.sin(model.alpha[1 + shift])) < _ZERO, 1 + shift, "alpha_deg", why)
    for link in (0, 3, 4):
        demand(abs(model.a[link + shift]) < _ZERO, link + shift, "a", f"0, so that axes {link + 1} and {link + 2} meet")
    demand(abs(model.d[4]) < _ZERO, 4, "d", "0, so that the three wrist axes meet in one point")
    demand(abs(model.a[1 + shift]) >= _SHORTEST_LINK, 1 + shift, "a", "the length of its upper arm here")
    # Some tables put the forearm in a3. A short a3 is the elbow's offset, and then d4 has been left out.
    has_forearm = abs(model.d[3]) >= _SHORTEST_LINK or abs(model.a[2 + shift]) >= abs(model.a[1 + shift]) / 4
    demand(has_forearm, 3, "d", f"the length of its forearm here, or as a of joint_{3 + shift}")


def _foot(point: FloatArray, on_line: FloatArray, direction: FloatArray) -> FloatArray:
    """The point of a line that is nearest to `point`."""
    return on_line + ((point - on_line) @ direction) * direction


def _towards(axis: FloatArray, target: FloatArray, otherwise: FloatArray) -> FloatArray:
    """`axis` or its opposite, whichever points towards `target`, or towards `otherwise` if neither does."""
    along = axis @ target if abs(axis @ target) > _ZERO else axis @ otherwise
    return -axis if along < -_ZERO else axis


def _angle(start: FloatArray, end: FloatArray, about: FloatArray) -> float:
    return math.atan2(_tidy(np.cross(start, end) @ about), _tidy(start @ end))


def _transform(x: FloatArray, z: FloatArray, origin: FloatArray) -> FloatArray:
    transform = np.eye(4)
    transform[:3] = np.column_stack([x, np.cross(z, x), z, origin])
    return _tidy_array(transform)


def _relative(reference: FloatArray, transform: FloatArray) -> FloatArray:
    return _tidy_array(np.linalg.inv(reference) @ transform)


def _tidy(value: float | FloatArray) -> float:
    """Clear the residue of cos(90°), so that right angles stay exact."""
    return float(value) if abs(float(value)) > 1e-15 else 0.0


def _tidy_array(values: FloatArray) -> FloatArray:
    return np.vectorize(_tidy)(values)
