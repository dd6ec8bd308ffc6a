"""A rolling plot of the force at the tool."""

from __future__ import annotations

from collections import deque

import numpy as np
import viser

from puma560_common.trajectory import FloatArray

WINDOW = 10.0  # s

_MAX_DELAY = 2.0  # s
_MAX_SAMPLES = 10_000
_REDRAW_PERIOD = 0.1  # s
_COLOURS = {"x": "#d1495b", "y": "#2a9d6f", "z": "#29548c"}


class ForcePlot:
    def __init__(self, gui: viser.GuiApi) -> None:
        self._samples: deque[tuple[float, float, float, float]] = deque(maxlen=_MAX_SAMPLES)
        self._drawn_at = 0.0
        with gui.add_folder("Force at the tool"):
            self._plot = gui.add_uplot(
                data=self.columns(0.0),
                series=({"label": "s"}, *({"label": axis, "stroke": c, "width": 1.5} for axis, c in _COLOURS.items())),
                scales={"x": {"time": False, "range": (-WINDOW, 0.0)}},
                axes=({"label": "time, s"}, {"label": "force, N"}),
                legend={"live": False},
                padding=(12, 12, 0, 12),
                aspect=1.0,
            )

    def add(self, stamp: float, now: float, force: tuple[float, float, float]) -> None:
        """Messages arrive in bunches, so `stamp` places the sample, unless the sensor's clock is not ours."""
        time = stamp if 0.0 <= now - stamp < _MAX_DELAY else now
        self._samples.append((max(time, self._samples[-1][0]) if self._samples else time, *force))

    def draw(self, now: float) -> None:
        if abs(now - self._drawn_at) >= _REDRAW_PERIOD:
            self._drawn_at = now
            self._plot.data = self.columns(now)

    def columns(self, now: float) -> tuple[FloatArray, ...]:
        """Time from `now`, then x, y and z. Readings that are not finite are left out, and never shown as zero."""
        while self._samples and self._samples[0][0] < now - WINDOW:
            self._samples.popleft()
        rows = np.array(self._samples).reshape(-1, 4) - (now, 0.0, 0.0, 0.0)
        return tuple(np.ascontiguousarray(rows[np.isfinite(rows).all(axis=1)].T))
