"""Looking ahead: how fast the path may be taken at each place, so that every later limit can still be met.

This is the backward pass of reachability analysis (Pham and Pham, 2018). A joint's acceleration is
slope * acceleration + bend * energy. Over an interval that is a parabola, which lies within its three Bernstein
coefficients, so bounding those bounds it everywhere and not only at the interval's ends.
"""

import math

import numpy as np

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.vectors import Row
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.geometry import cubic

_UNBOUNDED = 400.0  # m²/s²
_BULGE = 1.008  # by how much a joint's speed may exceed, inside an interval, the limit that it keeps to at the ends


@inline
def acceleration_terms(row: Row, joint: int, s: float) -> tuple[tuple[float, float], ...]:
    """The coefficients for the rest of an interval, each as its factors of the acceleration and the energy at `s`."""
    length = row[layout.LENGTH]
    rest = length - s
    slope, bend, end_bend = cubic.slope(row, joint, s), cubic.bend(row, joint, s), cubic.bend(row, joint, length)
    end_slope = slope + rest * (bend + end_bend) / 2.0
    return (
        (slope, bend),
        (slope + 1.5 * rest * bend, (bend + end_bend) / 2.0),
        (end_slope + 2.0 * rest * end_bend, end_bend),
    )


@inline
def _speed_cap(row: Row, speeds: Row, share: float, s: float) -> tuple[float, int]:
    """The most energy that the joints' speed limits allow at `s`, and the limit that says so."""
    cap, limit = _UNBOUNDED, layout.NOTHING
    for joint in range(6):
        energy = (share * speeds[joint]) ** 2 / (cubic.slope(row, joint, s) ** 2 + 1e-30)
        if energy < cap:
            cap, limit = energy, layout.SPEED_LIMIT + joint
    return cap, limit


@inline
def _gather(row: Row, accelerations: Row, share: float, near: Row, far: Row) -> tuple[float, int]:
    """Write each coefficient as |near * start energy - far * end energy| <= 1, with both factors positive.

    Where a joint is turning back they have opposite signs. Such a coefficient becomes a plain bound on both energies,
    which is returned with its limit. What remains has one greatest solution.
    """
    bound, limit = _UNBOUNDED, layout.NOTHING
    per_energy = 0.5 / row[layout.LENGTH]
    for joint in range(6):
        allowed, terms = share * accelerations[joint], acceleration_terms(row, joint, 0.0)
        for term in range(3):
            of_end = terms[term][0] * per_energy / allowed
            of_start = terms[term][1] / allowed - of_end
            opposed = of_start * of_end < 0.0
            near[3 * joint + term], far[3 * joint + term] = (abs(of_start), abs(of_end)) if opposed else (0.0, 0.0)
            if not opposed and abs(of_start + of_end) * bound > 1.0:
                bound, limit = 1.0 / abs(of_start + of_end), layout.ACCELERATION_LIMIT + joint
    near[18] = far[18] = per_energy / row[layout.ACCELERATION]  # the move's own acceleration
    return bound, limit


@inline
def _braking_line(near: Row, far: Row, bound: float, bound_limit: int, end: float) -> tuple[float, float, int]:
    """The greatest energies at an interval's start and end, the latter at most `end`, and the limit that binds."""
    start, limit, end = bound, bound_limit, min(end, bound)
    for _ in range(19):
        start, gain, limit = bound, 0.0, bound_limit
        for term in range(19):
            if near[term] * start > 1.0 + far[term] * end:
                start, gain = (1.0 + far[term] * end) / near[term], far[term] / near[term]
                limit = layout.ACCELERATION_LIMIT + term // 3 if term < 18 else layout.NOTHING
        # From that start the end may be out of reach. Then lower both until the two constraints meet.
        lowered = end
        for term in range(19):
            excess = far[term] * end - near[term] * start - 1.0
            if excess > 1e-9 + 1e-14 * far[term] * end:
                lowered = min(lowered, end - excess / max(far[term] - near[term] * gain, excess / end))
        if lowered == end:
            break
        end = lowered
    return start, end, limit


@inline
def _steady_energy(near: Row, far: Row, bound: float) -> float:
    for term in range(18):
        bound = min(bound, 1.0 / (abs(near[term] - far[term]) + 1e-30))
    return bound


