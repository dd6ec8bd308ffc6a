"""Joint angles of one model as those of another that describes the same arm."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from puma560_common import Refused
from puma560_common.trajectory import FloatArray
from puma560_description import Model
from puma560_kinematics.geometry import Geometry
from puma560_kinematics.reduction import reduce_model

_TURN = 2 * math.pi
_LENGTHS = {"a2": "upper arm", "a3": "elbow offset", "d3": "shoulder offset", "d4": "forearm"}
# The canonical wrist can be laid on a real one in two ways: signs and shifts of the canonical angles for each.
_WRIST_PLACEMENTS = (
    (np.ones(6), np.zeros(6)),
    (np.array([1.0, 1.0, 1.0, 1.0, -1.0, 1.0]), np.array([0.0, 0.0, 0.0, math.pi, 0.0, math.pi])),
)


def convert_angles(q: FloatArray, source: Model, target: Model, tolerance: float) -> FloatArray:
    old, new = (reduce_model(model, np.eye(4), np.eye(4)) for model in (source, target))
    if difference := _difference(old, new, tolerance):
        raise Refused(f"{source.name} and {target.name} are not the same arm: {difference}")
    old_middle, new_middle = (source.lower + source.upper) / 2, (target.lower + target.upper) / 2

    # Every map here gives the same pose. The one that carries the ranges onto each other moves the same way too.
    maps = []
    for mirror, half_turns in _WRIST_PLACEMENTS:
        sign = mirror * old.signs * new.signs
        shift = (mirror * old.offsets + half_turns - new.offsets) * new.signs
        maps.append((sign, shift + _TURN * np.round((new_middle - sign * old_middle - shift) / _TURN)))
    sign, shift = min(maps, key=lambda map_: np.abs(map_[0] * old_middle + map_[1] - new_middle)[:5].sum())

    converted = sign * q + shift
    turned = converted + _TURN * np.sign(new_middle - converted)
    return np.where(_in_range(turned, target) & ~_in_range(converted, target), turned, converted)


def _in_range(q: FloatArray, model: Model) -> NDArray[np.bool_]:
    return (model.lower <= q) & (q <= model.upper)


def _difference(old: Geometry, new: Geometry, tolerance: float) -> str:
    if old.a3 * new.a3 < 0 and abs(old.a3 - new.a3) > tolerance:
        return "one is the mirror image of the other, with its elbow offset on the other side"
    differences = [
        f"the {name} is {abs(getattr(old, key)) * 1000:.6g} mm against {abs(getattr(new, key)) * 1000:.6g} mm"
        for key, name in _LENGTHS.items()
        if abs(getattr(old, key) - getattr(new, key)) > tolerance + 1e-12
    ]
    return ", ".join(differences)
