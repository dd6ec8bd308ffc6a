"""A recipe: everything about a job that is known before the knife touches the fish."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from fishcut_task.board import DOWN, MIN_LENGTH, START, WHOLE_FISH_LENGTH, WIDTH, Board
from fishcut_task.choices import JOBS, PORTIONS, RECIPE_FOLDER, RECIPES, SIDE, SLIT, STRATEGIES
from puma560_common.errors import InputError, suggest
from puma560_common.inputs.yaml_files import Section, read_yaml
from puma560_description import MODEL_NAMES, Model, load_model
from puma560_kinematics import Puma560, pose_from
from puma560_sensing.toolkit import Sensor, load_sensor

FORMAT_VERSION = 1
MAX_STATIONS = 30
MIN_STATION_SPACING = 0.02
ARM_FORCE = 59.0  # N; about what the arm can hold at the tool
BLADE_HOME = -0.06  # m along the board
MIN_EDGE = 0.1  # m
WRIST_CLEARANCE = 0.01  # m from the flange to the board's side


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
    slice: float = 0.0


@dataclass(frozen=True)
class Forces:
    flesh: float
    bone: float
    limit: float
    feed: float  # against the edge, at which the feed stops
    cut: float  # in all, that the feed is regulated to


@dataclass(frozen=True)
class Hold:
    """A clamp that takes up the board as far as `reach`, to that `height`."""

    reach: float = 0.025
    height: float = 0.06


@dataclass(frozen=True)
class Recipe:
    """Metres, radians, seconds and newtons. Heights are of a point's tip, or of a blade's edge, above the board."""

    path: Path
    job: str
    sides: int  # of each fish, a job for each
    model: Model
    home: tuple[float, ...]
    strategy: str
    board: Board
    hold: Hold | None  # None if nothing stands on the board
    tissue: Path | None  # only the simulator reads it
    stations: tuple[Station, ...]
    knife_length: float
    knife_heel: float  # 0 for the pointed knife of a slit
    knife_width: float  # from a blade's edge to its back
    states_width: bool  # or it is assumed
    travel_height: float
    lowest_height: float
    speeds: Speeds
    sensor: str
    sensor_timeout: float
    calibration: Sensor
    calibration_path: Path | None
    forces: Forces

    @property
    def has_blade(self) -> bool:
        return self.job != SLIT

    @property
    def edge_length(self) -> float:
        return self.knife_length - self.knife_heel

    def describe_station(self, along: float) -> str:
        number = 1 + [station.along for station in self.stations].index(along)
        return f"station {number} ({along * 1000:g} mm along the board)"

    def tilt_at(self, along: float) -> float:
        stations = self.stations
        return float(np.interp(along, [station.along for station in stations], [station.tilt for station in stations]))


_BLADE_SPEEDS = Speeds(travel=0.75, descent=0.2, flesh_fraction=0.4, cut=0.1, acceleration=5.0, slice=0.22)
_BLADE_FORCES = Forces(flesh=0.6, bone=2.5, limit=55.0, feed=10.0, cut=24.0)
_POINT_SPEEDS = Speeds(travel=0.25, descent=0.1, flesh_fraction=0.12, cut=0.04, acceleration=2.0)
_POINT_FORCES = Forces(flesh=0.8, bone=1.5, limit=45.0, feed=7.0, cut=21.0)


def load_recipe(name_or_path: str | os.PathLike[str], model: str = "") -> Recipe:
    """Read a shipped recipe or a YAML file. A `model`, by name or path, replaces the recipe's."""
    path = _find(os.fspath(name_or_path))
    document = read_yaml(path)
    document.format_version(FORMAT_VERSION)
    document.allow(
        *("format_version", "job", "sides", "model", "home_deg", "strategy", "board", "stations"),
        *("knife", "heights", "speeds", "sensing", "forces", "hold", "tissue"),
    )
    job = document.text("job", SLIT, choices=JOBS)
    blade = job != SLIT
    arm_model = load_model(model) if model else _model(document, path)
    knife = document.section("knife", optional=True)
    heights = document.section("heights", optional=True).allow("travel", "lowest")
    sensing = document.section("sensing", optional=True).allow("source", "timeout", "calibration")
    heel, length, width = _blade(knife) if blade else (*_point(knife), 0.0)
    travel_height = heights.number("travel", 0.14 if blade else 0.16, low=0.03, high=0.5, unit="m")
    stations = _stations(document, knife, job)
    board = _board(document.section("board"), stations, blade)
    calibration = _named_file(sensing, "calibration", path, "sensor file", "'puma560 calibrate sensor' writes one")
    recipe = Recipe(
        path=path.resolve(),
        job=job,
        sides=document.integer("sides", 1, low=1, high=2),
        model=arm_model,
        home=(),
        strategy=document.text("strategy", STRATEGIES[0], choices=STRATEGIES),
        board=board,
        hold=_hold(document, blade, travel_height),
        tissue=_named_file(document, "tissue", path, "tissue file", "every job writes one beside its report"),
        stations=stations,
        knife_length=length,
        knife_heel=heel,
        knife_width=width,
        states_width="width" in knife,
        travel_height=travel_height,
        lowest_height=heights.number(
            "lowest", 0.004 if blade else 0.006, low=0.002, high=travel_height - 0.02, unit="m"
        ),
        speeds=_speeds(document.section("speeds", optional=True), _BLADE_SPEEDS if blade else _POINT_SPEEDS),
        sensor=sensing.text("source", "wrench", choices=("wrench", "contact")),
        sensor_timeout=sensing.number("timeout", 1.0, low=0.1, high=5.0, unit="s"),
        calibration=load_sensor(calibration) if calibration else Sensor(),
        calibration_path=calibration,
        forces=_forces(document.section("forces", optional=True), _BLADE_FORCES if blade else _POINT_FORCES),
    )
    # The middle of the edge goes over the middle of the board, and the wrist is thicker than the blade is high.
    if blade and length < (least := board.width + 2 * WRIST_CLEARANCE - heel) - 1e-9:
        raise knife.error(f"puts the wrist over the board; with this heel it must be at least {least:g} m", "length")
    if recipe.sides > 1 and job != SIDE:
        raise document.error(f"only the job '{SIDE}' can cut a fish that has been turned over", "sides")
    if blade and recipe.sensor != "wrench":
        raise sensing.error(f"the job '{job}' tells bones apart by their force, so it needs a wrench", "source")
    return replace(recipe, home=_home(document, recipe))


