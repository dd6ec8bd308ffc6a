"""Whether the arm is at rest, judged by its positions, since some drivers report no speed."""

from __future__ import annotations

import math
from collections.abc import Sequence

from puma560_common.errors import Refused

_FRESH = 0.5  # s
_STILL_FOR = 0.3  # s
_JITTER = 3e-4  # rad by which the reading of a joint at rest may change


class Stillness:
    def __init__(self) -> None:
        self._q: tuple[float, ...] = ()
        self._anchor: tuple[float, ...] = ()  # where it has stayed near, since `_since`
        self._heard = self._since = -math.inf

    def note(self, q: Sequence[float], now: float) -> None:
        if not all(map(math.isfinite, q)):
            return
        if now - self._heard > _FRESH or max(abs(a - b) for a, b in zip(q, self._anchor, strict=True)) > _JITTER:
            self._anchor, self._since = tuple(q), now
        self._q, self._heard = tuple(q), now

    def disturb(self, now: float) -> None:
        """The arm has been told to move, perhaps too slowly to show."""
        self._since = now

    def require_fresh(self, now: float) -> None:
        if now - self._heard > _FRESH:
            raise Refused("no joint angles are arriving")

    @property
    def is_at_rest(self) -> bool:
        return self._heard - self._since >= _STILL_FOR

    def resting_angles(self, now: float) -> tuple[float, ...]:
        """Raises `Refused`."""
        self.require_fresh(now)
        if not self.is_at_rest:
            raise Refused("the arm is not at rest")
        return self._q
