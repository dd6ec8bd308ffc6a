"""Scratch memory laid out by component, which lets the compiler work on several items with one instruction.

Component c of item `lane` is at `c * lanes + lane`. With `lanes` a constant, the compiler can see that the items of a
loop do not overlap.
"""

from typing import Any

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Joints, Vector
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.inverse import Angle, Target, Triangle, solve_branch
from puma560_kinematics.kernels.trig import arc_tangents
from puma560_kinematics.tolerances import WRIST_TOLERANCE

# The components of a solved branch: six cosines, which become its angles; six sines; 1.0 if the wrist is singular.
SOLVED_COMPONENTS = 13


@inline
def get_vector(block: Any, lanes: int, component: int, lane: int) -> Vector:
    start = component * lanes + lane
    return block[start], block[start + lanes], block[start + 2 * lanes]


@inline
def put_vector(block: Any, lanes: int, component: int, lane: int, vector: Vector) -> None:
    start = component * lanes + lane
    block[start], block[start + lanes], block[start + 2 * lanes] = vector


@inline
def get_joints(block: Any, lanes: int, lane: int) -> Joints:
    return get_vector(block, lanes, 0, lane) + get_vector(block, lanes, 3, lane)


@inline
def solve_into(
    solved: Any, lanes: int, lane: int, geometry: Geometry, target: Target, triangle: Triangle, branch: int, held: Angle
) -> None:
    (j1, j2, j3, j4, j5, j6), singular = solve_branch(geometry, target, triangle, branch, held, WRIST_TOLERANCE)
    put_vector(solved, lanes, 0, lane, (j1[0], j2[0], j3[0]))
    put_vector(solved, lanes, 3, lane, (j4[0], j5[0], j6[0]))
    put_vector(solved, lanes, 6, lane, (j1[1], j2[1], j3[1]))
    put_vector(solved, lanes, 9, lane, (j4[1], j5[1], j6[1]))
    solved[12 * lanes + lane] = 1.0 if singular else 0.0


@inline
def take_angles(solved: Any, lanes: int) -> None:
    arc_tangents(solved, 6 * lanes)


@inline
def get_solved(solved: Any, lanes: int, lane: int) -> tuple[Joints, bool]:
    return get_joints(solved, lanes, lane), solved[12 * lanes + lane] != 0.0
