"""Least squares over measured points, which leaves out the few that cannot belong."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from puma560_common import Refused
from puma560_common.trajectory import FloatArray

_BAD = 4.0  # times the median miss; with even noise, one row in ten million is so far out
_NEVER_BAD = 2e-4  # m
_MOST_BAD = 0.2  # of the rows
_STEP = 1e-6

Misses = Callable[[FloatArray], FloatArray]  # from the unknowns to each row's error, (N, 3), in m


class Fit(NamedTuple):
    values: FloatArray
    misses: FloatArray  # of each row, m
    kept: NDArray[np.bool_]

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.misses[self.kept] ** 2)))


def fit_points(misses: Misses, start: FloatArray) -> Fit:
    def solve(values: FloatArray, rows: NDArray[np.bool_], **options: object) -> tuple[FloatArray, FloatArray]:
        values = least_squares(lambda x: misses(x)[rows].ravel(), values, xtol=1e-12, gtol=1e-14, **options).x
        return values, np.linalg.norm(misses(values), axis=1)

    # Plain squares would spread one bad row over all the others. This nearly minimises the plain sum of the misses.
    values, lengths = solve(start, np.full(len(misses(start)), True), loss="soft_l1", f_scale=_NEVER_BAD)
    kept = lengths <= _limit(lengths, len(start), np.full(len(lengths), True))
    values, lengths = solve(values, kept)
    if (more := kept | (lengths <= _limit(lengths, len(start), kept))).sum() > kept.sum():
        kept, (values, lengths) = more, solve(values, more)
    if np.mean(~kept) > _MOST_BAD:
        raise Refused(f"{np.sum(~kept)} of the {len(kept)} rows do not fit with the others; measure again")
    return Fit(values, lengths, kept)


def error_gain(misses: Misses, fit: Fit, wanted: Misses) -> float:
    """How many times the noise of a measurement shows, rms, in the points that `wanted` makes of the values."""
    _, strengths, directions = np.linalg.svd(_slopes(lambda x: misses(x)[fit.kept], fit.values), full_matrices=False)
    if len(strengths) < len(fit.values):
        return np.inf
    effects = _slopes(wanted, fit.values) @ directions.T / np.maximum(strengths, 1e-12)
    return float(np.sqrt(np.sum(effects**2) / len(effects)))


def _limit(lengths: FloatArray, unknowns: int, rows: NDArray[np.bool_]) -> float:
    """A fit lies nearer to its own rows than the truth does, the more so the fewer they are."""
    spare = max(1.0 - unknowns / (3.0 * rows.sum()), 0.1)
    return max(_BAD * float(np.median(lengths[rows])) / spare, _NEVER_BAD)


def _slopes(function: Misses, values: FloatArray) -> FloatArray:
    steps = _STEP * np.eye(len(values))
    return np.array([(function(values + step) - function(values - step)).ravel() / (2.0 * _STEP) for step in steps]).T
