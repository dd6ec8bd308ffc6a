"""What a ride leaves in the cutter's memory, by which it knows the same cut again.

A fillet that still lies in place rubs the blade as much as tender flesh resists it. So no force tells an old cut from a
new one, except beside that of the same fish a moment before.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from fishcut_task.board import BoardPoint

_SAME_PLACE, _SAME_HEIGHT = 0.008, 0.0015  # m: of a ride's start, and its median difference in height
_LIGHTER = 0.8


@dataclass
class Imprint:
    track: list[tuple[float, float]] = field(default_factory=list)  # places and heights
    work: float = 0.0  # J that slicing took
    stroke: float = 0.0  # m of it
    _across: float | None = None

    def add(self, edge: BoardPoint, drag: float) -> None:
        way, self._across = 0.0 if self._across is None else abs(edge.across - self._across), edge.across
        self.work, self.stroke = self.work + abs(drag) * way, self.stroke + way

    def retraces(self, earlier: Imprint) -> bool:
        """A slower job does more work with less drag, so only an old cut lowers both."""
        now, then = np.array(self.track), np.array(earlier.track)
        apart = np.median(np.abs(now[:, 1] - np.interp(now[:, 0], *then.T)))
        is_same = abs(now[0, 0] - then[0, 0]) < _SAME_PLACE and apart < _SAME_HEIGHT
        return bool(is_same and self.work < _LIGHTER * earlier.work * min(self.stroke / max(earlier.stroke, 1e-9), 1.0))
