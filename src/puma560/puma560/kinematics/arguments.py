"""From the command line's arguments to the library's."""

from __future__ import annotations

import argparse
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from puma560_collision import load_scene
from puma560_common import InputError
from puma560_common.trajectory import FloatArray
from puma560_kinematics import Puma560, checks
from puma560_kinematics.poses import FORMS, POSE_FORMS, pose_from_numbers
from puma560_kinematics.tables.vocabulary import ANGLES
from puma560_kinematics.tables.vocabulary import JOINTS as JOINTS

if TYPE_CHECKING:
    from puma560_collision import CollisionChecker

_ROUNDED_JOINT = 5e-6  # rad; the most that five decimals can add


def file_named(words: Sequence[str]) -> str:
    """The file that INPUT names, or "" if it holds numbers."""
    if len(words) != 1 or _numbers(words) is not None:
        return ""
    return "/dev/stdin" if words[0] == "-" else words[0]


def given_numbers(words: Sequence[str], names: Sequence[str]) -> FloatArray:
    numbers = _numbers(words)
    if numbers is None or len(numbers) != len(names):
        found = " ".join(words)[:100] or "nothing"
        raise InputError(f"expected {len(names)} numbers ({' '.join(names)}) or one CSV file, not {found}")
    for name, number in zip(names, numbers, strict=True):
        checks.numbers(number, name, ())
    return np.array(numbers)


def _numbers(words: Sequence[str]) -> list[float] | None:
    """Commas and brackets may separate the numbers, as in a list pasted from a program."""
    try:
        return [float(word) for word in " ".join(words).translate(str.maketrans(",[]()", "     ")).split()]
    except ValueError:
        return None


def components(forms: Sequence[str]) -> list[str]:
    return [name for form in forms for name in FORMS[form].components]


def units(names: Sequence[str], degrees: bool) -> FloatArray:
    """For each component, the size in metres or radians of the unit in which the user reads and writes it."""
    return np.array([math.pi / 180 if degrees and name in ANGLES else 1.0 for name in names])


def load_arm(args: argparse.Namespace) -> Puma560:
    base, tool = _mounting(args.base, "--base"), _mounting(args.tool, "--tool")
    return Puma560.load(args.model, base, tool, knife_length=args.knife_length)


def _mounting(numbers: list[float] | None, flag: str) -> FloatArray | None:
    try:
        return None if numbers is None else pose_from_numbers(numbers, POSE_FORMS)
    except InputError as error:
        raise InputError(str(error), flag) from None


def given_seed(args: argparse.Namespace) -> FloatArray | None:
    return None if args.seed is None else checks.numbers(args.seed, "--seed", (6,)) * units(JOINTS, args.deg)


def given_forms(args: argparse.Namespace) -> list[str]:
    """Those of `ik`'s options for a position and an orientation that were used."""
    return [form for form in FORMS if getattr(args, form) is not None]


def given_labels(args: argparse.Namespace) -> dict[str, str | None]:
    return {"shoulder": args.shoulder, "elbow": args.elbow, "wrist": args.wrist}


def given_checker(arm: Puma560, args: argparse.Namespace) -> CollisionChecker | None:
    return arm.checker(load_scene(args.scene) if args.scene else None) if args.clear or args.scene else None


def source_arm(args: argparse.Namespace) -> Puma560 | None:
    """The arm whose angles `fk` is given, if that is not the one it works on."""
    return Puma560.load(args.from_model) if args.from_model else None


def within_ranges(arm: Puma560, q: FloatArray) -> NDArray[np.bool_]:
    """For each angle. A range's end still counts after a trip through degrees and decimals."""
    return (arm.model.lower - _ROUNDED_JOINT <= q) & (q <= arm.model.upper + _ROUNDED_JOINT)
