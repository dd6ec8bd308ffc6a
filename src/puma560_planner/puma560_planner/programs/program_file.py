"""Reading a motion program from YAML."""

from __future__ import annotations

import dataclasses
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from puma560_collision.scene_file import KEYS as SCENE_KEYS
from puma560_collision.scene_file import read_orientation, read_point, read_scene
from puma560_common.inputs.yaml_files import Section, read_yaml
from puma560_description import JOINT_NAMES, MODEL_NAMES
from puma560_description.urdf import MAX_KNIFE_LENGTH
from puma560_kinematics import Puma560
from puma560_planner.moves import MAX_MOVES, OPTION_RANGES, Arc, JointMove, Line, Move, SemicircleUp, Travel
from puma560_planner.settings import MAX_BOXES, NUMBERS, Box, PlannerSettings

FORMAT_VERSION = 1

_KINDS: dict[str, type[Move]] = {
    "line": Line,
    "arc": Arc,
    "semicircle_up": SemicircleUp,
    "joint": JointMove,
    "travel": Travel,
}
_DEFAULTS = (
    "speed",
    "acceleration",
    "angular_speed",
    "angular_acceleration",
    "joint_speed",
    "joint_acceleration",
    "travel_timeout",
    "travel_clearance",
)
_UNITS = {"speed": "m/s", "acceleration": "m/s²", "blend": "m", "travel_clearance": "m"}
_IN_DEGREES = {"joints": "joints_deg", "quaternion": "rpy_deg"}
_FURTHEST = 10.0  # m; so that millimetres are noticed
_WIDEST = 3.0 * math.pi  # rad; so that degrees are


@dataclass(frozen=True)
class Program:
    arm: Puma560
    settings: PlannerSettings
    start: tuple[float, ...]
    moves: list[Move]
    places: list[str]  # the file and line of each move


def read_program(path: str | os.PathLike[str]) -> Program:
    """Raises `InputError` with the file, line and key."""
    root = read_yaml(path)
    root.format_version(FORMAT_VERSION)
    root.allow(
        "format_version",
        "model",
        "knife_length",
        "rate",
        "defaults",
        "floor",
        "keep_out",
        "start",
        "moves",
        *SCENE_KEYS,
    )
    arm = _arm(root, Path(path).parent)
    entries = root.sections("moves", max_count=MAX_MOVES)
    if not entries:
        raise root.error("expected at least one move", "moves")
    start = _start(root.section("start"), arm) if "start" in root else (0.0,) * 6
    return Program(
        arm, _settings(root), start, [_move(entry) for entry in entries], [entry.place() for entry in entries]
    )


def _arm(root: Section, folder: Path) -> Puma560:
    model = root.text("model", "kang")
    if model.lower().endswith((".yaml", ".yml")):
        model = os.fspath(folder / model)
    else:
        root.text("model", model, choices=MODEL_NAMES)
    return Puma560.load(model, knife_length=root.number("knife_length", 0.0, low=0.0, high=MAX_KNIFE_LENGTH, unit="m"))


def _settings(root: Section) -> PlannerSettings:
    defaults = root.section("defaults", optional=True).allow(*_DEFAULTS)
    values: dict[str, Any] = {name: _number(defaults, name, NUMBERS[name][1]) for name in defaults.names()}
    if "rate" in root:
        values["rate"] = _number(root, "rate", NUMBERS["rate"][1])
    if "floor" in root:
        values["floor"] = root.number("floor", low=-_FURTHEST, high=_FURTHEST, unit="m")
    boxes = root.sections("keep_out", max_count=MAX_BOXES) if "keep_out" in root else []
    keep_out = [
        box.allow("lower", "upper").build(Box, lower=read_point(box, "lower"), upper=read_point(box, "upper"))
        for box in boxes
    ]
    return PlannerSettings(**values, keep_out=tuple(keep_out), scene=read_scene(root), lead=0.0)


def _start(section: Section, arm: Puma560) -> tuple[float, ...]:
    q = _joints(section.allow("joints", "joints_deg"))
    for name, angle, lower, upper in zip(JOINT_NAMES, q, arm.model.lower, arm.model.upper, strict=True):
        if not lower - 1e-9 <= angle <= upper + 1e-9:
            angle, lower, upper = map(math.degrees, (angle, lower, upper))
            raise section.error(f"{name} at {angle:g}° is outside its range of {lower:g}° to {upper:g}°")
    return q


def _move(entry: Section) -> Move:
    names = entry.names()
    if len(names) > 1 and names[0] in _KINDS:
        raise entry.error(f"indent this under '{names[0]}', or begin a new move with '-'", names[1])
    if not entry.allow(*_KINDS).names():
        raise entry.error(f"expected one of: {', '.join(_KINDS)}")
    kind, section = _KINDS[names[0]], entry.section(names[0])
    fields = [field.name for field in dataclasses.fields(kind)]
    section.allow(*fields, *(other for field, other in _IN_DEGREES.items() if field in fields))

    values = _target(section, kind, fields)
    for name in OPTION_RANGES.keys() & set(section.names()):
        values[name] = _number(section, name, OPTION_RANGES[name], in_metres="joints" not in fields or name == "blend")
    move: Move = section.build(kind, **values)  # type: ignore[assignment]
    return move


def _target(section: Section, kind: type[Move], fields: list[str]) -> dict[str, Any]:
    if kind is Travel and not section.one_of("joints", "joints_deg", "position"):
        raise section.error("expected one of: joints, joints_deg, position")
    values = read_orientation(section)
    if "joints" in fields and "position" not in section:
        if values:
            raise section.error("goes with a position, not with joints", section.one_of("quaternion", "rpy_deg"))
        return {"joints": _joints(section)}
    values |= {name: read_point(section, name) for name in ("via", "position") if name in fields}
    return values | ({"independent": section.flag("independent", False)} if "independent" in fields else {})


def _joints(section: Section) -> tuple[float, ...]:
    if section.one_of("joints", "joints_deg") != "joints":
        return tuple(map(math.radians, section.numbers("joints_deg", 6, low=-1000.0, high=1000.0)))
    q = section.numbers("joints", 6)
    if max(map(abs, q)) > _WIDEST:
        raise section.error("these are too large for radians; for degrees, write joints_deg", "joints")
    return q


def _number(section: Section, key: str, limits: tuple[float, float], *, in_metres: bool = True) -> float:
    return section.number(key, low=limits[0], high=limits[1], unit=_UNITS.get(key, "") if in_metres else "")