def _find(name_or_path: str) -> Path:
    # A file whose name differs from a recipe's only by case is still that file.
    if name_or_path in RECIPES or (name_or_path.lower() in RECIPES and not Path(name_or_path).is_file()):
        return RECIPE_FOLDER / f"{name_or_path.lower()}.yaml"
    path = Path(name_or_path)
    if not path.suffix and not path.exists():
        raise InputError(f"no such recipe or file; {suggest(name_or_path, RECIPES)}", name_or_path)
    return path


def _model(document: Section, recipe_path: Path) -> Model:
    name = document.text("model", "kang")
    if name.lower() in MODEL_NAMES:
        return load_model(name)
    path = recipe_path.parent / name
    if not path.is_file():
        raise document.error(f"{name[:40]!r} is no model and no file; {suggest(name, MODEL_NAMES)}", "model")
    return load_model(path)


def _named_file(section: Section, key: str, recipe_path: Path, kind: str, advice: str) -> Path | None:
    if key not in section:
        return None
    path = (recipe_path.parent / section.text(key)).resolve()
    if not path.is_file():
        raise section.error(f"there is no {kind} {str(path)[-200:]}; {advice}", key)
    return path


def _point(knife: Section) -> tuple[float, float]:
    for key in ("heel", "width"):
        if key in knife:
            raise knife.error(f"only a flat blade has one; give 'job: {SIDE}' or 'job: {PORTIONS}'", key)
    return 0.0, knife.allow("length", "tilt_deg").number("length", 0.15, low=0.02, high=0.4, unit="m")


def _blade(knife: Section) -> tuple[float, float, float]:
    knife.allow("heel", "length", "width")
    heel = knife.number("heel", 0.025, low=0.005, high=0.3, unit="m")
    length = knife.number("length", 0.285, low=0.02, high=0.6, unit="m")
    if length - heel < MIN_EDGE:
        raise knife.error(f"must lie at least {MIN_EDGE:g} m beyond the heel, {heel:g}", "length")
    return heel, length, knife.number("width", 0.012, low=0.002, high=0.06, unit="m")


def _hold(document: Section, blade: bool, travel_height: float) -> Hold | None:
    """A slit's fish is headless, so only a blade's has a clamp unasked, and that is one which the travel clears."""
    if "hold" not in document:
        return Hold(height=min(Hold.height, travel_height - 0.01)) if blade else None
    if not document.is_section("hold"):
        return Hold() if document.text("hold", choices=("clamp", "none")) == "clamp" else None
    section = document.section("hold").allow("reach", "height")
    return Hold(
        section.number("reach", Hold.reach, low=START + 0.005, high=0.1, unit="m"),
        section.number("height", Hold.height, low=0.005, high=0.3, unit="m"),
    )


