"""The three singularities, and the inverse of the Jacobian by substitution."""

import math

from puma560_common.kernels.jit import inline
from puma560_common.kernels.tuples import Joints, Vector
from puma560_common.kernels.vectors import cross, dot, mix, scale, subtract
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.kernels.forward import Chain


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
    wrist = chain.forearm[3]
    radial = subtract(wrist, geometry.base[3])
    if dot(radial, radial) < 1e-24:  # an arm with equal links and no offset folds onto its own shoulder
        radial = subtract(wrist, chain.elbow)
    return chain.axes[1], scale(1.0 / math.sqrt(dot(radial, radial)), radial), cross(chain.axes[5], chain.axes[4])


@inline
def _damped_quotient(speed: float, gain: float, band: float) -> float:
    """speed / gain, but inside the band the least-squares answer with a damping of band² - gain²."""
    return speed * gain / max(gain * gain, band * band, 1e-300)


@inline
def _arm_rates(geometry: Geometry, chain: Chain, velocity: Vector, band: float) -> Vector:
    """The rates of canonical joints 1 to 3 for a velocity of the wrist centre."""
    z0, z1, wrist = chain.axes[0], chain.axes[1], chain.forearm[3]
    x1, outwards, forearm = cross(z0, z1), subtract(wrist, geometry.base[3]), subtract(wrist, chain.elbow)
    reach, span = dot(outwards, x1), mix(1.0, outwards, -geometry.d3, z1)  # span lies in the arm's plane

    # Only joint 1 moves the wrist centre across the arm's plane. What it cannot do is dropped.
    rate1 = _damped_quotient(-dot(velocity, z1), reach, band)
    velocity = mix(1.0, velocity, -dot(velocity, z1) - reach * rate1, z1)

    # Only joint 3 changes its distance from the shoulder. What is dropped here lies a little across the plane too.
    radial = scale(1.0 / math.sqrt(dot(outwards, outwards) + 1e-300), outwards)
    radial_gain = dot(cross(z1, forearm), radial)
    rate3 = _damped_quotient(dot(velocity, radial), radial_gain, band)
    dropped = scale(dot(velocity, radial) - radial_gain * rate3, radial)
    rate1 += _damped_quotient(dot(dropped, z1), reach, band)

    # Joint 2 sweeps out what is left.
    left = subtract(subtract(velocity, dropped), mix(rate1 * geometry.d3, x1, rate3, cross(z1, forearm)))
    length = math.sqrt(dot(span, span) + 1e-300)
    return rate1, _damped_quotient(dot(cross(span, left), z1) / length, length, band), rate3


@inline
def solve_rates(
    geometry: Geometry, chain: Chain, point: Vector, linear: Vector, angular: Vector, arm_band: float, wrist_band: float
) -> Joints:
    """Joint rates for a twist of the last link at `point`: the arm moves the wrist centre, and the wrist does the rest.

    Each step divides one component of the twist by one gain, and only a gain inside its band is damped. Later steps
    take account of what earlier ones did, so every other component is still met exactly.
    """
    z0, z1, _, z3, z4, z5 = chain.axes
    velocity = subtract(linear, cross(angular, subtract(point, chain.forearm[3])))
    rate1, rate2, rate3 = _arm_rates(geometry, chain, velocity, arm_band)

    spin = subtract(angular, mix(rate1, z0, rate2 + rate3, z1))
    x5 = cross(z5, z4)
    rate4 = _damped_quotient(dot(spin, x5), dot(z3, x5), wrist_band)
    rate5 = dot(spin, z4)
    rate6 = dot(spin, z5) - dot(z3, z5) * rate4

    signs = geometry.signs
    return signs[0] * rate1, signs[1] * rate2, signs[2] * rate3, signs[3] * rate4, signs[4] * rate5, signs[5] * rate6
