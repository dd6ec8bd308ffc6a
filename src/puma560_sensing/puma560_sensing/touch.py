"""Telling a touch from a knock and from a jump in the bias, by what the force does next.

A knock rings: within a few hundredths of a second its force has turned round or gone. A jump is complete within one
reading, and then stays as it is although the tool moves on. A touch grows, and keeps its direction.
"""

from __future__ import annotations

import math
from collections import deque
from enum import Enum
from itertools import pairwise

from puma560_common.geometry import ZERO, Vector, dot, turn
from puma560_sensing.conditioner import Conditioner, Wrench

LASTING = 0.06  # s, beyond the time for which the mean remembers a knock
_RELEASE = 0.6  # of the threshold
_JUMP_SHARE, _JUMP_NOISE = 0.7, 7.0  # of the force that one step must hold; standard deviations that it stands out by


class Verdict(Enum):
    AIR = "air"
    SUSPECT = "suspect"  # it ends as air if it was a knock
    CONTACT = "contact"


class TouchDetector:
    """`least` is the force in newtons under which nothing counts, however quiet the sensor."""

    def __init__(self, conditioner: Conditioner, least: float) -> None:
        self._conditioner, self._least = conditioner, least
        self.verdict = Verdict.AIR
        self.threshold = least
        self.onset = 0.0  # when the force that is being judged passed the threshold
        self.is_jump = False  # of a contact
        self._direction = ZERO
        self._last: Vector | None = None
        self._steps: deque[tuple[float, float]] = deque()  # times, and sizes of the changes between readings

    def reset(self) -> None:
        self.verdict, self._last = Verdict.AIR, None
        self._steps.clear()

    def update(self, wrench: Wrench) -> Verdict:
        conditioner, size = self._conditioner, math.hypot(*wrench.force)
        patience = LASTING + conditioner.noise.window
        self._note_step(wrench, 2 * patience)
        self.threshold = max(self._least, conditioner.threshold)
        if self.verdict is Verdict.CONTACT:
            self.verdict = Verdict.CONTACT if size > _RELEASE * self.threshold else Verdict.AIR
        elif self.verdict is Verdict.SUSPECT and dot(wrench.force, self._direction) > _RELEASE * self.threshold:
            if wrench.time - self.onset >= patience:
                self.verdict, self.is_jump = Verdict.CONTACT, self._is_one_step(size) and not self._resists(wrench)
        elif size > self.threshold:
            x, y, z = wrench.force
            self.verdict, self.onset, self._direction = Verdict.SUSPECT, wrench.time, (x / size, y / size, z / size)
        else:
            self.verdict = Verdict.AIR
        return self.verdict

    def _note_step(self, wrench: Wrench, memory: float) -> None:
        self._steps.append((wrench.time, math.dist(wrench.latest, self._last or wrench.latest)))
        self._last = wrench.latest
        while wrench.time - self._steps[0][0] > memory:
            self._steps.popleft()

    def _resists(self, wrench: Wrench) -> bool:
        """Running into something can be as sudden as a jump, but then the force opposes the travel."""
        before, after = (self._conditioner.track.tip_at(self.onset + shift) for shift in (-2 * LASTING, 0.0))
        back = [then - now for then, now in zip(before, after, strict=True)]
        return dot(turn(wrench.rotation, self._direction), back) > 0.7 * math.hypot(*back) > 0.0

    def _is_one_step(self, size: float) -> bool:
        """Readings that are averaged into one may share a step between two."""
        steps, noise = [step for _, step in self._steps], self._conditioner.noise
        largest = max(map(sum, pairwise(steps)), default=0.0)
        return largest > max(_JUMP_SHARE * size, _JUMP_NOISE * max(noise.in_motion, noise.at_rest))
