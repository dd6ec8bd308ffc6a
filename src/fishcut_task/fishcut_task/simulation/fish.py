"""A fish's shape in its mid-plane: made from a seed, or read from a CSV file."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from puma560_common.csv_input import read_table
from puma560_common.errors import InputError
from puma560_common.trajectory import FloatArray

HALF_WIDTH = 0.05  # m; the knife misses a fish that is further to the side than this
MAX_ROWS = 20_000
MAX_SEED = 2**32 - 1
_VERTEBRAE = 58
_MIN_STEP_MM, _MAX_ALONG_MM, _MAX_SKIN_MM = 1e-6, 5000, 500
_METRES_BELOW = 2.0  # a whole column of smaller numbers is not in millimetres


@dataclass(frozen=True, eq=False)
class Fish:
    """Heights of the upper skin and of the bone's top above the board, in metres, linear between points."""

    name: str
    along: FloatArray
    skin: FloatArray
    bone: FloatArray

    def skin_at(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.along, self.skin, left=0.0, right=0.0)

    def bone_at(self, along: FloatArray) -> FloatArray:
        return np.interp(along, self.along, self.bone, left=0.0, right=0.0)


def parse_seed(seed_or_path: str) -> int | None:
    """The seed that a --fish option names, or None if it names a file."""
    if not (seed_or_path.isascii() and seed_or_path.removeprefix("-").isdigit()):
        return None
    if len(seed_or_path) > 20 or not 0 <= int(seed_or_path) <= MAX_SEED:
        raise InputError(f"a seed runs from 0 to {MAX_SEED}", f"fish {seed_or_path[:30]}")
    return int(seed_or_path)


def load_fish(seed_or_path: str) -> Fish:
    seed = parse_seed(seed_or_path)
    return read_fish(Path(seed_or_path)) if seed is None else random_fish(seed)


def random_fish(seed: int) -> Fish:
    """A salmon-like fish. Every figure here is an assumption; docs/cutting.md lists them."""
    random = np.random.default_rng(seed)
    length = random.uniform(0.4, 0.6)
    height = length * random.uniform(0.17, 0.215)
    from_head = np.linspace(0.0, length, round(length / 0.0005) + 1)

    # The body is highest about a third of the way back, and tapers to the tail.
    peak = random.uniform(0.28, 0.38)
    body = from_head / length - peak
    skin = height * np.where(body < 0.0, 1.0 - 0.35 * (body / peak) ** 2, 0.35 + 0.65 * np.exp(-5.0 * body**2))

    def wave(amplitude: float, wavelength: float) -> FloatArray:
        return amplitude * np.sin(math.tau * (from_head / wavelength + random.uniform()))

    backbone = random.uniform(0.46, 0.54) * skin + wave(random.uniform(0.0005, 0.003), random.uniform(0.15, 0.4))
    vertebrae = wave(random.uniform(0.0001, 0.0003), length / _VERTEBRAE)
    placement = random.uniform(-0.015, 0.015)
    return Fish(f"seed {seed}", from_head + placement, skin, backbone + vertebrae)


def read_fish(path: Path) -> Fish:
    """Read a CSV file with the columns along_mm, skin_mm and bone_mm."""
    rows = read_table(path, ("along_mm", "skin_mm", "bone_mm"), MAX_ROWS)
    if len(rows) < 2:
        raise InputError(f"a fish needs at least two rows, not {len(rows)}", str(path))
    before = -math.inf
    for line, (along, skin, bone) in rows:
        if cause := _row_error(along, skin, bone, before):
            raise InputError(cause, f"{path}:{line}")
        before = along
    along_mm, skin_mm, bone_mm = np.array([values for _, values in rows]).T
    for column, values in (("along_mm", along_mm), ("skin_mm", skin_mm)):
        if 0.0 < (largest := np.abs(values).max()) < _METRES_BELOW:
            cause = f"{column} never exceeds {largest:g}; if that is in metres, write {1000 * largest:g}"
            raise InputError(cause, f"{path}:{rows[np.abs(values).argmax()][0]}")
    return Fish(str(path), along_mm / 1000, skin_mm / 1000, bone_mm / 1000)


def _row_error(along: float, skin: float, bone: float, along_before: float) -> str:
    if along < along_before + _MIN_STEP_MM:
        return f"along_mm must increase from row to row, but {along:g} follows {along_before:g}"
    if abs(along) > _MAX_ALONG_MM:
        return f"along_mm is {along:g}, beyond the limit of {_MAX_ALONG_MM}"
    if not 0.0 <= skin <= _MAX_SKIN_MM:
        return f"skin_mm is {skin:g}, outside the range 0 to {_MAX_SKIN_MM}"
    if not 0.0 <= bone <= skin:
        return f"bone_mm is {bone:g}, but must lie between the board, 0, and the skin, {skin:g}"
    return ""
