"""The one canonical arm that the kernels solve.

It is the standard DH table below, with a2 > 0, d3 >= 0, and d4 > 0 or else a3 > 0. The sign of a3 then tells an
arm from its mirror image. A model's angle q and the canonical angle are related by theta = sign * q + offset.

    joint    1     2     3     4     5     6
    alpha   90     0    90    90   -90     0
    a        0    a2    a3     0     0     0
    d        0     0    d3    d4     0     0
"""

from typing import NamedTuple

import numpy as np

from puma560_common.kernels.tuples import Frame, Joints
from puma560_common.trajectory import FloatArray


class Geometry(NamedTuple):
    """All that the kernels know of an arm."""

    a2: float
    a3: float
    d3: float
    d4: float
    signs: Joints
    offsets: Joints
    offset_cosines: Joints
    offset_sines: Joints
    lower: Joints
    upper: Joints
    base: Frame  # canonical frame 0, at the shoulder, in base_link
    tool: Frame  # the tool in canonical frame 6, which is at the wrist centre
    frame_3: Frame  # the model's frame 3 in canonical frame 3


def to_joints(values: FloatArray | list[float]) -> Joints:
    q1, q2, q3, q4, q5, q6 = np.asarray(values).tolist()
    return q1, q2, q3, q4, q5, q6


def to_frame(transform: FloatArray) -> Frame:
    x, y, z, origin = map(tuple, transform[:3].T.tolist())
    return x, y, z, origin