@kernel
def set_ceiling(table: FloatArray, joint_limits: FloatArray, speed_share: float, acceleration_share: float) -> None:
    """Fill in the CAP, BRAKE and STEADY columns, for a share of the joints' limits and a stop at the table's end."""
    limits = floats(joint_limits)
    speeds, accelerations = limits[layout.MAX_SPEED], limits[layout.MAX_ACCELERATION]
    near, far = floats(np.zeros(19)), floats(np.zeros(19))
    ahead, speed_ahead, limit_ahead = 0.0, 0.0, layout.NOTHING
    for index in range(len(table) - 1, -1, -1):
        row = floats(table[index])
        cap_start, cap_limit = _speed_cap(row, speeds, speed_share, 0.0)
        cap_end = _speed_cap(row, speeds, speed_share, row[layout.LENGTH])[0]
        cap_between = _speed_cap(row, speeds, speed_share * _BULGE, row[layout.LENGTH] / 2.0)[0]
        sag = min(2.0 * cap_between / (cap_start + cap_end), 1.0)
        cap_start, cap_end = sag * cap_start, sag * cap_end

        if row[layout.ENDS_AT_REST]:
            ahead, limit_ahead = 0.0, layout.NOTHING
        elif speed_ahead < row[layout.SPEED] and speed_ahead * speed_ahead < ahead:
            ahead, limit_ahead = speed_ahead * speed_ahead, layout.NOTHING
        bound, limit = _gather(row, accelerations, acceleration_share, near, far)
        start, end, limit = _braking_line(near, far, bound, limit, min(ahead, cap_end))
        if limit == layout.NOTHING:
            limit = cap_limit if cap_end < ahead else limit_ahead

        out = table[index]
        out[layout.CAP_START], out[layout.CAP_END], out[layout.CAP_LIMIT] = cap_start, cap_end, cap_limit
        out[layout.BRAKE_START], out[layout.BRAKE_END], out[layout.BRAKE_LIMIT] = start, end, limit
        out[layout.STEADY] = _steady_energy(near, far, bound)
        ahead, limit_ahead = (start, limit) if start < cap_start else (cap_start, cap_limit)
        speed_ahead = row[layout.SPEED]


@kernel
def set_wishes(table: FloatArray, joint_limits: FloatArray, acceleration_share: float, override: float) -> None:
    """Fill in the WISH columns, so that the tool need nowhere go faster than its move's speed times `override`.

    That takes slowing down before a slower move, and also before a place where a fast joint can only shed its speed if
    the tool gains some, as on the way out of a near miss of the wrist singularity.
    """
    accelerations = floats(joint_limits)[layout.MAX_ACCELERATION]
    near, far = floats(np.zeros(19)), floats(np.zeros(19))
    ahead = _UNBOUNDED
    for index in range(len(table) - 1, -1, -1):
        row = floats(table[index])
        cruise = (override * row[layout.SPEED]) ** 2
        start, end, limit = ahead + 2.0 * row[layout.ACCELERATION] * row[layout.LENGTH], ahead, layout.NOTHING
        wanted = min(ahead, cruise)
        if wanted < row[layout.BRAKE_END] and (wanted < cruise or cruise > row[layout.STEADY]):
            bound, bound_limit = _gather(row, accelerations, acceleration_share, near, far)
            line = _braking_line(near, far, bound, bound_limit, wanted)
            if wanted < cruise or line[0] < cruise:
                start, end, limit = line
        out = table[index]
        out[layout.WISH_START], out[layout.WISH_END], out[layout.WISH_LIMIT] = start, end, limit
        ahead = min(start, cruise)


@kernel
def steady_limits(table: FloatArray, joint_limits: FloatArray, speed: float) -> tuple[float, int, float, int]:
    """One speed, at most `speed`, and one acceleration that are safe together all along a table, each with its limit.

    Bends get up to half of a joint's acceleration; with a speed that is never exceeded, the rest is the path's.
    """
    limits = floats(joint_limits)
    speeds, accelerations = limits[layout.MAX_SPEED], limits[layout.MAX_ACCELERATION]
    energy, speed_limit = speed * speed, layout.NOTHING
    for index in range(len(table)):
        row = floats(table[index])
        for s in (0.0, row[layout.LENGTH]):
            cap, limit = _speed_cap(row, speeds, 0.97, s)
            if cap < energy:
                energy, speed_limit = cap, limit
            for joint in range(6):
                if abs(cubic.bend(row, joint, s)) * energy > accelerations[joint] / 2.0:
                    energy = accelerations[joint] / 2.0 / abs(cubic.bend(row, joint, s))
                    speed_limit = layout.ACCELERATION_LIMIT + joint
    acceleration, acceleration_limit = math.inf, layout.NOTHING
    for index in range(len(table)):
        row = floats(table[index])
        for joint in range(6):
            for of_acceleration, of_energy in acceleration_terms(row, joint, 0.0):
                spare = 0.95 * accelerations[joint] - abs(of_energy) * energy
                if abs(of_acceleration) * acceleration > spare:
                    acceleration, acceleration_limit = spare / abs(of_acceleration), layout.ACCELERATION_LIMIT + joint
    return math.sqrt(energy), speed_limit, acceleration, acceleration_limit
