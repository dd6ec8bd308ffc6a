"""The speed profile, one phase of constant acceleration at a time.

Each phase speeds up as much as it may, unless it is on or above one of four straight lines in the plane of distance and
energy. Where no joint binds, the result is the published trapezoid, or the triangle if the move is short.
"""

import math

from puma560_common.kernels.jit import floats, inline, kernel
from puma560_common.kernels.tuples import Joints
from puma560_common.kernels.vectors import Row
from puma560_common.trajectory import FloatArray
from puma560_planner import layout
from puma560_planner.look_ahead.speed_ceiling import acceleration_terms

_HARDEST = 500.0  # m/s²; only binds where the joints barely move

Line = tuple[float, float, float]  # the energy here, the energy at the interval's end, and the limit behind it


@inline
def _allowed(row: Row, limits: Row, share: float, push: Joints, s: float, energy: float) -> tuple[float, float, int]:
    """The least and most acceleration that the joints allow from `s` on, and the limit behind the most."""
    least, most, limit = -_HARDEST, _HARDEST, layout.NOTHING
    for joint in range(6):
        for of_acceleration, of_energy in acceleration_terms(row, joint, s):
            if abs(of_acceleration) > 1e-9:
                middle = -(of_energy * energy + push[joint]) / of_acceleration
                spread = share * limits[joint] / abs(of_acceleration)
                least = max(least, middle - spread)
                if middle + spread < most:
                    most, limit = middle + spread, layout.ACCELERATION_LIMIT + joint
    return least, most, limit


@inline
def _lines(row: Row, s: float, override: float) -> tuple[Line, Line, Line, Line]:
    """Two lines that the goal wishes for, then two that the joints insist on."""
    cruise, done = (override * row[layout.SPEED]) ** 2, s / row[layout.LENGTH]
    wish = row[layout.WISH_START] * (1.0 - done) + row[layout.WISH_END] * done
    cap = row[layout.CAP_START] * (1.0 - done) + row[layout.CAP_END] * done
    brake = row[layout.BRAKE_START] * (1.0 - done) + row[layout.BRAKE_END] * done
    return (
        (cruise, cruise, float(layout.NOTHING)),
        (wish, row[layout.WISH_END], row[layout.WISH_LIMIT]),
        (cap, row[layout.CAP_END], row[layout.CAP_LIMIT]),
        (brake, row[layout.BRAKE_END], row[layout.BRAKE_LIMIT]),
    )


@inline
def _headroom(line: Line, energy: float, rest: float) -> float:
    """How far `energy` is under a line; exactly 0 if only rounding parts them."""
    here, end, _ = line
    return 0.0 if abs(here - energy) <= 1e-7 * here + 1e-12 * abs(end - here) / rest else here - energy


@inline
def _travel(speed: float, acceleration: float, distance: float, longest: float) -> tuple[float, float, float]:
    """The duration, length and final speed of a phase that ends after `distance`, at rest, or after `longest` s."""
    energy = speed * speed + 2.0 * acceleration * distance
    if energy <= 0.0:
        if speed == 0.0:
            return longest, 0.0, 0.0
        distance, energy = speed * speed / (-2.0 * acceleration), 0.0
    duration = 2.0 * distance / (speed + math.sqrt(energy))
    if duration <= longest:
        return duration, distance, math.sqrt(energy)
    return longest, (speed + acceleration * longest / 2.0) * longest, max(speed + acceleration * longest, 0.0)


@kernel
def next_phase(
    interval: FloatArray,
    accelerations: FloatArray,
    share: float,
    push: Joints,
    s: float,
    speed: float,
    override: float,
    longest: float,
) -> tuple[tuple[float, float, float], int]:
    """The duration, length and final speed of the phase that starts at `s`, and the joint limit that shaped it.

    The joints may use a `share` of their `accelerations`, of which an offset already takes `push`. A negative
    `override` brakes as hard as they allow. The phase ends with the interval, or after `longest` seconds.
    """
    row = floats(interval)
    rest, energy = row[layout.LENGTH] - s, speed * speed
    least, acceleration, limit = _allowed(row, floats(accelerations), share, push, s, energy)
    if override < 0.0:
        return _travel(speed, least if speed > 0.0 else 0.0, rest, longest), layout.NOTHING

    if row[layout.ACCELERATION] <= acceleration:
        acceleration, limit = row[layout.ACCELERATION], layout.NOTHING
    lines = _lines(row, s, override)
    for index in range(4):
        headroom = _headroom(lines[index], energy, rest)
        if headroom <= 0.0:
            along = (lines[index][1] - energy) / (2.0 * rest)
            wanted = along if headroom == 0.0 else -row[layout.ACCELERATION] if index < 2 else least
            if wanted < acceleration - 1e-6 * (index == 3):  # on a tie, no joint is to blame
                limit = int(lines[index][2])
            acceleration = min(acceleration, wanted)
    acceleration = max(acceleration, least)

    distance = rest
    for line in lines:
        headroom, closing = _headroom(line, energy, rest), 2.0 * acceleration - (line[1] - line[0]) / rest
        if headroom * closing > 0.0:
            distance = min(distance, headroom / closing)
    return _travel(speed, acceleration, distance, longest), limit
