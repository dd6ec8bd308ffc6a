"""Signs in the raw readings that a sensor cannot be believed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from puma560_common.outcomes import SENSOR_FROZEN, SENSOR_SATURATED

CALIBRATE = "run 'puma560 calibrate sensor --out FILE'"

_BY_CHANCE = 1e-10  # how rarely a sound sensor may hold a value for as long as a stuck one must
_LEAST_HOLD, _COARSE_HOLD = 0.03, 1.0  # s
_COARSE = 0.25  # the share of repeats above which they say little: the steps are coarse, or the driver repeats itself
_ACQUAINTED = 15  # readings
_LIFELESS = 0.3  # s of motion in which a real sensor's noise must show


class SensorFault(NamedTuple):
    name: str
    detail: str


class _Repeats:
    """Of one value, against how often it has repeated itself before."""

    def __init__(self) -> None:
        self.changes = self._repeats = self.run = 0
        self._since = 0.0

    @property
    def chance(self) -> float:
        return (self._repeats + 1) / (self._repeats + self.changes + 2)

    def changed(self, time: float) -> None:
        self.changes, self._repeats, self.run, self._since = self.changes + 1, self._repeats + self.run, 0, time

    def is_stuck(self, time: float, *, even_if_coarse: bool) -> bool:
        """Note a repeat."""
        self.run += 1
        chance = self.chance
        if self.changes < _ACQUAINTED or (chance > _COARSE and not even_if_coarse):
            return False
        return (
            time - self._since > (_COARSE_HOLD if chance > _COARSE else _LEAST_HOLD) and chance**self.run < _BY_CHANCE
        )


class Health:
    """A real sensor's noise makes every force change all the time. An axis that reads exactly zero is not measured.

    `noise` is what a sensor file says of that.
    """

    def __init__(self, noise: float | None) -> None:
        self.fault: SensorFault | None = None
        self._noiseless, self._may_be_stand_in = noise == 0.0, noise is None
        self._last: Sequence[float] = (math.nan,) * 3
        self._whole, self._axes = _Repeats(), [_Repeats() for _ in range(3)]

    @property
    def repeating(self) -> bool:
        """The last reading says nothing new."""
        whole = self._whole
        return whole.run > 0 and whole.changes > _ACQUAINTED and whole.chance < _COARSE and not self._noiseless

    def check(self, force: Sequence[float], time: float) -> None:
        last, self._last = self._last, force
        if force[0] == last[0] and force[1] == last[1] and force[2] == last[2]:
            if self._whole.is_stuck(time, even_if_coarse=True) and not self._noiseless:
                self.fault = SensorFault(SENSOR_FROZEN, "the sensor repeats one reading")
            return
        self._whole.changed(time)
        for axis, (value, repeats) in enumerate(zip(force, self._axes, strict=True)):
            if value != last[axis]:
                repeats.changed(time)
            elif repeats.is_stuck(time, even_if_coarse=False) and not self._noiseless:
                self._blame(axis)

    def check_after(self, time_in_motion: float) -> None:
        """What has never changed, although the arm has moved, is stuck since before we listened."""
        if time_in_motion < _LIFELESS or self._noiseless:
            return
        if self._whole.changes <= 1:
            # A stand-in for a sensor has no noise either, but its bias is a round number.
            self._noiseless = self._may_be_stand_in and all(part == round(part, 1) for part in self._last)
            if not self._noiseless:
                self.fault = SensorFault(SENSOR_FROZEN, "the sensor has given only one reading, over and over")
        elif self._whole.changes > 4 * _ACQUAINTED:
            for axis, repeats in enumerate(self._axes):
                # A coarse sensor's quiet axis may stand still too, but not at the end of its range.
                if repeats.changes <= 1 and abs(self._last[axis]) >= 5.0:
                    self._blame(axis)

    def _blame(self, axis: int) -> None:
        place = f"along {'xyz'[axis]} stands at {self._last[axis]:g} N while the others change"
        self.fault = SensorFault(SENSOR_SATURATED, f"the force {place}, as at the end of the sensor's range")
