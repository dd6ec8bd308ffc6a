"""Trigonometry that the compiler can vectorise.

A call into the C library keeps a loop scalar, so compiled code uses the branch-free polynomials here, which are good
to about 2 units in the last place. Plain Python uses `math`.
"""

import math
from typing import Any

import numpy as np

from puma560_common.kernels.jit import compiled_as, inline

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
_SIN = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(8, 0, -1))


@inline
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule on the odd and the even powers side by side, which halves the wait for the result."""
    odd, even = coefficients[0], coefficients[1]
    for index in range(2, len(coefficients), 2):
        odd, even = odd * (x * x) + coefficients[index], even * (x * x) + coefficients[index + 1]
    return odd * x + even


@inline
def _nearest_compass_point(y: float, x: float) -> tuple[float, float]:
    """The multiple of pi/4 nearest to atan2(y, x), and the tangent of the angle that remains."""
    off_x_axis = abs(y) > _TAN_EIGHTH_PI * abs(x)
    u = math.copysign(1.0, x) if abs(x) >= _TAN_EIGHTH_PI * abs(y) else 0.0
    v = math.copysign(1.0, y) if off_x_axis else 0.0
    compass = math.copysign(math.pi / 2 - u * (math.pi / 4 if off_x_axis else math.pi / 2), y)
    return compass, (y * u - x * v) / (x * u + (y * v + 1e-300))


def _polynomial_arc_tangents(values: Any, count: int) -> None:
    # The processor overlaps the turns of two short loops better than those of one long one.
    for index in range(count):
        values[index], values[count + index] = _nearest_compass_point(values[count + index], values[index])
    for index in range(count):
        t = values[count + index]
        values[index] = (values[index] + t) + t * (t * t) * _polynomial(_ATAN, t * t)


def _polynomial_cos_sin(angle: float) -> tuple[float, float]:
    quarters = np.rint(angle * (2 / math.pi))
    r = (angle - quarters * _HALF_PI_HIGH) - quarters * _HALF_PI_LOW
    cos = 1.0 + (r * r) * _polynomial(_COS, r * r)
    sin = r + r * (r * r) * _polynomial(_SIN, r * r)
    quadrant = quarters - 4.0 * np.floor(quarters * 0.25)
    cos, sin = (-sin, cos) if (quadrant == 1.0) | (quadrant == 3.0) else (cos, sin)
    return (-cos, -sin) if quadrant >= 2.0 else (cos, sin)


@compiled_as(_polynomial_arc_tangents)
def arc_tangents(values: Any, count: int) -> None:
    """Given `count` cosines and then as many sines, replace the cosines by the angles. The sines are lost."""
    values[:count] = map(math.atan2, values[count : 2 * count], values[:count])


@compiled_as(_polynomial_cos_sin)
def cos_sin(angle: Any) -> tuple[Any, Any]:
    """Called from Python it takes an array too, and so does a formula that has no other use for `math`."""
    if type(angle) is np.ndarray:
        return np.cos(angle), np.sin(angle)
    return math.cos(angle), math.sin(angle)


@compiled_as(lambda angle, target: angle + TURN * np.rint((target - angle) * (1 / TURN)))
def nearest_turn(angle: float, target: float) -> float:
    """`angle`, plus the whole turns that bring it nearest to `target`."""
    return angle + TURN * round((target - angle) * (1 / TURN))
