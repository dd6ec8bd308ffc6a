"""One answer, for numbers given on the command line, as text or as JSON."""

from __future__ import annotations

import argparse
import dataclasses
import json
import sys
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import numpy as np

from puma560.kinematics.arguments import (
    JOINTS,
    components,
    given_checker,
    given_forms,
    given_labels,
    given_numbers,
    given_seed,
    source_arm,
    units,
    within_ranges,
)
from puma560_common import InputError, Refused
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES
from puma560_kinematics import Puma560, Solution
from puma560_kinematics.jumps import describe_jump_from_seed
from puma560_kinematics.poses import FORMS, POSE_FORMS, POSITION_FORMS, pose_from_numbers, pose_to_numbers
from puma560_kinematics.results import describe_miss

Answer = tuple[dict[str, Any], list[str]]  # for JSON, and as lines of text


def answer(arm: Puma560, args: argparse.Namespace, out: TextIO) -> int:
    if args.columns:
        raise InputError("is for a file, and not for numbers on the command line", "--columns")
    data, lines = {"fk": _fk, "ik": _ik, "jacobian": _jacobian}[args.kinematics](arm, args)
    if args.json:
        print(json.dumps({"model": arm.model.name, **data}, default=np.ndarray.tolist), file=out)
    elif data.get("failure"):
        raise Refused(f"no solution: {data['failure']['detail']}")
    else:
        print("\n".join(lines), file=out)
    return 1 if data.get("failure") else 0


def _fk(arm: Puma560, args: argparse.Namespace) -> Answer:
    q, source = _given_angles(args), source_arm(args)
    if source:
        q = source.convert(q, arm, tolerance=args.tolerance)
    pose = arm.fk(q)
    shown = {_key("q", args.deg): q / units(JOINTS, args.deg)}
    for form in args.forms or ("position", "quaternion", "rpy", "matrix"):
        numbers = pose_to_numbers(pose, [form]) / units(components([form]), args.deg)
        shown[_key(form, args.deg and bool(FORMS[form].angles))] = (
            numbers.reshape(3, 3) if form == "matrix" else numbers
        )
    out_of_range = _note_ranges(arm, q, args)
    data = {**shown, "pose": pose, "within_limits": not out_of_range, "out_of_range": out_of_range}
    return data, [line for name, numbers in shown.items() for line in _labelled(name, numbers)]


def _ik(arm: Puma560, args: argparse.Namespace) -> Answer:
    pose, seed = _given_pose(args), given_seed(args)
    solutions = arm.ik(pose, seed, not args.ignore_limits, avoid=given_checker(arm, args), **given_labels(args))
    if solutions and seed is not None and (jump := describe_jump_from_seed(arm, seed, solutions.q[0])):
        print(f"puma560: note: {jump}", file=sys.stderr)
    kept = solutions[: 1 if args.nearest or args.follow else 8]
    unit = units(JOINTS, args.deg)
    described = [
        {
            _key("q", args.deg): solution.q / unit,
            **{name: getattr(solution, name) for name in ("shoulder", "elbow", "wrist", "within_limits")},
            **{name: getattr(solution, name) for name in ("out_of_range", "singular", "free_direction", "miss")},
        }
        for solution in kept
    ]
    lines = [f"{'branch':18}" + "".join(f"{_key(name, args.deg):>12}" for name in JOINTS)]
    lines += [f"{solution.label:18}{_row(solution.q / unit)}  {_remarks(solution)}".rstrip() for solution in kept]
    return {"solutions": described, "failure": solutions.failure and dataclasses.asdict(solutions.failure)}, lines


def _jacobian(arm: Puma560, args: argparse.Namespace) -> Answer:
    q = _given_angles(args)
    _note_ranges(arm, q, args)
    standing = arm.singularities(q)
    shown = {"jacobian": arm.jacobian(q, args.frame)}
    if args.twist:
        shown |= dataclasses.asdict(arm.joint_rates(q, args.twist, args.frame))
    lines = [f"{'frame':18}{args.frame:>12}"]
    lines += [line for name, numbers in shown.items() for line in _labelled(name, numbers)]
    lines += [f"{name:18}{getattr(standing, name):12.6g}" for name in ("determinant", "manipulability")]
    singularities = {part: dataclasses.asdict(getattr(standing, part)) for part in ("shoulder", "elbow", "wrist")}
    for (part, singularity), unit, loss in zip(
        singularities.items(), ("m", "rad", "rad"), ("motion along", "motion along", "turning about"), strict=True
    ):
        direction = ", ".join(f"{number + 0.0:.3f}" for number in singularity["lost_direction"].round(3))
        lines.append(f"{part:18}{singularity['distance']:12.6f} {unit} from losing {loss} ({direction})")
    measures = {"determinant": standing.determinant, "manipulability": standing.manipulability}
    return {"frame": args.frame, **shown, **measures, "singularities": singularities}, lines


def _given_angles(args: argparse.Namespace) -> FloatArray:
    return given_numbers(args.input, JOINTS) * units(JOINTS, args.deg)


def _given_pose(args: argparse.Namespace) -> FloatArray:
    """INPUT holds whichever of the position and the quaternion no option has given."""
    forms = given_forms(args)
    if len(forms) == 2 and args.input:
        raise InputError(f"--{forms[0]} and --{forms[1]} give the whole pose, so {args.input[0][:40]} is one too many")
    kinds = [form in POSITION_FORMS for form in forms]
    missing = [form for form in POSE_FORMS if (form in POSITION_FORMS) not in kinds]
    numbers = [*given_numbers(args.input, components(missing)), *(x for form in forms for x in getattr(args, form))]
    forms = missing + forms
    return pose_from_numbers(numbers * units(components(forms), args.deg), forms)


def _note_ranges(arm: Puma560, q: FloatArray, args: argparse.Namespace) -> list[str]:
    names = [JOINT_NAMES[joint] for joint in np.flatnonzero(~within_ranges(arm, q))]
    if names:
        hint = "; for angles in degrees, pass --deg" if not args.deg and np.abs(q).max() > 2 * np.pi else ""
        print(f"puma560: note: out of range: {', '.join(names)}{hint}", file=sys.stderr)
    return names


def _remarks(solution: Solution) -> str:
    remarks = [f"out of range: {', '.join(solution.out_of_range)}"] if solution.out_of_range else []
    if solution.singular:
        remarks.append(f"singular: {', '.join(solution.singular)}")
    if (free := solution.free_direction) is not None:
        remarks.append(f"only q4 {'+' if free[5] < 0 else '-'} q6 is fixed")
    if any(solution.miss):
        remarks.append(describe_miss(solution.miss))
    return "; ".join(remarks)


def _key(name: str, degrees: bool) -> str:
    return f"{name}_deg" if degrees else name


def _labelled(name: str, numbers: FloatArray) -> Sequence[str]:
    return [f"{'' if index else name:18}{_row(row)}" for index, row in enumerate(np.atleast_2d(numbers))]


def _row(numbers: Iterable[float]) -> str:
    return "".join(f" {round(number, 6) + 0.0:11.6f}" for number in numbers)
