"""Forward kinematics and the Jacobian."""

from typing import NamedTuple

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Frame, Joints, Vector
from puma560_common.kernels.vectors import add, compose, cross, mix, scale, subtract
from puma560_kinematics.codes import BASE_FRAME, TOOL_FRAME
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.trig import cos_sin


class Chain(NamedTuple):
    """Where the parts of an arm are, in base_link."""

    tool: Frame
    forearm: Frame  # canonical frame 3, moved out to the wrist centre
    elbow: Vector  # on the axis of joint 3, in the forearm's plane
    axes: tuple[Vector, Vector, Vector, Vector, Vector, Vector]  # of the canonical joints


@inline
def chain_at(geometry: Geometry, q: Joints) -> Chain:
    signs, offsets = geometry.signs, geometry.offsets
    theta2 = signs[1] * q[1] + offsets[1]
    c1, s1 = cos_sin(signs[0] * q[0] + offsets[0])
    c2, s2 = cos_sin(theta2)
    c23, s23 = cos_sin(theta2 + signs[2] * q[2] + offsets[2])
    c4, s4 = cos_sin(signs[3] * q[3] + offsets[3])
    c5, s5 = cos_sin(signs[4] * q[4] + offsets[4])
    c6, s6 = cos_sin(signs[5] * q[5] + offsets[5])

    x0, y0, z0, shoulder = geometry.base
    x1, z1 = mix(c1, x0, s1, y0), mix(s1, x0, -c1, y0)
    x2 = mix(c2, x1, s2, z0)
    x3, z3 = mix(c23, x1, s23, z0), mix(s23, x1, -c23, z0)
    x4, z4 = mix(c4, x3, s4, z1), mix(s4, x3, -c4, z1)
    x5, z5 = mix(c5, x4, s5, z3), mix(-s5, x4, c5, z3)
    x6, y6 = mix(c6, x5, -s6, z4), mix(-s6, x5, -c6, z4)

    elbow = add(shoulder, mix(geometry.a2, x2, geometry.d3, z1))
    wrist = add(elbow, mix(geometry.a3, x3, geometry.d4, z3))
    return Chain(compose((x6, y6, z5, wrist), geometry.tool), (x3, z1, z3, wrist), elbow, (z0, z1, z1, z3, z4, z5))


@inline
def reference_frame(geometry: Geometry, chain: Chain, frame: int) -> Frame:
    """The axes along which a twist in `frame` is given, and the point whose velocity it holds."""
    if frame == BASE_FRAME:
        return (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), chain.tool[3]
    if frame == TOOL_FRAME:
        return chain.tool
    x, y, z, _ = compose(chain.forearm, geometry.frame_3)
    return x, y, z, chain.forearm[3]


@inline
def jacobian_column(geometry: Geometry, chain: Chain, joint: int, point: Vector) -> tuple[Vector, Vector]:
    """The velocity of a point of the last link, and the link's angular velocity, when one joint turns at 1 rad/s."""
    pivot = geometry.base[3] if joint < 2 else chain.elbow if joint == 2 else chain.forearm[3]
    axis = scale(geometry.signs[joint], chain.axes[joint])
    return cross(axis, subtract(point, pivot)), axis
