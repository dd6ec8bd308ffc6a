"""The ways in which a simulated sensor is less than ideal. docs/simulation.md gives their ranges and sources."""

from __future__ import annotations

import dataclasses
import math
import random
from dataclasses import dataclass
from typing import Any

from fishcut_task.board import Vector
from fishcut_task.simulation.touch import NO_FORCE
from puma560_sensing.toolkit import Sensor

OWN_FRAME = "ft_link"
RECORDED_VIBRATION = 1.2  # N rms on the worst axis
UNTURNED = (0.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Flaws:
    """Vectors are along the sensor's axes."""

    delay: float = 0.0  # s after the joints
    bias: Vector = NO_FORCE
    drift: Vector = NO_FORCE  # N/s
    noise: float = 0.08  # N, standard deviation on each axis
    vibration: float = 0.0  # N rms on the worst axis, while the arm moves
    hum: float = 0.0  # N rms, at 50 Hz
    knocks: float = 0.0  # in a second
    mass: float = 0.0
    center_of_mass: Vector = NO_FORCE
    frame: str = "tcp"
    position: Vector | None = None  # in tool0; None is at the tip
    quaternion: tuple[float, ...] = UNTURNED
    sign: int = 1
    rate: float = 0.0  # Hz; 0 gives one reading for each sample of the joints
    stamped_on_arrival: bool = False  # so that the stamps hide the delay
    has_torque: bool = True
    range: float = math.inf  # N, where each axis saturates

    @classmethod
    def slight(cls, chance: random.Random) -> Flaws:
        delay, bias, drift = chance.uniform(0.003, 0.011), _three(chance, 3.0), _three(chance, 0.02)
        return cls(delay, bias, drift)

    def like(self, sensor: Sensor) -> Flaws:
        """As far as a sensor file says, so that an owner can rehearse with their own."""
        if sensor.mass is None:
            return self
        changes: dict[str, Any] = {"mass": sensor.mass, "center_of_mass": sensor.center_of_mass, "sign": sensor.sign}
        changes.update(frame=OWN_FRAME, position=sensor.position or NO_FORCE, quaternion=sensor.quaternion or UNTURNED)
        if sensor.noise_at_rest is not None:
            changes["noise"] = sensor.noise_at_rest
        if sensor.noise_in_motion is not None:
            changes["vibration"] = math.sqrt(
                max(sensor.noise_in_motion**2 - changes.get("noise", self.noise) ** 2, 0.0)
            )
        if sensor.delay is not None:
            changes.update(delay=sensor.delay, stamped_on_arrival=True)
        return dataclasses.replace(self, **changes)


def _three(chance: random.Random, largest: float) -> Vector:
    return chance.uniform(-largest, largest), chance.uniform(-largest, largest), chance.uniform(-largest, largest)
