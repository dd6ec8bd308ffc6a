"""The force that a fish puts on the knife, and a sensor that reports it imperfectly.

No measured knife forces for fish were found, so every figure is an assumption; docs/cutting.md lists them.
"""

from __future__ import annotations

import math
import random
import zlib
from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fishcut_task.board import Board, BoardPoint, Vector
from fishcut_task.knife import Knife
from fishcut_task.simulation.fish import HALF_WIDTH, Fish
from fishcut_task.state import Contact

BONE_STIFFNESS = 15_000.0  # N/m
BONE_FRICTION = 0.1
SKIN_GIVE = 0.003  # m that the skin dents before it parts
NOISE = 0.08  # N, standard deviation on each axis
SENSOR_FAULTS = ("none", "nan", "silent")
NO_FORCE: Vector = (0.0, 0.0, 0.0)


class Tissue:
    """Flesh gives a little and then slides, with a drag that grows with depth. Bone is a spring."""

    def __init__(self, fish: Fish, chance: random.Random, bone_stiffness: float) -> None:
        self._along, self._skin, self._bone = fish.along.tolist(), fish.skin.tolist(), fish.bone.tolist()
        self._bone_stiffness = bone_stiffness
        self._skin_drag = chance.uniform(1.3, 2.0)  # N
        self._drag_per_depth = chance.uniform(60.0, 120.0)  # N/m
        self._edge_share = chance.uniform(0.7, 1.0)  # the edge cuts more easily than the point stabs
        self._give = chance.uniform(0.001, 0.002)  # m
        self._gripped: Sequence[float] = ()  # the place where the flesh still holds the point

    def press(self, tip: BoardPoint) -> tuple[Contact, Vector]:
        """Move the knife's tip, and return what it touches and the force on it, along the board's axes."""
        row = bisect_right(self._along, tip.along) - 1
        back_along, back_across, back_up = self._stretch(tip)
        if not 0 <= row < len(self._along) - 1 or abs(tip.across) > HALF_WIDTH or tip.height < 0.0:
            return Contact.NONE, NO_FORCE
        run = self._along[row + 1] - self._along[row]
        share = (tip.along - self._along[row]) / run
        depth = self._skin[row] + share * (self._skin[row + 1] - self._skin[row]) - tip.height
        if depth <= 0.0:
            return Contact.NONE, NO_FORCE

        drag = self._skin_drag * min(depth / SKIN_GIVE, 1.0) + self._drag_per_depth * depth
        along, across, up = drag * self._edge_share * back_along, drag * back_across, drag * back_up
        rise = self._bone[row + 1] - self._bone[row]
        penetration = self._bone[row] + share * rise - tip.height
        if penetration <= 0.0:
            return Contact.FLESH, (along, across, up)
        push = self._bone_stiffness * penetration / (1.0 + (rise / run) ** 2)
        return Contact.BONE, (along + push * (BONE_FRICTION * back_along - rise / run), across, up + push)

    def _stretch(self, tip: BoardPoint) -> list[float]:
        """How far the flesh is drawn along on each axis, as a share of what it gives before it lets go."""
        gripped = self._gripped or tip
        if (reach := math.dist(gripped, tip)) > self._give:
            gripped = [now + (then - now) * (self._give / reach) for then, now in zip(gripped, tip, strict=True)]
        self._gripped = gripped
        return [(then - now) / self._give for then, now in zip(gripped, tip, strict=True)]


class Reading(NamedTuple):
    time: float  # when it was measured
    contact: Contact  # the truth, as an ideal contact sensor would give it
    force: Vector  # N on the knife, along the tool's axes, with bias, drift and noise


class SimulatedSensor:
    """A sensor on the knife. The same fish always gets the same tissue, bias, drift, noise and delay."""

    def __init__(self, fish: Fish, board: Board, bone_stiffness: float = BONE_STIFFNESS) -> None:
        chance = random.Random(zlib.crc32(fish.bone.round(6).tobytes()))
        self._board = board
        self._tissue = Tissue(fish, chance, bone_stiffness)
        self._delay = chance.uniform(0.003, 0.011)  # s
        self._bias = [chance.uniform(-3.0, 3.0) for _ in range(3)]  # N
        self._drift = [chance.uniform(-0.02, 0.02) for _ in range(3)]  # N/s
        self._noise = _noise(chance.getrandbits(32))
        self._start: float | None = None
        self._in_transit: deque[Reading] = deque()
        self.fault = "none"  # one of SENSOR_FAULTS
        self.true_force = NO_FORCE  # N on the knife just now, in base_link

    def sample(self, knife: Knife, now: float) -> list[Reading]:
        """Measure, and return the earlier readings whose delay is over."""
        contact, on_board = self._tissue.press(knife.tip)
        self.true_force = x, y, z = self._board.vector_to_base(on_board)
        if self._start is None:
            self._start = now
        # The drift swings over ten minutes, so that a cell left running does not drift without bound.
        drifted = 100.0 * math.sin((now - self._start) / 100.0)
        first, second, third = [
            x * to_x + y * to_y + z * to_z + bias + drift * drifted + next(self._noise)
            for to_x, to_y, to_z, bias, drift in zip(*knife.rotation, self._bias, self._drift, strict=True)
        ]
        self._in_transit.append(Reading(now, contact, (first, second, math.nan if self.fault == "nan" else third)))
        arrived = []
        while now - self._in_transit[0].time >= self._delay:
            arrived.append(self._in_transit.popleft())
        return [] if self.fault == "silent" else arrived


def _noise(seed: int) -> Iterator[float]:
    generator = np.random.default_rng(seed)
    while True:
        yield from generator.normal(0.0, NOISE, 3000).tolist()
