"""A sensor on the knife, which reports the simulated fish's force imperfectly."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.blade_tissue import BladeTissue, Qualities
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.point_tissue import PointTissue
from fishcut_task.simulation.touch import NO_FORCE
from fishcut_task.state import Contact

NOISE = 0.08  # N, standard deviation on each axis
SENSOR_FAULTS = ("none", "nan", "silent")
_TORQUE_PER_FORCE = 0.05  # m; the torque's bias and noise over the force's


class Reading(NamedTuple):
    time: float  # when it was measured
    contact: Contact  # the truth, as an ideal contact sensor would give it
    force: Vector  # N on the knife, along the tool's axes, with bias, drift and noise
    torque: Vector  # N·m about the tip, with bias and noise


class SimulatedSensor:
    """The same fish always gets the same tissue, bias, drift, noise and delay.

    `tissue` replaces drawn `Qualities` by name. For a slit it may hold only `bone_stiffness`.
    """

    def __init__(self, fish: Fish, recipe: Recipe, tissue: Mapping[str, float] | None = None) -> None:
        chance = fish.chance()
        self._board = recipe.board
        self._tissue: BladeTissue | PointTissue
        if recipe.has_blade:
            qualities = dataclasses.replace(Qualities.drawn(chance), **tissue or {})
            self._tissue = BladeTissue(fish, qualities, recipe.edge_length)
        else:
            self._tissue = PointTissue(fish, chance, **tissue or {})
        self._delay = chance.uniform(0.003, 0.011)  # s
        self._bias = [chance.uniform(-3.0, 3.0) for _ in range(3)]  # N
        self._drift = [chance.uniform(-0.02, 0.02) for _ in range(3)]  # N/s
        self._noise, self._torque_noise = _noise(chance.getrandbits(32)), _noise(chance.getrandbits(32))
        self._torque_bias = [chance.uniform(-3.0, 3.0) for _ in range(3)]
        self._start: float | None = None
        self._in_transit: deque[Reading] = deque()
        self.fault = "none"  # one of SENSOR_FAULTS
        self.true_force = NO_FORCE  # N on the knife just now, in base_link

    def sample(self, knife: Knife, now: float) -> list[Reading]:
        """Measure, and return the earlier readings whose delay is over."""
        touch = self._tissue.press(knife)
        self.true_force = x, y, z = self._board.vector_to_base(touch.force)
        if self._start is None:
            self._start = now
        # The drift swings over ten minutes, so that a cell left running does not drift without bound.
        drifted = 100.0 * math.sin((now - self._start) / 100.0)
        first, second, third = [
            x * to_x + y * to_y + z * to_z + bias + drift * drifted + next(self._noise)
            for to_x, to_y, to_z, bias, drift in zip(*knife.rotation, self._bias, self._drift, strict=True)
        ]
        force = (first, second, math.nan if self.fault == "nan" else third)
        x, y, z = self._board.vector_to_base(touch.torque)
        first, second, third = [
            x * to_x + y * to_y + z * to_z + _TORQUE_PER_FORCE * (bias + next(self._torque_noise))
            for to_x, to_y, to_z, bias in zip(*knife.rotation, self._torque_bias, strict=True)
        ]
        self._in_transit.append(Reading(now, touch.contact, force, (first, second, third)))
        arrived = []
        while now - self._in_transit[0].time >= self._delay:
            arrived.append(self._in_transit.popleft())
        return [] if self.fault == "silent" else arrived


def _noise(seed: int) -> Iterator[float]:
    generator = np.random.default_rng(seed)
    while True:
        yield from generator.normal(0.0, NOISE, 3000).tolist()
