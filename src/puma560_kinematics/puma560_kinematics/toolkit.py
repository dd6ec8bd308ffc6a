"""The one way in for the suite's own kernels, such as the planner's. It is not public, and it loads Numba.

Each function can be called from Python or from a kernel, and none checks its input. `packed` comes from
`packed_geometry`, and is only passed on or given to `unpack`. `q` and `seed` are six floats, as a tuple or an array.
Results are tuples, so nothing is allocated.
"""

import math

from puma560_common.kernels.jit import inline, kernel
from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_kinematics.arm import Puma560
from puma560_kinematics.codes import DOWN, FLIP, LEFT
from puma560_kinematics.geometry import Geometry, to_joints
from puma560_kinematics.kernels.arrays import PackedGeometry, unpack, write_frame
from puma560_kinematics.kernels.differential import singularity_factors, solve_rates
from puma560_kinematics.kernels.forward import chain_at
from puma560_kinematics.kernels.inverse import (
    Angle,
    canonical_angle,
    flipped,
    measure_triangle,
    nearest_turns,
    reach_miss,
    solve_branch,
    wrist_target,
)
from puma560_kinematics.kernels.ranges import wrist_slope
from puma560_kinematics.kernels.trig import nearest_turn

__all__ = [
    "DOWN", "FLIP", "LEFT", "Geometry", "PackedGeometry", "branch_of", "factors", "follow", "locate", "nearest_turn",
    "packed_geometry", "rates", "to_joints", "unpack", "wrist_slope", "write_frame",
]  # fmt: skip


def packed_geometry(arm: Puma560) -> PackedGeometry:
    return arm._packed


@kernel
def locate(packed: PackedGeometry, q: Joints) -> tuple[Frame, Vector, Vector]:
    """The tool's frame, the elbow and the wrist centre, in base_link."""
    chain = chain_at(unpack(packed), q)
    return chain.tool, chain.elbow, chain.forearm[3]


@kernel
def factors(packed: PackedGeometry, q: Joints) -> Vector:
    """Signed distances from the shoulder (m), elbow (m) and wrist (a sine) singularities."""
    return singularity_factors(unpack(packed), q)


@kernel
def branch_of(packed: PackedGeometry, q: Joints) -> int:
    shoulder, elbow, wrist = factors(packed, q)
    left = shoulder < 0.0
    return LEFT * left + DOWN * ((elbow > 0.0) != left) + FLIP * (wrist < 0.0)


@inline
def _radians(angle: Angle) -> float:
    return math.atan2(angle[1], angle[0])


@kernel
def follow(packed: PackedGeometry, pose: Frame, branch: int, seed: Joints, hold_within: float) -> tuple[Joints, float]:
    """The angles for `pose` that continue from `seed`, and by how many metres it is too far (+) or too near (-).

    Shoulder and elbow are those of `branch`. The wrist is whichever keeps joint 4 nearer the seed, so joint 5 changes
    sign through the singularity. Where |sin(q5)| <= `hold_within`, joint 4 keeps the seed's angle; the tool then
    turns away from `pose` by at most that angle, about the wrist centre. Joint ranges are not looked at.
    """
    geometry = unpack(packed)
    target = wrist_target(geometry, pose)
    triangle, held = measure_triangle(geometry, target[2]), canonical_angle(geometry, 3, seed[3])
    angles, singular = solve_branch(geometry, target, triangle, branch, held, hold_within)
    q = (
        _radians(angles[0]),
        _radians(angles[1]),
        _radians(angles[2]),
        seed[3] if singular else _radians(angles[3]),
        _radians(angles[4]),
        _radians(angles[5]),
    )
    if math.cos(q[3] - seed[3]) < 0.0:
        q = flipped(geometry, q, singular)
    return nearest_turns(q, seed), reach_miss(geometry, target[2])


@kernel
def rates(
    packed: PackedGeometry, q: Joints, linear: Vector, angular: Vector, arm_band: float, wrist_band: float
) -> Joints:
    """Joint rates for a twist of the tool in base_link, damped within `arm_band` (m) and `wrist_band` (a sine)."""
    geometry = unpack(packed)
    chain = chain_at(geometry, q)
    return solve_rates(geometry, chain, chain.tool[3], linear, angular, arm_band, wrist_band)
