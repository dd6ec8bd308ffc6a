"""Which flesh a blade has set free.

The fish is divided into cells, those that the edge went through are taken out, and what is no longer joined to the
board is free. So a strand that is thinner than a cell counts as torn. Volumes use the exact heights of skin and cut.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from fishcut_task.results.sweep import Sweep
from fishcut_task.simulation.fish import Fish
from puma560_common.trajectory import FloatArray

FINE, COARSE = 0.0005, 0.0015  # m; a cell's length and height, for the score and for a live view
CRUMB = 0.5e-6  # m³; less than this is no piece
_SLICE = 8  # a cell's width over its length; little changes along a straight edge
_WALL, _FOOT = 0.012, 0.0015  # m: within so far behind the skull, its wall comes down to so near the backbone
_MOST_CELLS = 30_000_000  # a larger fish gets larger cells


class Piece(NamedTuple):
    volume: float  # m³
    length: float  # m
    bottom: FloatArray  # for each column of the grid, the height of the piece's cut face; NaN beside it


@dataclass(frozen=True, eq=False)
class Carving:
    """The grid's columns stand at `along` by `across`, in the fish's frame. The pieces run from head to tail."""

    along: FloatArray
    across: FloatArray
    pieces: list[Piece]
    flesh_yield: float  # of the flesh above the bone's top
    share_of_side: float  # of the flesh above the mid-plane


def carve(sweep: Sweep, cell: float = FINE) -> Carving:
    fish = sweep.fish
    size = np.array([np.ptp(fish.along), fish.width.max() / _SLICE, fish.skin.max()])
    cell = max(cell, float(np.cbrt(size.prod() / _MOST_CELLS)))
    counts = np.maximum(np.ceil(size / cell), 1).astype(int)
    counts[1] |= 1  # so that a slice runs along the mid-line
    along = fish.along[0] + cell * (np.arange(counts[0]) + 0.5)
    across = _SLICE * cell * (np.arange(counts[1]) - counts[1] // 2)
    skin = fish.skin_over(along[:, None], across)
    half, centre = fish.skin_at(along) / 2, fish.bone_section(along)[0]
    middle = np.minimum(np.where(fish.bone_at(along) < half, centre, half)[:, None], skin)  # low, once it is turned
    over_bone = np.minimum(np.maximum(fish.bone_at(along)[:, None], middle), skin)
    flesh_from = np.clip(fish.bone_over(along[:, None], across), middle, skin)

    solid = cell * np.arange(counts[2]) < skin[..., None]
    kerf, cut_heights = _kerf(sweep, along, across, cell, solid)
    solid[kerf] = False
    labels, count = ndimage.label(solid)
    free = np.ones(count + 1, bool)
    free[0] = free[labels[:, :, 0]] = False
    # Above the cut, a cell of the kerf belongs with the cell over it.
    above = np.minimum(kerf[2] + 1, counts[2] - 1)
    whole = np.nonzero(free[labels])
    i, j, k = (np.concatenate(pair) for pair in zip(whole, kerf, strict=True))
    label = np.concatenate([labels[whole], labels[kerf[0], kerf[1], above]])
    low, high = np.concatenate([cell * whole[2], cut_heights]), np.minimum(cell * (k + 1), skin[i, j])

    def heights_above(level: FloatArray) -> FloatArray:
        return np.maximum(high - np.maximum(low, level[i, j]), 0.0) * free[label]

    def share_above(level: FloatArray) -> float:
        return min(float(heights_above(level).sum() / max(np.sum(skin - level), 1e-12)), 1.0)

    volumes = np.bincount(label, heights_above(flesh_from), count + 1) * _SLICE * cell**2
    pieces = []
    for number in np.flatnonzero(volumes >= CRUMB):
        own, bottom = label == number, np.full(skin.shape, np.nan)
        np.fmin.at(bottom, (i[own], j[own]), low[own])
        pieces.append((i[own].min(), Piece(float(volumes[number]), cell * float(np.ptp(i[own]) + 1), bottom)))
    in_order = [piece for _, piece in sorted(pieces, key=lambda entry: entry[0])]
    return Carving(along, across, in_order, share_above(over_bone), share_above(flesh_from))


def perfect_yield(fish: Fish) -> float:
    """Of a flat cut that starts at the foot of the skull's wall, and stays on the bone."""
    along = np.linspace(fish.along[0], fish.along[-1], 4001)
    area = fish.area_above_bone(along)
    behind = (along >= fish.skull_end) & (along < fish.skull_end + _WALL)
    foot = fish.bone_at(along[behind]) <= fish.bone_at(along[behind]).min() + _FOOT
    wall = along[behind][foot.argmax()] if fish.skull_end > along[0] else -np.inf
    return float(area[along > wall].sum() / area.sum())


def _kerf(
    sweep: Sweep, along: FloatArray, across: FloatArray, cell: float, solid: NDArray[np.bool_]
) -> tuple[tuple[NDArray[np.intp], ...], FloatArray]:
    """The indices of the cells that the edge went through, and its mean height in each."""
    lines = np.column_stack([sweep.along, sweep.height, sweep.slant, sweep.tilt, sweep.reach])
    near = (sweep.height < sweep.fish.skin.max() + 0.01) & np.isfinite(lines[:, -1])
    steps = np.flatnonzero(near[:-1] & near[1:])
    # Points closer together than the cells, so that none is skipped.
    parts = np.ceil(np.abs(lines[steps + 1] - lines[steps])[:, :2].max(axis=1, initial=0.0) / (0.4 * cell)).astype(int)
    start = np.repeat(steps, parts)
    share = (np.arange(len(start)) - np.repeat(np.cumsum(parts) - parts, parts) + 1) / np.repeat(parts, parts)
    points = lines[start] + share[:, None] * (lines[start + 1] - lines[start])
    x, z, slant, tilt, low, high = points.T[:, :, None]
    z = z + tilt * across
    i, k = np.floor((x + slant * across - along[0]) / cell + 0.5).astype(int), np.floor(z / cell).astype(int)
    j = np.broadcast_to(np.arange(len(across)), i.shape)
    cuts = (low <= across) & (across <= high) & (i >= 0) & (i < len(along)) & (k >= 0) & (k < solid.shape[2])
    cells, which = np.unique(np.ravel_multi_index((i[cuts], j[cuts], k[cuts]), solid.shape), return_inverse=True)
    return np.unravel_index(cells, solid.shape), np.bincount(which, z[cuts], len(cells)) / np.maximum(
        np.bincount(which, minlength=len(cells)), 1
    )
