"""Where the fish lies across the board, from where on the edge its force acts."""

from __future__ import annotations

import math

import numpy as np

from fishcut_task.sensing.edge import MOST_GIVE, Feeling

_PERIOD = 0.02  # s between readings that count
_PIVOT = 0.2  # m along the board, about which a fish is taken to be turned
# Standard deviations before any touch: the place across, m; the slope; and the give, m/N.
_SPREAD = np.array([0.012, 0.05, 0.0003])
_WANDER = np.array([0.0005, 0.0, 0.0])  # the same, in a second
_ROUGHNESS = 0.002  # m; no fish is quite symmetric
_SURE = 2.5  # standard deviations


class MidLine:
    """A Kalman filter. The force acts on a straight line, which gives with the drag."""

    def __init__(self) -> None:
        self._mean, self._covariance = np.zeros(3), np.diag(_SPREAD**2)
        self._time = -math.inf
        self._across = self.slope = self.give = 0.0

    def across_at(self, along: float) -> float:
        return self._across + self.slope * (along - _PIVOT)

    def add(self, feeling: Feeling) -> None:
        if feeling.time - self._time < _PERIOD or not feeling.is_placed:
            return
        self._time = feeling.time
        row = np.array([1.0, feeling.along - _PIVOT, -feeling.drag])
        covariance = self._covariance + np.diag(_WANDER**2 * _PERIOD)
        reach = covariance @ row
        error = feeling.error + _ROUGHNESS * abs(feeling.drag) / math.hypot(feeling.ahead, feeling.flat)
        variance = row @ reach + error**2 + _ROUGHNESS**2
        gain, most = reach / variance, _SURE * math.sqrt(variance)  # one rib, felt to the side, must not count for much
        self._mean += gain * min(max(feeling.acts_at - row @ self._mean, -most), most)
        self._covariance = covariance - np.outer(gain, reach)
        self._across, self.slope, give = self._mean.tolist()
        self.give = min(max(give, 0.0), MOST_GIVE)
