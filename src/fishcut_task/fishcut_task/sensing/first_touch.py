"""Every job first meets the fish from above, so the first force that lasts must push the knife up."""

from __future__ import annotations

import math

from puma560_common.geometry import dot
from puma560_common.outcomes import SENSOR_REVERSED
from puma560_sensing.toolkit import CALIBRATE, Conditioner, SensorFault, TouchDetector, Verdict, Wrench

_UPWARD = 0.3  # the least share of the force; even a steep snout gives more
_SURE = 3.0  # N; less that acts sideways says nothing


class FirstTouch:
    def __init__(self, sensor: Conditioner, flesh: float) -> None:
        self._touch, self.passed = TouchDetector(sensor, flesh), False
        self.fault: SensorFault | None = None

    def update(self, wrench: Wrench) -> None:
        if self.passed or self._touch.update(wrench) is not Verdict.CONTACT:
            return
        size, upward = math.hypot(*wrench.force), dot(wrench.rotation[2], wrench.force)
        if upward > _UPWARD * size:
            self.passed = True
        elif upward < -2 * _UPWARD * size or size > _SURE + self._touch.threshold:
            way = "pulls the knife down" if upward < -_UPWARD * size else "pushes the knife aside"
            self.fault = SensorFault(
                SENSOR_REVERSED, f"the first touch {way}: the sensor is reversed or turned; {CALIBRATE}"
            )
