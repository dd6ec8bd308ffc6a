"""Turning what callers pass into arrays, or into an error that names the argument, the item and the cause."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from puma560_common import InputError
from puma560_common.errors import suggest
from puma560_common.inputs.arguments import ROUNDED_QUATERNION
from puma560_common.trajectory import FloatArray
from puma560_kinematics.tolerances import EXACT_ROTATION, MAX_MAGNITUDE, ROUNDED_ROTATION


class BadValue(InputError):
    """An `InputError` with the `code` by which the services name it."""

    def __init__(self, code: str, cause: str, place: str) -> None:
        super().__init__(cause, place)
        self.code = code

    def __reduce__(self) -> tuple[type[BadValue], tuple[str, str, str]]:
        return BadValue, (self.code, self.cause, self.place)


def shaped(values: ArrayLike, name: str, shape: tuple[int, ...], *, batch: bool = False) -> FloatArray:
    """An array of floats of this shape or, if `batch`, perhaps a stack of them."""
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError, OverflowError):
        found = "something else"
    else:
        if array.shape == shape or (batch and array.shape[1:] == shape):
            return array
        found = f"one of shape {array.shape}"
    wanted = f"{shape} or {_stack_of(shape)}" if batch else f"{shape}"
    raise BadValue("wrong_length", f"expected an array of numbers of shape {wanted}, not {found}", name)


def stacked(values: ArrayLike, name: str, shape: tuple[int, ...]) -> FloatArray:
    array = shaped(values, name, shape, batch=True)
    if array.shape == shape:
        raise BadValue("wrong_length", f"expected shape {_stack_of(shape)}; for one, pass [{name[:-1]}]", name)
    return array


def finite(array: FloatArray, name: str) -> FloatArray:
    sound = np.abs(array) <= MAX_MAGNITUDE
    if not sound.all():
        index = _first(~sound)
        cause = f"is {array[index]:g}; expected a finite number within ±{MAX_MAGNITUDE:g}"
        raise BadValue("not_finite", cause, _place(name, index))
    return array


def numbers(values: ArrayLike, name: str, shape: tuple[int, ...], *, batch: bool = False) -> FloatArray:
    return finite(shaped(values, name, shape, batch=batch), name)


def within(value: float, name: str, low: float, high: float) -> float:
    number = float(numbers(value, name, ()))
    if not low <= number <= high:
        raise BadValue("bad_value", f"is {number:g}; expected {low:g} to {high:g}", name)
    return number


def choice(word: str, name: str, known: Collection[str]) -> str:
    if not isinstance(word, str) or word not in known:
        raise BadValue("bad_value", f"{repr(word)[:60]} is unknown; {suggest(str(word), known)}", name)
    return word


def quaternions(values: ArrayLike, name: str) -> FloatArray:
    """One unit quaternion or a stack of them. Those that are merely rounded are normalised."""
    array = numbers(values, name, (4,), batch=True)
    length = np.linalg.norm(array, axis=-1)
    wrong = np.abs(length - 1.0) > ROUNDED_QUATERNION
    if wrong.any():
        index = _first(wrong)
        kind = "the zero quaternion" if length[index] == 0 else f"a quaternion of length {length[index]:.4g}"
        raise BadValue("bad_quaternion", f"is {kind}; an orientation needs length 1", _place(name, index))
    return array / length[..., None]


def rotations(values: ArrayLike, name: str) -> FloatArray:
    """One rotation matrix or a stack of them. Those that are merely rounded give way to the nearest rotation."""
    array = numbers(values, name, (3, 3), batch=True)
    defect = np.abs(np.swapaxes(array, -1, -2) @ array - np.eye(3)).max(axis=(-1, -2))
    if (defect > ROUNDED_ROTATION).any():
        index = _first(defect > ROUNDED_ROTATION)
        cause = f"is no rotation: its columns miss being perpendicular unit vectors by {defect[index]:.3g}"
        raise BadValue("bad_rotation", cause, _place(name, index))
    mirrored = np.linalg.det(array) < 0
    if mirrored.any():
        raise BadValue("bad_rotation", "is no rotation but a reflection", _place(name, _first(mirrored)))
    if (defect > EXACT_ROTATION / 100).any():
        for _ in range(3):  # Newton's iteration for the polar factor squares the defect each time
            array = array @ (1.5 * np.eye(3) - 0.5 * np.swapaxes(array, -1, -2) @ array)
    return array


def transforms(values: ArrayLike, name: str, *, batch: bool = False) -> FloatArray:
    """A new array holding one exact rigid transform or, if `batch`, perhaps a stack of them."""
    array = numbers(values, name, (4, 4), batch=batch).copy()
    skewed = np.abs(array[..., 3, :] - (0.0, 0.0, 0.0, 1.0)).max(axis=-1) > 1e-6
    if skewed.any():
        cause = "is no rigid transform: its last row must be 0 0 0 1 (is it transposed?)"
        raise BadValue("bad_rotation", cause, _place(name, _first(skewed)))
    array[..., :3, :3] = rotations(array[..., :3, :3], name)
    array[..., 3, :] = (0.0, 0.0, 0.0, 1.0)
    return array


def _first(flags: ArrayLike) -> tuple[int, ...]:
    return tuple(int(index) for index in np.unravel_index(np.argmax(flags), np.shape(flags)))


def _place(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def _stack_of(shape: tuple[int, ...]) -> str:
    return f"(N, {', '.join(map(str, shape))})"
