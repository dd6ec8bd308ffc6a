"""How noisy the force is, at rest and in motion, and over how long it must be averaged.

A longer mean is quieter and later. The shortest that is quiet enough is taken, so a hum gets one that spans its period.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from puma560_sensing.sensor_file import Sensor

WINDOWS = (0.0, 0.008, 0.012, 0.0167, 0.02, 0.025, 0.033, 0.04, 0.05, 0.06, 0.075, 0.1, 0.125, 0.15)  # s
QUIET = 0.11  # N; no more noise than this needs no mean
_PER_SECOND = 0.8  # N more that is borne for each second of the window, since a longer one slows every move
_ASSUMED_VIBRATION = 1.3  # N, until it is measured; as recorded on another make of arm
_ENOUGH_IF_QUIET, _ENOUGH = 0.18, 2.0  # s of motion
_KEPT = 2000  # readings
_QUANTILE, _DEVIATIONS = 0.8, 1.28  # a measure of spread that a few knocks do not change


class Noise:
    """Figures are standard deviations on the worst axis."""

    def __init__(self, sensor: Sensor) -> None:
        self.at_rest = sensor.noise_at_rest or 0.0
        self.in_motion = _ASSUMED_VIBRATION if sensor.noise_in_motion is None else sensor.noise_in_motion
        self.window = 0.0
        self.smoothed = max(self.at_rest, self.in_motion)  # what the mean over that leaves
        self.measured = False  # for long enough, in motion
        self._rest: deque[Sequence[float]] = deque(maxlen=_KEPT)
        self._motion: deque[Sequence[float]] = deque(maxlen=_KEPT)
        self._by_window: list[float] = []
        self._time_in_motion = self._due = 0.0

    def left_by(self, window: float) -> float:
        """By the mean over at least that long."""
        spreads = zip(WINDOWS, self._by_window, strict=False)
        return next((spread for own, spread in spreads if own >= window), self.smoothed)

    def add_at_rest(self, forces: Iterable[Sequence[float]]) -> None:
        """Readings in the air, less the load."""
        self._rest.extend(forces)
        if len(self._rest) >= 5:
            self.at_rest = float(np.std(self._rest, axis=0, ddof=1).max())

    def add_in_motion(self, forces: Sequence[Sequence[float]], period: float, least_window: float) -> None:
        self._motion.extend(forces)
        self._time_in_motion += len(forces) * period
        if self._time_in_motion >= max(self._due, _ENOUGH_IF_QUIET):
            self._due = self._time_in_motion + min(0.1 + self._time_in_motion / 4, 1.0)
            self._choose_window(period, least_window)

    def _choose_window(self, period: float, least: float) -> None:
        sums = np.cumsum([(0.0, 0.0, 0.0), *self._motion], axis=0)
        counts = [max(round(window / period), 1) for window in WINDOWS]
        counts = [count for count in counts if 4 * count < len(sums)] or [1]
        spreads = {}
        for count in set(counts):
            means = np.abs(sums[count:] - sums[:-count]) / count
            rank = int(_QUANTILE * (len(means) - 1))
            few = 1.0 + 2.0 * count / len(sums)  # few means, of which the load has taken some up, seem too quiet
            spreads[count] = few * float(np.partition(means, rank, axis=0)[rank].max()) / _DEVIATIONS
        self._by_window = [spreads[count] for count in counts]
        options = list(zip(WINDOWS, self._by_window, strict=False))
        options = [option for option in options if option[0] >= least] or options[-1:]
        # The present window is given some grace, so that the speeds do not change with every measurement.
        good = [
            (window, spread)
            for window, spread in options
            if spread <= (QUIET + _PER_SECOND * window) * (1.15 if window == self.window else 1.0)
        ]
        self.window, self.smoothed = good[0] if good else min(options, key=lambda option: option[1] + option[0] / 2)
        self.in_motion = self._by_window[0]
        self.measured |= self._time_in_motion >= _ENOUGH or self.in_motion <= 1.15 * QUIET
