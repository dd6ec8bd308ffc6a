"""A recipe: everything about a job that is known before the knife touches the fish."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from fishcut_task.board import MIN_LENGTH, START, Board
from fishcut_task.choices import RECIPE_FOLDER, RECIPES, STRATEGIES
from puma560_common.errors import InputError, suggest
from puma560_common.yaml_input import Section, read_yaml
from puma560_description import MODEL_NAMES, Model, load_model

FORMAT_VERSION = 1
MAX_STATIONS = 30
MIN_STATION_SPACING = 0.02
ARM_FORCE = 59.0  # N; about what the arm can hold at the tool


@dataclass(frozen=True)
class Station:
    """A place to probe for bone: metres along the board, and the knife's tilt there in radians."""

    along: float
    tilt: float


@dataclass(frozen=True)
class Speeds:
    travel: float
    descent: float
    flesh_fraction: float
    cut: float
    acceleration: float


@dataclass(frozen=True)
class Forces:
    flesh: float
    bone: float
    limit: float


@dataclass(frozen=True)
class Recipe:
    """Metres, radians, seconds and newtons. Heights are of the knife's tip above the board."""

    path: Path
    model: Model
    home: tuple[float, ...]
    strategy: str
    board: Board
    stations: tuple[Station, ...]
    knife_length: float
    travel_height: float
    lowest_height: float
    speeds: Speeds
    sensor: str
    sensor_timeout: float
    forces: Forces

    def tilt_at(self, along: float) -> float:
        stations = self.stations
        return float(np.interp(along, [station.along for station in stations], [station.tilt for station in stations]))


def load_recipe(name_or_path: str | os.PathLike[str], model: str = "") -> Recipe:
    """Read a shipped recipe or a YAML file. A `model`, by name or path, replaces the recipe's."""
    path = _find(os.fspath(name_or_path))
    document = read_yaml(path)
    document.format_version(FORMAT_VERSION)
    document.allow(
        *("format_version", "model", "home_deg", "strategy", "board", "stations"),
        *("knife", "heights", "speeds", "sensing", "forces"),
    )
    arm_model = load_model(model) if model else _model(document, path)
    knife = document.section("knife", optional=True).allow("length", "tilt_deg")
    heights = document.section("heights", optional=True).allow("travel", "lowest")
    sensing = document.section("sensing", optional=True).allow("source", "timeout")
    travel_height = heights.number("travel", 0.16, low=0.03, high=0.5, unit="m")
    stations = _stations(document, knife)
    return Recipe(
        path=path.resolve(),
        model=arm_model,
        home=_home(document, arm_model),
        strategy=document.text("strategy", STRATEGIES[0], choices=STRATEGIES),
        board=_board(document.section("board"), stations),
        stations=stations,
        knife_length=knife.number("length", 0.15, low=0.02, high=0.4, unit="m"),
        travel_height=travel_height,
        lowest_height=heights.number("lowest", 0.006, low=0.002, high=travel_height - 0.02, unit="m"),
        speeds=_speeds(document.section("speeds", optional=True)),
        sensor=sensing.text("source", "wrench", choices=("wrench", "contact")),
        sensor_timeout=sensing.number("timeout", 1.0, low=0.1, high=5.0, unit="s"),
        forces=_forces(document.section("forces", optional=True)),
    )


def _find(name_or_path: str) -> Path:
    if name_or_path in RECIPES:
        return RECIPE_FOLDER / f"{name_or_path}.yaml"
    path = Path(name_or_path)
    if not path.suffix and not path.exists():
        raise InputError(f"no such recipe or file; {suggest(name_or_path, RECIPES)}", name_or_path)
    return path


def _model(document: Section, recipe_path: Path) -> Model:
    name = document.text("model", "kang")
    if name in MODEL_NAMES:
        return load_model(name)
    path = recipe_path.parent / name
    if not path.is_file():
        raise document.error(f"{name[:40]!r} is no model and no file; {suggest(name, MODEL_NAMES)}", "model")
    return load_model(path)


def _home(document: Section, model: Model) -> tuple[float, ...]:
    if "home_deg" in document:
        return tuple(map(math.radians, document.numbers("home_deg", 6, low=-360, high=360, unit="degrees")))
    # Some tables put the tool up at zero. A half turn of the elbow is then the same home, with the tool down.
    points_up = model.link_frames(np.zeros(6))[-1][2, 2] > 0.0
    half_turn = math.pi if model.upper[2] >= math.pi else -math.pi
    return (0.0, 0.0, half_turn if points_up else 0.0, 0.0, 0.0, 0.0)


def _board(section: Section, stations: tuple[Station, ...]) -> Board:
    section.allow("position", "yaw_deg")
    x, y, z = section.numbers("position", 3, low=-5.0, high=5.0, unit="m")
    yaw = math.radians(section.number("yaw_deg", 0.0, low=-360, high=360, unit="degrees"))
    return Board((x, y, z), yaw, max(MIN_LENGTH, stations[-1].along - START))


def _stations(document: Section, knife: Section) -> tuple[Station, ...]:
    places = document.numbers("stations", low=0.0, high=5.0, unit="m")
    if not 2 <= len(places) <= MAX_STATIONS:
        raise document.error(f"expected 2 to {MAX_STATIONS} stations, not {len(places)}", "stations")
    for before, after in pairwise(places):
        if after - before < MIN_STATION_SPACING - 1e-9:
            cause = f"{after:g} must lie at least {MIN_STATION_SPACING:g} m beyond {before:g}, towards the tail"
            raise document.error(cause, "stations")
    if knife.is_list("tilt_deg"):
        tilts = knife.numbers("tilt_deg", len(places), low=-45, high=45, unit="degrees")
    else:
        tilts = (knife.number("tilt_deg", 0.0, low=-45, high=45, unit="degrees"),) * len(places)
    return tuple(Station(along, math.radians(tilt)) for along, tilt in zip(places, tilts, strict=True))


def _speeds(section: Section) -> Speeds:
    section.allow("travel", "descent", "flesh_fraction", "cut", "acceleration")
    return Speeds(
        travel=section.number("travel", 0.25, low=0.005, high=0.5, unit="m/s"),
        descent=section.number("descent", 0.1, low=0.005, high=0.5, unit="m/s"),
        flesh_fraction=section.number("flesh_fraction", 0.12, low=0.02, high=1.0),
        cut=section.number("cut", 0.04, low=0.002, high=0.2, unit="m/s"),
        acceleration=section.number("acceleration", 2.0, low=0.2, high=5.0, unit="m/s²"),
    )


def _forces(section: Section) -> Forces:
    section.allow("flesh", "bone", "limit")
    forces = Forces(
        flesh=section.number("flesh", 0.8, low=0.05, high=ARM_FORCE, unit="N"),
        bone=section.number("bone", 1.5, low=0.05, high=ARM_FORCE, unit="N"),
        limit=section.number("limit", 45.0, low=0.5, high=ARM_FORCE, unit="N"),
    )
    if forces.limit <= max(forces.flesh, forces.bone):
        raise section.error("must be above the forces that mean flesh and bone", "limit")
    return forces
