"""Where a simulated fish comes from: a seed, or a CSV file."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from fishcut_task.choices import TURNED
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.seeded import headless_fish, whole_fish
from fishcut_task.simulation.turning import turned
from puma560_common.errors import InputError
from puma560_common.inputs.csv_files import read_table

MAX_ROWS = 20_000
MAX_SEED = 2**32 - 1
_PROFILE, _WIDTHS = ("along_mm", "skin_mm", "bone_mm"), ("width_mm", "bone_width_mm")
_MIN_STEP_MM, _MAX_ALONG_MM, _MAX_SKIN_MM, _MAX_WIDTH_MM = 1e-6, 5000, 500, 1000
_METRES_BELOW = 2.0  # a whole column of smaller numbers is not in millimetres


def parse_seed(seed_or_path: str) -> int | None:
    """The seed that a --fish option names, or None if it names a file."""
    if not (seed_or_path.isascii() and seed_or_path.removeprefix("-").isdigit()):
        return None
    if len(seed_or_path) > 20 or not 0 <= int(seed_or_path) <= MAX_SEED:
        raise InputError(f"a seed runs from 0 to {MAX_SEED}", f"fish {seed_or_path[:30]}")
    return int(seed_or_path)


def split_turned(source: str) -> tuple[str, bool]:
    """The seed or the file in a --fish option, and whether that fish is to lie on its cut."""
    return source.removesuffix(TURNED), source.endswith(TURNED)


def turned_source(fish: Fish) -> str:
    """The --fish option for the second side of that fish."""
    return split_turned(fish.name)[0].removeprefix("seed ") + TURNED


def next_source(fish: Fish) -> str:
    """That for the fish after it: the next seed, or the same file again."""
    source = split_turned(turned_source(fish))[0]
    seed = parse_seed(source)
    return source if seed is None else str((seed + 1) % (MAX_SEED + 1))


def load_fish(seed_or_path: str, *, for_blade: bool = False) -> Fish:
    """For a blade a seed gives a whole fish, and a file's widths count. A pointed knife meets only a profile."""
    whole, is_turned = split_turned(seed_or_path)
    if is_turned:
        return turned(load_fish(whole, for_blade=for_blade))
    seed = parse_seed(seed_or_path)
    if seed is None:
        return _read_fish(Path(seed_or_path), _WIDTHS if for_blade else ())
    return whole_fish(seed) if for_blade else headless_fish(seed)


def _read_fish(path: Path, optional: tuple[str, ...]) -> Fish:
    rows = read_table(path, _PROFILE, MAX_ROWS, optional)
    if len(rows) < 2:
        raise InputError(f"a fish needs at least two rows, not {len(rows)}", str(path))
    before = -math.inf
    for line, row in rows:
        if cause := _profile_error(row["along_mm"], row["skin_mm"], row["bone_mm"], before) or _width_error(row):
            raise InputError(cause, f"{path}:{line}")
        before = row["along_mm"]
    columns = {name: np.array([row[name] for _, row in rows]) for name in rows[0][1]}
    for column, values in columns.items():
        if column != "bone_mm" and 0.0 < (largest := np.abs(values).max()) < _METRES_BELOW:
            cause = f"{column} never exceeds {largest:g}; if that is in metres, write {1000 * largest:g}"
            raise InputError(cause, f"{path}:{rows[np.abs(values).argmax()][0]}")
    return Fish.from_profile(str(path), **{name.removesuffix("_mm"): values / 1000 for name, values in columns.items()})


def _width_error(row: dict[str, float]) -> str:
    for name in _WIDTHS:
        if not 0.0 <= row.get(name, 0.0) <= _MAX_WIDTH_MM:
            return f"{name} is {row[name]:g}, outside the range 0 to {_MAX_WIDTH_MM}"
    if row.get("bone_width_mm", 0.0) > row.get("width_mm", math.inf):
        return f"bone_width_mm is {row['bone_width_mm']:g}, more than the fish's width, {row['width_mm']:g}"
    return ""


def _profile_error(along: float, skin: float, bone: float, along_before: float) -> str:
    if along < along_before + _MIN_STEP_MM:
        return f"along_mm must increase from row to row, but {along:g} follows {along_before:g}"
    if abs(along) > _MAX_ALONG_MM:
        return f"along_mm is {along:g}, beyond the limit of {_MAX_ALONG_MM}"
    if not 0.0 <= skin <= _MAX_SKIN_MM:
        return f"skin_mm is {skin:g}, outside the range 0 to {_MAX_SKIN_MM}"
    if not 0.0 <= bone <= skin:
        return f"bone_mm is {bone:g}, but must lie between the board, 0, and the skin, {skin:g}"
    return ""
