"""The three singularities, and the inverse of the Jacobian by substitution."""

import math

from puma560_common.jit import inline
from puma560_kinematics.geometry import Geometry, Joints, Vector
from puma560_kinematics.kernels.forward import Chain
from puma560_kinematics.kernels.vectors import cross, dot, mix, scale, subtract


@inline
def _arm_plane(geometry: Geometry, chain: Chain) -> tuple[Vector, Vector, Vector]:
    """The horizontal of the arm's plane, and within that plane the shoulder-to-wrist span and the forearm."""
    z0, z1 = chain.axes[0], chain.axes[1]
    wrist = chain.forearm[3]
    return cross(z0, z1), mix(1.0, subtract(wrist, geometry.base[3]), -geometry.d3, z1), subtract(wrist, chain.elbow)


@inline
def singularity_factors(geometry: Geometry, q: Joints) -> Vector:
    """The shoulder (m), elbow (m) and wrist factors. The canonical Jacobian's determinant is a2 times their product."""
    a2, a3, d4, signs, offsets = geometry.a2, geometry.a3, geometry.d4, geometry.signs, geometry.offsets
    theta2, theta3, theta5 = signs[1] * q[1] + offsets[1], signs[2] * q[2] + offsets[2], signs[4] * q[4] + offsets[4]
    reach = a2 * math.cos(theta2) + a3 * math.cos(theta2 + theta3) + d4 * math.sin(theta2 + theta3)
    return reach, a3 * math.sin(theta3) - d4 * math.cos(theta3), math.sin(theta5)


@inline
def lost_directions(geometry: Geometry, chain: Chain) -> tuple[Vector, Vector, Vector]:
    """Unit vectors: two along which the wrist centre cannot move, and one about which the wrist cannot turn."""
    _, span, forearm = _arm_plane(geometry, chain)
    # An arm with equal links folds to no span at all.
    radial = span if dot(span, span) > 1e-24 else forearm
    radial = scale(1.0 / math.sqrt(dot(radial, radial)), radial)
    return chain.axes[1], radial, cross(chain.axes[5], chain.axes[4])


@inline
def _damped_quotient(speed: float, gain: float, band: float) -> float:
    """speed / gain, but inside the band the least-squares answer with a damping of band² - gain²."""
    return speed * gain / max(gain * gain, band * band, 1e-300)


@inline
def solve_rates(
    geometry: Geometry, chain: Chain, point: Vector, linear: Vector, angular: Vector, arm_band: float, wrist_band: float
) -> Joints:
    """Joint rates for a twist of the last link at `point`: joint 1, then joints 3 and 2, then the wrist.

    Each step divides one component of the twist by one gain, and only a gain inside its band is damped. Later steps
    take account of what earlier ones did, so every other component is still met exactly.
    """
    z0, z1, _, z3, z4, z5 = chain.axes
    x1, span, forearm = _arm_plane(geometry, chain)
    velocity = subtract(linear, cross(angular, subtract(point, chain.forearm[3])))  # of the wrist centre

    rate1 = _damped_quotient(-dot(velocity, z1), dot(span, x1), arm_band)
    velocity = mix(1.0, velocity, -rate1 * geometry.d3, x1)

    length = math.sqrt(dot(span, span) + 1e-300)
    radial_gain = dot(cross(forearm, span), z1) / length
    rate3 = _damped_quotient(dot(velocity, span) / length, radial_gain, arm_band)
    sweep = (dot(cross(span, velocity), z1) - dot(span, forearm) * rate3) / length
    rate2 = _damped_quotient(sweep, length, arm_band)

    spin = subtract(angular, mix(rate1, z0, rate2 + rate3, z1))  # what is left for the wrist
    x5 = cross(z5, z4)
    rate4 = _damped_quotient(dot(spin, x5), dot(z3, x5), wrist_band)
    rate5 = dot(spin, z4)
    rate6 = dot(spin, z5) - dot(z3, z5) * rate4

    signs = geometry.signs
    return signs[0] * rate1, signs[1] * rate2, signs[2] * rate3, signs[3] * rate4, signs[4] * rate5, signs[5] * rate6
