"""Skin that has not burst holds a glancing blade up as bone does. Until it has, the edge must press harder.

At the tail the flesh may be too thin to let the skin burst at all, so for a while the edge rides on both.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from fishcut_task.behaviour.blade.anatomy import SKIN_DENT, least_cover
from fishcut_task.sensing.feel import Feeling
from fishcut_task.sensing.firmness import STRONGEST_SKIN

_HARMLESS = 0.00025  # m; the edge may always press as hard as would take it this far into bone
_STEADY = 0.007  # m; the skin's force is steady over this travel, where a vertebra's comes and goes
_GROWTH = 800.0  # N for each metre of travel
_STAYS_UP = 0.5  # N over the press
_PATIENCE = 0.07  # m in flesh that is surely thick enough, after which an unfelt burst is assumed
_TEAR, _TEAR_SHARE = 0.0012, 0.55  # within this many m, a burst sheds at least that share of the skin's strength
_NOISE_SHARE = 9.0  # standard deviations; a weaker skin's burst cannot be told from noise
_RUN_UP, _RUN_UP_SHARE = 0.002, 0.22  # over this many m before, it has borne at least that share


class Skin(NamedTuple):
    """As a cut straight down found it. Of two, the greater is the one to go by."""

    has_burst: bool
    strength: float  # N; the most that it may be, if it has not burst


class SkinAllowance:
    """`force` is what to add to the `press` on the bone, in newtons.

    A blade that cannot come down again must not rise on skin even briefly, so it has all of that `at_once`.
    """

    def __init__(self, skin: Skin | None, stiffness: float, press: float, noise: float, *, at_once: bool) -> None:
        skin = skin or Skin(False, STRONGEST_SKIN)
        self._weakest = max(skin.strength if skin.has_burst else press, _NOISE_SHARE * noise)
        self._press, self._burst = press, False
        self._needed = max(skin.strength + 0.5 - press, 0.0)
        self._harmless = max(_HARMLESS * stiffness - press, 0.0)
        self._least = self.force = self._needed if at_once else min(self._needed, self._harmless)
        self._recent: deque[Feeling] = deque()
        self._sure_from: float | None = None

    def bursts(self, now: Feeling, entry: float) -> bool:
        """Take a reading, and say whether the skin that was first felt at the place `entry` has just given way."""
        if not self._needed:
            return False
        recent = self._recent
        travel = max(recent[-1].along - now.along, 0.0) if recent else 0.0
        recent.append(now)
        while recent[0].along - now.along > _STEADY:
            recent.popleft()
        steady = min(old.flat for old in recent)
        # If the force stays up, what was taken for a burst was none: on bone the edge would have risen off it by now.
        self._burst = self._burst and steady < self._press + _STAYS_UP
        burst = not self._burst and self._has_burst(now)
        self._burst |= burst
        self.force = 0.0 if self._burst else min(max(steady, self._least), self.force + _GROWTH * travel, self._needed)
        if least_cover(now.height, entry) < SKIN_DENT or self._sure_from is None:
            self._sure_from = now.along
        if self._sure_from - now.along > _PATIENCE:
            self.force = self._needed = 0.0
        return burst

    def _has_burst(self, now: Feeling) -> bool:
        peak = max((old for old in self._recent if old.along - now.along <= _TEAR), key=lambda old: old.force)
        ahead, flat = max(peak.ahead - now.ahead, 0.0), max(peak.flat - now.flat, 0.0)
        if math.hypot(ahead, flat) < _TEAR_SHARE * self._weakest:
            return False
        # The force on the flat also falls behind a vertebra, but only to what it was before that.
        before = min(old.flat for old in self._recent if 0.0 <= old.along - peak.along <= _RUN_UP)
        return ahead > flat or (
            self._needed > self._harmless and before > max(_RUN_UP_SHARE * self._weakest, 2.0 * now.flat)
        )
