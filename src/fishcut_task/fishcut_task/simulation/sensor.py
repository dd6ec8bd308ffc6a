"""A sensor on the knife, which reports the simulated fish's force imperfectly."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.blade_tissue import BladeTissue, Qualities
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.flaws import Flaws
from fishcut_task.simulation.load_cell import LoadCell
from fishcut_task.simulation.point_tissue import PointQualities, PointTissue
from fishcut_task.simulation.shaking import Shaking
from fishcut_task.simulation.tissue_file import FIGURES, draw, load_tissue
from fishcut_task.simulation.touch import NO_FORCE, Give
from fishcut_task.state import Contact

SENSOR_FAULTS = ("none", "nan", "silent", "frozen", "saturated", "reversed", "jumped")
_TORQUE_PER_FORCE = 0.05  # m; the torque's bias and noise over the force's
_NARROW_RANGE, _JUMP = 1.0, (6.0, -6.0, 6.0)  # N: around the reading when a sensor saturates, and added to it in a jump
_LONGEST_GAP = 0.1  # s between samples of the joints; no readings are made up for more
_STILL = 1e-4  # rad/s

AnyQualities = TypeVar("AnyQualities", Qualities, PointQualities)


class Reading(NamedTuple):
    time: float  # its stamp
    contact: Contact  # the truth, as an ideal contact sensor would give it
    force: Vector  # N on the knife, along the sensor's axes
    torque: Vector  # N·m about the sensor's origin


class SimulatedSensor:
    """The same fish always gets the same tissue and the same slight flaws, unless `tissue` or `flaws` replace them.

    `tissue` holds fields of `Qualities` for a blade, and of `PointQualities` for a slit. The recipe's tissue file wins
    over it.
    """

    def __init__(
        self,
        fish: Fish,
        recipe: Recipe,
        tissue: Mapping[str, float] | None = None,
        flaws: Flaws | None = None,
        substeps: int = 1,
    ) -> None:
        chance = fish.chance()
        self._board = recipe.board
        ranges = load_tissue(recipe.tissue) if recipe.tissue else {}
        figures = {**(tissue or {}), **draw(ranges, fish.chance())}
        self._tissue: BladeTissue | PointTissue
        if recipe.has_blade:
            self._tissue = BladeTissue(fish, _with(figures, Qualities.drawn(chance)), recipe, substeps)
        else:
            self._tissue = PointTissue(fish, _with(figures, PointQualities.drawn(chance)))
        slight = Flaws.slight(chance).like(recipe.calibration)
        self.flaws = flaws = flaws or slight
        self._noise, self._torque_noise = (_noise(chance.getrandbits(32), flaws.noise) for _ in range(2))
        self._torque_bias = [chance.uniform(-3.0, 3.0) for _ in range(3)]
        self._cell = LoadCell(recipe, flaws)
        self.shaking = Shaking(flaws, chance.getrandbits(32))
        self._start = self._due = 0.0
        self._before: tuple[float, list[float]] | None = None
        self._in_transit: deque[Reading] = deque()
        self._last_sound = Reading(0.0, Contact.NONE, NO_FORCE, NO_FORCE)
        self.fault = "none"  # one of SENSOR_FAULTS
        self.true_force = NO_FORCE  # N on the knife just now, in base_link
        self.give = Give()

    def sample(self, knife: Knife, velocities: Sequence[float], now: float) -> list[Reading]:
        """Measure up to `now`, and return the earlier readings whose delay is over."""
        touch, flaws = self._tissue.press(knife), self.flaws
        self.true_force, self.give = self._board.vector_to_base(touch.force), touch.give
        load = self._cell.load(knife, velocities, self.true_force, self._board.vector_to_base(touch.torque), now)
        if self._before is None:
            self._start = self._due = now
        moving = max(map(abs, velocities), default=0.0) > _STILL
        for time, between in self._moments(now, load):
            self._in_transit.append(self._reading(time, touch.contact, between, moving))
        arrived = []
        while self._in_transit and now - self._in_transit[0].time >= flaws.delay:
            reading = self._in_transit.popleft()
            stamp = reading.time + flaws.delay * flaws.stamped_on_arrival
            arrived.append(self._spoilt(reading)._replace(time=stamp))
        return [] if self.fault == "silent" else arrived

    def _moments(self, now: float, load: list[float]) -> Iterator[tuple[float, list[float]]]:
        """When the sensor has measured since the last sample, and the load then."""
        (then, before), self._before = self._before or (now, load), (now, load)
        if not self.flaws.rate:
            yield now, load
            return
        self._due = max(self._due, now - _LONGEST_GAP)
        while self._due <= now + 1e-9:
            share = (self._due - then) / (now - then) if now > then else 1.0
            yield self._due, [old + share * (new - old) for old, new in zip(before, load, strict=True)]
            self._due += 1.0 / self.flaws.rate

    def _reading(self, time: float, contact: Contact, load: list[float], moving: bool) -> Reading:
        flaws = self.flaws
        # The drift swings over ten minutes, so that a cell left running does not drift without bound.
        drifted = 100.0 * math.sin((time - self._start) / 100.0)
        shaking = self.shaking.at(time - self._start, moving=moving)
        x, y, z = (
            min(
                max(flaws.sign * (part + shake) + bias + drift * drifted + next(self._noise), -flaws.range), flaws.range
            )
            for part, shake, bias, drift in zip(load[:3], shaking, flaws.bias, flaws.drift, strict=True)
        )
        about_x, about_y, about_z = (
            flaws.sign * part + _TORQUE_PER_FORCE * (bias + shake + next(self._torque_noise))
            for part, bias, shake in zip(load[3:], self._torque_bias, (-shaking[1], shaking[0], 0.0), strict=True)
        )
        return Reading(time, contact, (x, y, z), (about_x, about_y, about_z) if flaws.has_torque else NO_FORCE)

    def _spoilt(self, reading: Reading) -> Reading:
        if self.fault == "none":
            self._last_sound = reading
            return reading
        if self.fault == "frozen":
            return self._last_sound._replace(contact=reading.contact)
        pairs = list(zip(reading.force, self._last_sound.force, strict=True))
        spoilt = {
            "saturated": [min(max(now, then - _NARROW_RANGE), then + _NARROW_RANGE) for now, then in pairs],
            "reversed": [-part for part in reading.force],
            "jumped": [part + jump for part, jump in zip(reading.force, _JUMP, strict=True)],
        }
        x, y, z = spoilt.get(self.fault, (*reading.force[:2], math.nan))
        return reading._replace(force=(x, y, z))


def _with(figures: Mapping[str, float], drawn: AnyQualities) -> AnyQualities:
    """One tissue file may serve both knives, so the other's figures are passed over."""
    own = {name: value for name, value in figures.items() if hasattr(drawn, name) or name not in FIGURES}
    return dataclasses.replace(drawn, **own)


def _noise(seed: int, deviation: float) -> Iterator[float]:
    generator = np.random.default_rng(seed)
    while True:
        yield from generator.normal(0.0, deviation, 3000).tolist()
