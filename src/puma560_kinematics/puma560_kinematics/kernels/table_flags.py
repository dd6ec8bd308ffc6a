"""The kernel that only `puma560 ik` needs, for a long table."""

import numpy as np
from numpy.typing import NDArray

from puma560_common.kernels.jit import floats, typed_kernel
from puma560_common.kernels.vectors import joints_at
from puma560_common.trajectory import FloatArray
from puma560_kinematics.kernels.arrays import PackedGeometry, unpack
from puma560_kinematics.kernels.single import flag_bits


@typed_kernel("void", "float64[::1]", "const float64[::1]", "int64[::1]")
def flag_rows(packed: PackedGeometry, angles: FloatArray, flags: NDArray[np.int64]) -> None:
    """Fill `flags`, one for each six of the `angles`."""
    geometry, values = unpack(packed), floats(angles)
    for row in range(len(flags)):
        flags[row] = flag_bits(geometry, joints_at(values, 6 * row))
