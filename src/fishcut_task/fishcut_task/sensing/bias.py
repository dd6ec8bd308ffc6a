"""What a force sensor reads with nothing on the knife."""

from __future__ import annotations

from collections.abc import Sequence

TARE_TIME = 0.1  # s
DRIFT_TIME = 0.1  # s in which the bias follows the reading in air; a hop lasts only a few of these
MAX_DRIFT = 0.5  # N/s; a force that grows faster is a touch


class Bias:
    """Measured once, with the knife in air, and from then on followed whenever it is in air again."""

    def __init__(self, axes: int) -> None:
        self._values = [0.0] * axes
        self._tare_start: float | None = None
        self._tare_count = 0
        self.known = False

    def tare(self, now: float) -> None:
        """Take the mean of the next readings. `known` says when that is done."""
        self._tare_start = now

    def average(self, reading: Sequence[float], now: float) -> None:
        if self._tare_start is not None:
            self._tare_count += 1
            self._shift(reading, 1.0 / self._tare_count)
            self.known = now - self._tare_start >= TARE_TIME and self._tare_count >= 5

    def follow(self, reading: Sequence[float], force: float, elapsed: float) -> None:
        """`force` is how far, in newtons, the readings are off the bias."""
        self._shift(reading, min(elapsed / max(DRIFT_TIME, force / MAX_DRIFT), 0.2))

    def removed_from(self, reading: Sequence[float]) -> list[float]:
        return [value - bias for value, bias in zip(reading, self._values, strict=True)]

    def _shift(self, reading: Sequence[float], share: float) -> None:
        self._values = [bias + share * (value - bias) for bias, value in zip(self._values, reading, strict=True)]
