"""Six numbers, one for each joint, as plain sequences: in a cycle, NumPy's overhead would be most of the work."""

from collections.abc import Sequence

from puma560_description import JOINT_NAMES

Joints = Sequence[float]
Sample = tuple[Joints, Joints]  # positions and velocities

JOINT_COUNT = len(JOINT_NAMES)
AT_REST: Joints = (0.0,) * JOINT_COUNT
