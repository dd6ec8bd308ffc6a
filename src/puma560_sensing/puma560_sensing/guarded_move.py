"""Watches over a move that is to end on contact. It says when the arm must wait, and how the move has ended."""

from __future__ import annotations

from puma560_common.geometry import ZERO, Placement, Vector, turn
from puma560_common.outcomes import SENSOR_FAULT, SENSOR_JUMPED, TOUCHED, Ending
from puma560_common.ros.discovery import DISCOVERY_TIME
from puma560_sensing.conditioner import Conditioner, Wrench
from puma560_sensing.learning import Expect
from puma560_sensing.touch import TouchDetector, Verdict

# With no reading younger than this the arm waits, so that a hiccup neither ends a move nor lets it go on unfelt.
STALE_AFTER = 0.07  # s
SILENT_AFTER = 1.0  # s without a reading or a pose, after which the move is given up


class GuardedMove:
    """Give `sensor` the poses, and `on_wrench` what it returns. The arm may start once it is `ready`."""

    def __init__(self, sensor: Conditioner, force: float, now: float) -> None:
        self.sensor, self.touch, self._start = sensor, TouchDetector(sensor, force), now
        self.place = Placement()  # of tcp, when the force passed the threshold
        self.force: Vector = ZERO  # in base_link
        sensor.learning.tare(now)
        sensor.expect(Expect.TOUCH)

    @property
    def ready(self) -> bool:
        return self.sensor.learning.tared

    def on_wrench(self, wrench: Wrench) -> None:
        if not self.ready:
            return
        self.force = turn(wrench.rotation, wrench.force)
        if self.touch.verdict is not Verdict.CONTACT:
            self.touch.update(wrench)
        if self.touch.onset == wrench.time:
            self.place = Placement(self.sensor.track.rotation_at(wrench.time), self.sensor.track.tip_at(wrench.time))

    def must_wait(self, now: float) -> bool:
        """For a reading, or to see whether a force is only a knock."""
        return self.touch.verdict is not Verdict.AIR or now - self._heard > STALE_AFTER

    def ending(self, now: float) -> Ending | None:
        if fault := self.sensor.fault:
            return Ending(*fault)
        if self.touch.verdict is Verdict.CONTACT:
            return Ending(SENSOR_JUMPED, "the force jumped and stayed so") if self.touch.is_jump else Ending(TOUCHED)
        if now - self._heard > SILENT_AFTER and (self.ready or now - self._start > DISCOVERY_TIME):
            silent = "the sensor" if self.sensor.heard == self._heard else "joint_states"
            return Ending(SENSOR_FAULT, f"no current reading from {silent} for {SILENT_AFTER:g} s")
        return None

    @property
    def _heard(self) -> float:
        return min(self.sensor.heard, self.sensor.track.newest)
