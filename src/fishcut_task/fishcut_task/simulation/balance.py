"""Where an edge comes to rest between the tissue's force and the springs that carry it.

Nothing has mass, so nothing can ring: each step solves for the balance of forces. Vectors are along the blade's axes,
which are ahead of the edge, along the edge, and out of the flat.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from fishcut_task.board import Vector

Matrix = list[list[float]]
Load = Callable[[Vector], tuple[Vector, Matrix]]  # from the edge's travel to the force on it, and its stiffness

_TOLERANCE = 0.02  # N
_ATTEMPTS = 30


def balance(load: Load, springs: Matrix, unloaded: Vector, guess: Vector) -> tuple[Vector, Vector]:
    """The edge's travel, and the force on it. Without a force it would travel by `unloaded`."""
    found = _newton(load, springs, unloaded, guess)
    if found[0] > _TOLERANCE:  # a guess that lands deep in a bone can be a dead end
        found = min(found, _newton(load, springs, unloaded, (0.0, 0.0, 0.0)))
    return found[1]


def _newton(load: Load, springs: Matrix, unloaded: Vector, guess: Vector) -> tuple[float, tuple[Vector, Vector]]:
    """Also returns the force left over. A step that makes things worse is halved, since contacts come and go."""
    travel, least, step = guess, math.inf, (0.0, 0.0, 0.0)
    best = guess, step
    for _ in range(_ATTEMPTS):
        force, stiffness = load(travel)
        pull = times(springs, (travel[0] - unloaded[0], travel[1] - unloaded[1], travel[2] - unloaded[2]))
        left = force[0] - pull[0], force[1] - pull[1], force[2] - pull[2]
        if (size := math.hypot(*left)) < least:
            least, best = size, (travel, force)
            if size < _TOLERANCE:
                break
            step = _solve(springs, stiffness, left)
        else:
            step = step[0] / 2, step[1] / 2, step[2] / 2
        travel = best[0][0] + step[0], best[0][1] + step[1], best[0][2] + step[2]
    return least, best


def times(matrix: Matrix, vector: Vector) -> Vector:
    (a, b, c), (d, e, f), (g, h, i) = matrix
    x, y, z = vector
    return a * x + b * y + c * z, d * x + e * y + f * z, g * x + h * y + i * z


def _solve(springs: Matrix, stiffness: Matrix, force: Vector) -> Vector:
    """The travel at which the two together bear that force, by Cramer's rule."""
    (a, b, c), (d, e, f), (g, h, i) = springs
    (j, k, m), (n, o, p), (q, r, s) = stiffness
    a, b, c, d, e, f, g, h, i = a + j, b + k, c + m, d + n, e + o, f + p, g + q, h + r, i + s
    x, y, z = force
    first, second, third = e * i - f * h, f * g - d * i, d * h - e * g
    determinant = a * first + b * second + c * third
    return (
        (first * x + (c * h - b * i) * y + (b * f - c * e) * z) / determinant,
        (second * x + (a * i - c * g) * y + (c * d - a * f) * z) / determinant,
        (third * x + (b * g - a * h) * y + (a * e - b * d) * z) / determinant,
    )
