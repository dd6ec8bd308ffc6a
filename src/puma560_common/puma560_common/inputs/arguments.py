"""Checks of the numbers that a caller passes. Each returns plain floats, or raises `InputError` with the name."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from puma560_common.errors import InputError

MAX_COORDINATE = 100.0  # m or rad
ROUNDED_QUATERNION = 1e-2  # a quaternion whose length is this near to 1 is normalised


def number(value: Any, name: str, low: float, high: float) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"expected a number, not {value!r:.40}", name) from None
    if not low <= result <= high:
        raise InputError(f"{result:g} is outside the range {low:g} to {high:g}", name)
    return result


def vector(values: Any, name: str, count: int, largest: float = MAX_COORDINATE) -> tuple[float, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"expected {count} numbers, not {values!r:.40}", name)
    result = tuple([number(value, name, -largest, largest) for value in values])
    if len(result) != count:
        raise InputError(f"expected {count} numbers, not {len(result)}", name)
    return result


def unit_quaternion(values: Any) -> tuple[float, ...]:
    quaternion = vector(values, "quaternion", 4)
    length = math.hypot(*quaternion)
    if abs(length - 1.0) > ROUNDED_QUATERNION:
        raise InputError(f"its length is {length:.4g}, not 1", "quaternion")
    return tuple(part / length for part in quaternion) if abs(length - 1.0) > 1e-15 else quaternion
