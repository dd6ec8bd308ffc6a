"""The joint-space cubic at the start of a curve or an interval."""

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Joints
from puma560_common.kernels.vectors import Row
from puma560_planner.layout import CUBIC, LENGTH


@inline
def angle(row: Row, joint: int, s: float) -> float:
    at = CUBIC + joint
    return row[at] + s * (row[at + 6] + s * (row[at + 12] + s * row[at + 18]))


@inline
def slope(row: Row, joint: int, s: float) -> float:
    at = CUBIC + joint
    return row[at + 6] + s * (2.0 * row[at + 12] + 3.0 * s * row[at + 18])


@inline
def bend(row: Row, joint: int, s: float) -> float:
    at = CUBIC + joint
    return 2.0 * row[at + 12] + 6.0 * s * row[at + 18]


@inline
def angles(row: Row, s: float) -> Joints:
    return angle(row, 0, s), angle(row, 1, s), angle(row, 2, s), angle(row, 3, s), angle(row, 4, s), angle(row, 5, s)


@inline
def slopes(row: Row, s: float) -> Joints:
    return slope(row, 0, s), slope(row, 1, s), slope(row, 2, s), slope(row, 3, s), slope(row, 4, s), slope(row, 5, s)


@inline
def quotient(end: Joints, start: Joints, step: float) -> Joints:
    """(end - start) / step"""
    return (
        (end[0] - start[0]) / step,
        (end[1] - start[1]) / step,
        (end[2] - start[2]) / step,
        (end[3] - start[3]) / step,
        (end[4] - start[4]) / step,
        (end[5] - start[5]) / step,
    )


@inline
def fit(row: Row, length: float, start: Joints, start_slopes: Joints, end: Joints, end_slopes: Joints) -> None:
    """Write the cubic that has these angles and slopes at its ends."""
    row[LENGTH] = length
    for joint in range(6):
        first, last = start_slopes[joint], end_slopes[joint]
        mean = (end[joint] - start[joint]) / length
        row[CUBIC + joint], row[CUBIC + 6 + joint] = start[joint], first
        row[CUBIC + 12 + joint] = (3.0 * mean - 2.0 * first - last) / length
        row[CUBIC + 18 + joint] = (first + last - 2.0 * mean) / (length * length)
