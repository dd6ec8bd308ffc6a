"""Between arrays, which cross into compiled code cheaply, and the tuples that the formulas work on.

Plain Python computes several times faster with its own floats than with NumPy's, hence the two forms of some helpers.
"""

from typing import Any

import numpy as np

from puma560_common.kernels.jit import ENABLED, compiled_as, inline
from puma560_common.kernels.tuples import Frame, Joints
from puma560_common.kernels.vectors import cross, dot, frame_at, joints_at, subtract
from puma560_common.trajectory import FloatArray
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.tolerances import EXACT_ROTATION, MAX_MAGNITUDE

PackedGeometry = Any  # a float64 array for compiled code; for plain Python, the `Geometry` itself


def pack(geometry: Geometry) -> PackedGeometry:
    return np.concatenate([np.ravel(field) for field in geometry]) if ENABLED else geometry


def _unpack_array(packed: FloatArray) -> Geometry:
    return Geometry(
        a2=packed[0],
        a3=packed[1],
        d3=packed[2],
        d4=packed[3],
        signs=joints_at(packed, 4),
        offsets=joints_at(packed, 10),
        offset_cosines=joints_at(packed, 16),
        offset_sines=joints_at(packed, 22),
        lower=joints_at(packed, 28),
        upper=joints_at(packed, 34),
        base=frame_at(packed, 40),
        tool=frame_at(packed, 52),
        frame_3=frame_at(packed, 64),
    )


@compiled_as(_unpack_array)
def unpack(packed: PackedGeometry) -> Geometry:
    return packed


@inline
def read_frame(matrix: Any) -> Frame:
    a, b, c = matrix[0], matrix[1], matrix[2]
    return (a[0], b[0], c[0]), (a[1], b[1], c[1]), (a[2], b[2], c[2]), (a[3], b[3], c[3])


@inline
def write_frame(frame: Frame, matrix: FloatArray) -> None:
    x, y, z, origin = frame
    matrix[0, 0], matrix[0, 1], matrix[0, 2], matrix[0, 3] = x[0], y[0], z[0], origin[0]
    matrix[1, 0], matrix[1, 1], matrix[1, 2], matrix[1, 3] = x[1], y[1], z[1], origin[1]
    matrix[2, 0], matrix[2, 1], matrix[2, 2], matrix[2, 3] = x[2], y[2], z[2], origin[2]
    matrix[3, 0], matrix[3, 1], matrix[3, 2], matrix[3, 3] = 0.0, 0.0, 0.0, 1.0


@inline
def are_sound(q: Joints) -> bool:
    """False if any angle is NaN or absurdly large."""
    return abs(q[0]) + abs(q[1]) + abs(q[2]) + abs(q[3]) + abs(q[4]) + abs(q[5]) <= 6 * MAX_MAGNITUDE


@inline
def is_rigid(frame: Frame, last_row: Any) -> bool:
    """Whether a 4 x 4 matrix is a rigid transform to within rounding. NaN makes it false."""
    x, y, z, origin = frame
    unit = (dot(x, x) - 1.0, dot(y, y) - 1.0, dot(x, y))
    handed = subtract(cross(x, y), z)
    row = abs(last_row[0]) + abs(last_row[1]) + abs(last_row[2]) + abs(last_row[3] - 1.0)
    defect = dot(unit, unit) + dot(handed, handed) + row * row
    return (defect <= EXACT_ROTATION * EXACT_ROTATION) & (dot(origin, origin) <= 3 * MAX_MAGNITUDE * MAX_MAGNITUDE)