def _home(document: Section, recipe: Recipe) -> tuple[float, ...]:
    if "home_deg" in document:
        return tuple(map(math.radians, document.numbers("home_deg", 6, low=-360, high=360, unit="degrees")))
    if recipe.has_blade:
        return _blade_home(document, recipe)
    model = recipe.model
    # Some tables put the tool up at zero. A half turn of the elbow is then the same home, with the tool down.
    points_up = model.link_frames(np.zeros(6))[-1][2, 2] > 0.0
    half_turn = math.pi if model.upper[2] >= math.pi else -math.pi
    return (0.0, 0.0, half_turn if points_up else 0.0, 0.0, 0.0, 0.0)


def _blade_home(document: Section, recipe: Recipe) -> tuple[float, ...]:
    """Before the head end with the edge down, and the elbow up, so that the forearm comes down beside the board."""
    board, model = recipe.board, recipe.model
    tip = board.point(BLADE_HOME, recipe.travel_height, board.far_side * recipe.edge_length / 2)
    arm = Puma560.load(model, knife_length=recipe.knife_length)
    solutions = arm.ik(pose_from(position=tip, quaternion=board.blade_orientation(DOWN)), elbow="up")
    if not solutions:
        raise document.error(f"{model.name} cannot hold the blade across the head end of this board", "board")
    best = min(solutions, key=lambda solution: abs(solution.q[0]) + abs(solution.q[3]))
    return with_room_to_turn(recipe, best.q.tolist())


def with_room_to_turn(recipe: Recipe, joints: Sequence[float]) -> tuple[float, ...]:
    """Joint 6 has more than one turn. This takes that which leaves it most room half-way through a blade's job."""
    board, model = recipe.board, recipe.model
    middle = board.point(board.length / 2, recipe.travel_height, board.far_side * recipe.edge_length / 2)
    pose = pose_from(position=middle, quaternion=board.blade_orientation(1.5 * DOWN))
    half_way = Puma560.load(model, knife_length=recipe.knife_length).ik(pose, joints, False)
    q6 = half_way[0].q[5] if half_way else joints[5]
    return (*joints[:5], joints[5] - math.tau * round((q6 - (model.lower[5] + model.upper[5]) / 2) / math.tau))


def _board(section: Section, stations: tuple[Station, ...], blade: bool) -> Board:
    section.allow("position", "yaw_deg", "length", "width")
    last = stations[-1].along if stations else 0.0
    length = section.number(
        "length", WHOLE_FISH_LENGTH if blade else max(MIN_LENGTH, last - START), low=0.2, high=5.1, unit="m"
    )
    if length < last:
        raise section.error(f"ends before the last station, at {last:g} m", "length")
    x, y, z = section.numbers("position", 3, low=-5.0, high=5.0, unit="m")
    yaw = math.radians(section.number("yaw_deg", 0.0, low=-360, high=360, unit="degrees"))
    return Board((x, y, z), yaw, length, section.number("width", WIDTH, low=0.05, high=1.0, unit="m"))


def _stations(document: Section, knife: Section, job: str) -> tuple[Station, ...]:
    if job == SIDE:
        if "stations" in document:
            raise document.error(f"the job '{SIDE}' finds its own places; stations are for '{PORTIONS}'", "stations")
        return ()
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


def _speeds(section: Section, default: Speeds) -> Speeds:
    section.allow("travel", "descent", "flesh_fraction", "cut", "acceleration", *["slice"] * bool(default.slice))
    return Speeds(
        travel=section.number("travel", default.travel, low=0.005, high=0.8, unit="m/s"),
        descent=section.number("descent", default.descent, low=0.005, high=0.5, unit="m/s"),
        flesh_fraction=section.number("flesh_fraction", default.flesh_fraction, low=0.02, high=1.0),
        cut=section.number("cut", default.cut, low=0.002, high=0.2, unit="m/s"),
        acceleration=section.number("acceleration", default.acceleration, low=0.2, high=5.0, unit="m/s²"),
        slice=section.number("slice", default.slice, low=0.05, high=0.25, unit="m/s"),
    )


def _forces(section: Section, default: Forces) -> Forces:
    """Under a lower limit than the default, the budgets that are not given fall with it."""
    section.allow("flesh", "bone", "limit", "feed", "cut")
    limit = section.number("limit", default.limit, low=0.5, high=ARM_FORCE, unit="N")
    forces = Forces(
        flesh=section.number("flesh", default.flesh, low=0.05, high=ARM_FORCE, unit="N"),
        bone=section.number("bone", default.bone, low=0.05, high=ARM_FORCE, unit="N"),
        limit=limit,
        feed=section.number("feed", min(default.feed, limit / 3), low=1.0, high=ARM_FORCE, unit="N"),
        cut=section.number("cut", min(default.cut, limit / 2), low=1.0, high=ARM_FORCE, unit="N"),
    )
    if limit <= max(forces.flesh, forces.bone, forces.feed, forces.cut):
        raise section.error("must be above the other forces", "limit")
    return forces
