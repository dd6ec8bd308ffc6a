"""Forces on a sensor that come from no touch: the arm's vibration, hum and knocks.

The spectrum and the knock's shape follow a recording on another make of arm, which docs/simulation.md cites.
"""

from __future__ import annotations

import math

import numpy as np

from fishcut_task.board import Vector
from fishcut_task.simulation.flaws import Flaws

_AXES = np.array([1.0, 0.42, 0.27])  # shares of the worst axis
_TONES = {40.0: 0.2, 80.0: 0.02, 100.0: 0.33, 120.0: 0.03}  # Hz, and shares of the power
_BANDS = {(0.3, 4.0): 0.055, (4.0, 36.0): 0.22, (36.0, 130.0): 0.085, (130.0, 340.0): 0.06}
_LINES = 24  # that stand for a band
_MAINS = 50.0  # Hz
_KNOCK, _RINGING, _DYING = 27.0, 28.0, 0.02  # N, Hz and s: a first peak of 18 N
_STARTING = 0.03  # s in which vibration comes and goes


class Shaking:
    def __init__(self, flaws: Flaws, seed: int) -> None:
        self._flaws, self._chance = flaws, np.random.default_rng(seed)
        chance = self._chance
        lines = [(tone * chance.uniform(0.99, 1.01), power) for tone, power in _TONES.items()]
        lines += [(chance.uniform(*band), power / _LINES) for band, power in _BANDS.items() for _ in range(_LINES)]
        rates, powers = np.array(lines).T
        self._rates = math.tau * rates
        # Each axis has phases of its own.
        self._amplitudes = np.outer(_AXES, flaws.vibration * np.sqrt(2.0 * powers)) * np.exp(
            1j * chance.uniform(0.0, math.tau, (3, len(lines)))
        )
        self._level, self._time = 0.0, 0.0
        self._knock_time, self._knock = -math.inf, np.zeros(3)
        self._next_knock = chance.exponential(1.0 / flaws.knocks) if flaws.knocks else math.inf

    def knock(self, time: float) -> None:
        way = self._chance.normal(size=3)
        self._knock_time, self._knock = time, _KNOCK * way / np.linalg.norm(way)

    def at(self, time: float, *, moving: bool) -> Vector:
        """`time` counts from the start, and does not go back."""
        flaws, elapsed, self._time = self._flaws, time - self._time, time
        self._level = min(max(self._level + (elapsed if moving else -elapsed) / _STARTING, 0.0), 1.0)
        x = y = z = flaws.hum * math.sqrt(2.0) * math.sin(math.tau * _MAINS * time)
        if flaws.vibration and self._level:
            first, second, third = (self._amplitudes @ np.exp(self._rates * (1j * time))).real.tolist()
            x, y, z = x + self._level * first, y + self._level * second, z + self._level * third
        if time >= self._next_knock:
            self.knock(time)
            self._next_knock = time + 0.3 + self._chance.exponential(1.0 / flaws.knocks)
        if 0.0 <= (since := time - self._knock_time) < 10 * _DYING:
            first, second, third = self._knock * math.exp(-since / _DYING) * math.sin(math.tau * _RINGING * since)
            x, y, z = x + float(first), y + float(second), z + float(third)
        return x, y, z
