"""The distance between two convex solids, by the method of Gilbert, Johnson and Keerthi (1988).

What is returned is always the width of a gap that was seen along some direction. So however the iteration fares, it
never says that two solids are further apart than they are.
"""

import math

from puma560_collision.kernels import layout
from puma560_common.kernels.jit import inline, lean_kernel
from puma560_common.kernels.tuples import Frame, Vector
from puma560_common.kernels.vectors import (
    Row,
    add,
    compose,
    cross,
    dot,
    frame_at,
    into,
    mix,
    out_of,
    scale,
    subtract,
    vector_at,
)

_CONVERGED = 1e-8  # m
_MOST_ITERATIONS = 40
_UNIT: Frame = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0), (0.0, 0.0, 0.0))


@inline
def _support(solid: Row, direction: Vector) -> Vector:
    """The point of a solid, less its ball, that lies furthest along `direction`."""
    x, y, z = direction
    rim = solid[layout.DISC] / math.sqrt(x * x + y * y + 1e-300) if solid[layout.DISC] > 0.0 else 0.0
    return (
        math.copysign(solid[layout.HALVES], x) + rim * x,
        math.copysign(solid[layout.HALVES + 1], y) + rim * y,
        math.copysign(solid[layout.HALVES + 2], z),
    )


@inline
def _beyond(solid: Row, point: Vector) -> Vector:
    """From the nearest point of a solid, less its ball, to `point`."""
    x, y, z = point
    x = math.copysign(max(abs(x) - solid[layout.HALVES], 0.0), x)
    y = math.copysign(max(abs(y) - solid[layout.HALVES + 1], 0.0), y)
    left = max(1.0 - solid[layout.DISC] / math.sqrt(x * x + y * y + 1e-300), 0.0) if solid[layout.DISC] > 0.0 else 1.0
    return left * x, left * y, math.copysign(max(abs(z) - solid[layout.HALVES + 2], 0.0), z)


@inline
def _facing_points(first: Row, second: Row, pose: Frame, direction: Vector) -> Vector:
    """From the first solid's point furthest along `direction` to the second's furthest against it."""
    own = _support(second, into(pose, direction))
    return subtract(subtract(pose[3], out_of(pose, own)), _support(first, direction))


@inline
def _nearest_on_edge(a: Vector, b: Vector) -> Vector:
    edge = subtract(b, a)
    return mix(1.0, a, min(max(-dot(a, edge) / (dot(edge, edge) + 1e-300), 0.0), 1.0), edge)


@lean_kernel
def _nearest_on_face(a: Vector, b: Vector, c: Vector) -> Vector:
    """The point of a triangle that is nearest the origin, given that it is not inside the edge from `b` to `c`."""
    normal = cross(subtract(b, a), subtract(c, a))
    area = dot(normal, normal)
    if area > 1e-30 and min(dot(cross(a, b), normal), dot(cross(b, c), normal), dot(cross(c, a), normal)) >= 0.0:
        return scale(dot(a, normal) / area, normal)
    one, other = _nearest_on_edge(a, b), _nearest_on_edge(a, c)
    return one if dot(one, one) <= dot(other, other) else other


@inline
def _holds_origin(a: Vector, b: Vector, c: Vector, d: Vector) -> bool:
    ab, cd = cross(a, b), cross(c, d)
    first, second, third, fourth = dot(b, cd), -dot(a, cd), dot(d, ab), -dot(c, ab)
    return min(first, second, third, fourth) > 1e-18 or max(first, second, third, fourth) < -1e-18


@lean_kernel
def _overlap(first: Row, second: Row, pose: Frame) -> float:
    """Minus the least push that parts two solids, of those along some likely directions. For boxes that is exact."""
    axis, centre = pose[2], pose[3]
    corner = subtract(centre, _support(first, centre))
    best = -math.inf
    for index in range(19):
        if index < 6:
            direction = _UNIT[index] if index < 3 else pose[index - 3]
        elif index < 15:
            direction = cross(_UNIT[index % 3], pose[(index - 6) // 3])
        elif index < 17:  # away from the first's axis, or its centre
            direction = (centre[0], centre[1], centre[2] if index == 15 else 0.0)
        else:  # away from the second's axis
            away = corner if index == 17 else centre
            direction = mix(1.0, away, -dot(away, axis), axis)
        length = math.sqrt(dot(direction, direction))
        if length > 1e-9:
            direction = scale(math.copysign(1.0, dot(direction, centre)) / length, direction)
            best = max(best, dot(direction, _facing_points(first, second, pose, direction)))
    return best


@lean_kernel
def _iterate(first: Row, second: Row, pose: Frame, nearest: Vector, least: float, enough: float) -> float:
    """`distance` less the balls. `pose` is the second solid's in the first, and `nearest` joins a point of each."""
    lower, upper = -math.inf, math.sqrt(dot(nearest, nearest))
    b = c = d = nearest
    for _ in range(_MOST_ITERATIONS):
        if upper < _CONVERGED:
            break
        a = _facing_points(first, second, pose, nearest)
        lower = max(lower, dot(a, nearest) / upper)
        if lower >= enough or 2.0 * (lower - least) >= max(upper - least, 0.0) or upper - lower < _CONVERGED:
            return lower
        if _holds_origin(a, b, c, d):
            break
        # Of the three faces at the new point, keep the nearest.
        before, kept = upper, (b, c)
        for face in ((b, c), (c, d), (d, b)):
            point = _nearest_on_face(a, face[0], face[1])
            if dot(point, point) < upper * upper:
                nearest, upper, kept = point, math.sqrt(dot(point, point)), face
        if upper >= before:
            break
        b, c, d = a, kept[0], kept[1]
    return lower if lower > 0.0 else max(lower, _overlap(first, second, pose))


@inline
def distance(shapes: Row, pair: Row, enough: float) -> float:
    """A pair's distance, with its bonus, where the links are placed; negative for an overlap.

    Under the pair's margin it is exact. Above, it may be too little, but is `enough` or half way to the truth.
    """
    first, second = shapes[int(pair[layout.LARGER])], shapes[int(pair[layout.SMALLER])]
    frame, link = frame_at(first, layout.POSE), frame_at(shapes[int(second[layout.LINK])], layout.PLACED)
    if first[layout.LINK] > 0.0:
        frame = compose(frame_at(shapes[int(first[layout.LINK])], layout.PLACED), frame)
    centre = into(frame, subtract(add(link[3], out_of(link, vector_at(second, layout.POSE + 9))), frame[3]))

    # Most pairs are settled by the sphere that holds the smaller solid.
    nearest, extra = _beyond(first, centre), pair[layout.BONUS] - first[layout.BALL]
    rough = math.sqrt(dot(nearest, nearest)) + extra - second[layout.RADIUS]
    if rough >= min(enough, pair[layout.MARGIN] + second[layout.RADIUS]) and dot(nearest, nearest) > 0.0:
        return rough
    x, y, z, _ = compose(link, frame_at(second, layout.POSE))
    pose = into(frame, x), into(frame, y), into(frame, z), centre
    extra -= second[layout.BALL]
    return _iterate(first, second, pose, nearest, pair[layout.MARGIN] - extra, enough - extra) + extra
