"""Whether the edge spans the fish. If an end of it is inside, the middle of the cut follows half of each stroke."""

from __future__ import annotations

import math

import numpy as np

from fishcut_task.sensing.edge import LEVER, Feeling

_PERIOD, _MEMORY = 0.02, 2.0  # s between readings that count, and for how long they do
_FOLLOWS, _SURE = 0.25, 2.0  # a share of the stroke, and standard deviations
_LEAST_ERROR = 0.014  # m; a greater force is no better evidence, since it may be a bone's
_SPREAD = np.array([0.02, 1.0, 0.001])  # before any touch, of the place in m, that share, and the hold's give in m/N


class Span:
    """A least-squares fit of where the edge cuts, against the stroke and the drag."""

    def __init__(self) -> None:
        self._sums, self._time = np.zeros((3, 4)), -math.inf
        self.too_short = False

    def add(self, feeling: Feeling) -> None:
        is_clear = feeling.ahead > 1.5 * feeling.doubt and abs(feeling.cuts_at) < LEVER
        if feeling.time - self._time < _PERIOD or not is_clear:
            return
        self._time = feeling.time
        error = max(LEVER * feeling.doubt / feeling.ahead, _LEAST_ERROR)
        row = np.array([1.0, feeling.across, feeling.drag, feeling.cuts_at]) / error
        self._sums += np.outer(row[:3], row) - self._sums * _PERIOD / _MEMORY
        covariance = np.linalg.inv(self._sums[:, :3] + np.diag(_SPREAD**-2))
        self.too_short |= bool(covariance[1] @ self._sums[:, 3] > _FOLLOWS + _SURE * math.sqrt(covariance[1, 1]))
