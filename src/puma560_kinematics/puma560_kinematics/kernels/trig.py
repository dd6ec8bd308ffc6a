"""Trigonometry that the compiler can vectorise.

A call into the C library keeps a loop scalar, so compiled code uses the branch-free polynomials here, which are good
to about 2 units in the last place. Plain Python uses `math`.
"""

import math

import numpy as np

from puma560_common.jit import compiled_as, inline

TURN = 2 * math.pi

_TAN_EIGHTH_PI = math.sqrt(2) - 1
# pi/2 in two parts. The first has 31 bits, so its product with a count of quarter turns is exact up to 6e6 rad.
_HALF_PI_HIGH, _HALF_PI_LOW = 1.5707963267341256, 6.077100506506192e-11

# Coefficients, highest power first. The first is a Chebyshev fit of (atan(t)/t - 1)/t² in t², for |t| <= tan(pi/8).
_ATAN = (
    0.02275052699336167,
    -0.04483334622272886,
    0.05736332165907643,
    -0.06649613695291669,
    0.0769105515839315,
    -0.09090852557176049,
    0.11111109636534361,
    -0.1428571426609662,
    0.19999999999898407,
    -0.3333333333333325,
)
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, 0, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, 0, -1))


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for index in range(1, len(coefficients)):
        total = total * x + coefficients[index]
    return total


def _polynomial_atan2(y: float, x: float) -> float:
    steep = abs(y) > abs(x)
    small, large = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    # Measuring from the diagonal, where that is nearer, halves the polynomial's range at no further division.
    diagonal = small > _TAN_EIGHTH_PI * large
    numerator, denominator = (small - large, small + large) if diagonal else (small, large)
    t = numerator / (denominator + 1e-300)
    angle = t + t * (t * t) * _polynomial(_ATAN, t * t) + (math.pi / 4 if diagonal else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    angle = math.pi - angle if x < 0.0 else angle
    return math.copysign(angle, y)


def _polynomial_cos_sin(angle: float) -> tuple[float, float]:
    quarters = np.rint(angle * (2 / math.pi))
    r = (angle - quarters * _HALF_PI_HIGH) - quarters * _HALF_PI_LOW
    cos = 1.0 + (r * r) * _polynomial(_COS, r * r)
    sin = r + r * (r * r) * _polynomial(_SIN, r * r)
    quadrant = quarters - 4.0 * np.floor(quarters * 0.25)
    cos, sin = (-sin, cos) if (quadrant == 1.0) | (quadrant == 3.0) else (cos, sin)
    return (-cos, -sin) if quadrant >= 2.0 else (cos, sin)


@compiled_as(_polynomial_atan2)
def atan2(y: float, x: float) -> float:
    return math.atan2(y, x)


@compiled_as(_polynomial_cos_sin)
def cos_sin(angle: float) -> tuple[float, float]:
    return math.cos(angle), math.sin(angle)


@compiled_as(lambda angle, target: angle + TURN * np.rint((target - angle) * (1 / TURN)))
def nearest_turn(angle: float, target: float) -> float:
    """`angle`, plus the whole turns that bring it nearest to `target`."""
    return angle + TURN * round((target - angle) * (1 / TURN))


@inline
def direction(x: float, y: float) -> tuple[float, float]:
    """The cosine and sine of atan2(y, x), found without it."""
    square = x * x + y * y
    scale = 1.0 / math.sqrt(square + 1e-300)
    return (x * scale, y * scale) if square > 1e-200 else (1.0, 0.0)
