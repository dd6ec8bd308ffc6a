"""Where the fish lies across the board, from where on the edge its force acts, and whether it stays there."""

from __future__ import annotations

import math

import numpy as np

from fishcut_task.sensing.edge import MOST_GIVE, Feeling

_PERIOD = 0.02  # s between readings that count
_PIVOT = 0.2  # m along the board, about which a fish is taken to be turned
# Standard deviations before any touch: the place across, m; the slope; the give, m/N; and the share that follows.
_SPREAD = np.array([0.012, 0.05, 0.0003, 0.15])
_WANDER = np.array([0.0005, 0.0, 0.0, 0.4])  # the same, in a second
_LEVER, _ROUGHNESS = 0.08, 0.002  # m: a force's error moves its place by this share of it; no fish is quite symmetric
_FOLLOWS, _SURE = 0.25, 2.5  # a share, and standard deviations


class MidLine:
    """A Kalman filter. The force acts on a straight line, which gives with the drag.

    If it also follows the blade's stroke, the fish slides with the blade, or reaches past an end of the edge.
    """

    def __init__(self) -> None:
        self._mean, self._covariance = np.zeros(4), np.diag(_SPREAD**2)
        self._time = -math.inf
        self._across = self.slope = self.give = 0.0
        self.follows_blade = False

    def across_at(self, along: float) -> float:
        return self._across + self.slope * (along - _PIVOT)

    def add(self, feeling: Feeling) -> None:
        force = math.hypot(feeling.ahead, feeling.flat)
        # A sensor that gives no torque, or gives it about another point, puts the force far beside the blade's middle.
        if feeling.time - self._time < _PERIOD or not (force > feeling.doubt and abs(feeling.acts_at) < 0.08):
            return
        self._time = feeling.time
        row = np.array([1.0, feeling.along - _PIVOT, -feeling.drag, feeling.across - self.across_at(feeling.along)])
        covariance = self._covariance + np.diag(_WANDER**2 * _PERIOD)
        reach = covariance @ row
        error = (_LEVER * feeling.doubt + _ROUGHNESS * abs(feeling.drag)) / force
        variance = row @ reach + error**2 + _ROUGHNESS**2
        gain, most = reach / variance, _SURE * math.sqrt(variance)  # one rib, felt to the side, must not count for much
        self._mean += gain * min(max(feeling.acts_at - row @ self._mean, -most), most)
        self._covariance = covariance - np.outer(gain, reach)
        self._across, self.slope, give, follows = self._mean.tolist()
        self.give = min(max(give, 0.0), MOST_GIVE)
        self.follows_blade = follows > _FOLLOWS + _SURE * math.sqrt(self._covariance[3, 3])
