"""A blade's stroke, and the share of it at which the blade may be fed.

Cutting takes a fixed work for each area cut. So the force falls with the feed over the speed along the edge, and that
ratio is regulated to keep the whole force within `forces.cut`. The feed pauses where the stroke turns.
"""

from __future__ import annotations

import math

from fishcut_task.behaviour.mid_line import MidLine
from fishcut_task.behaviour.motion import clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.senses import Senses

_ACCELERATION = 1.6  # m/s²; the shoulder gives little more
_TURNING_BACK = 0.015  # m/s; about what the stroke's speed changes by between twists
_GENTLY = 0.45  # of the stroke's speed, until it drags; a loose fish is then carried less far
_ARM_LAG = 0.015  # s
_RATIOS = (0.02, 0.3)  # of the feed to the slicing: the least, and the first
_FORGETTING = 0.8  # budgets a second
_ADAPTING = 0.2  # the ratio's change in one reaction time, for each budget that the force is off
_EASING, _MOST = 0.85, 1.2  # of the budget: where the feed begins to fall at once, and where it stops


class Slicing:
    def __init__(self, recipe: Recipe, senses: Senses, mid_line: MidLine) -> None:
        self._senses, self._feel, self._mid_line = senses, senses.edge, mid_line
        self._fastest, self._forces = recipe.speeds.slice, recipe.forces
        self._ratio, self._way = _RATIOS[1], 1.0
        self._feed = self._peak_load = self._earlier_drag = 0.0
        self.stand()

    def stand(self) -> None:
        self._speed, self._begun, self._vigour = 0.0, False, _GENTLY
        self.ease = 1.0  # with which the blade can now be turned or lifted in the flesh, from 0 where the stroke turns

    def update(self, feed: float, offset: float, stroke: float, elapsed: float, reaction: float) -> tuple[float, float]:
        """The speeds ahead, which is at most `feed`, and along the edge. `offset` is from the stroke's middle.

        Until something is felt the blade is pushed straight, which feels more than slicing does.
        """
        if not self._begun and (self._senses.untried or (self._feel.skin is None and self._feel.load < 0.5)):
            self._feed = feed
            return feed, 0.0
        if not self._begun:
            self._begun, self._way = True, -self._way
        # Braking the feed comes first.
        self._swing(offset, stroke, max(_ACCELERATION * elapsed - max(self._feed - feed, 0.0), 0.0))
        slicing = max(abs(self._speed) - _TURNING_BACK, 0.0)
        self.ease = min(2.0 * slicing / (self._vigour * self._fastest), 1.0)
        slicing = max(slicing - self._following(elapsed, reaction), 0.0)
        self._feed = min(feed, self._regulate(feed, elapsed, reaction) * slicing)
        return self._feed, self._speed

    def _swing(self, offset: float, stroke: float, change: float) -> None:
        """Change the stroke's speed by no more than that, so that it turns at its end."""
        onward = self._way * self._speed
        if onward >= 0.0 and self._way * offset + onward * _ARM_LAG + onward**2 / (2.0 * _ACCELERATION) > stroke:
            self._way = -self._way
        self._vigour = clamp(abs(self._feel.drag) / self._forces.feed, self._vigour, 1.0)
        self._speed += clamp(self._way * self._vigour * self._fastest - self._speed, -change, change)

    def _following(self, elapsed: float, reaction: float) -> float:
        """The speed at which a hold that gives lets the fish follow the blade, while the drag grows."""
        self._earlier_drag += (self._feel.drag - self._earlier_drag) * elapsed / (elapsed + reaction)
        growth = (self._earlier_drag - self._feel.drag) / reaction * math.copysign(1.0, self._speed)
        return max(self._mid_line.give * growth, 0.0)

    def _regulate(self, feed: float, elapsed: float, reaction: float) -> float:
        """The ratio of the feed to the slicing. It goes by the peaks, since the force is low where a stroke turns."""
        load = math.hypot(max(self._feel.ahead, 0.0), self._feel.drag) / self._forces.cut
        self._peak_load = max(load, self._peak_load - _FORGETTING * elapsed)
        self._ratio *= math.exp(_ADAPTING * (1.0 - self._peak_load) * elapsed / reaction)
        self._ratio = clamp(self._ratio, _RATIOS[0], max(3.0 * feed / self._fastest, _RATIOS[1]))
        return self._ratio * clamp((_MOST - load) / (_MOST - _EASING), 0.0, 1.0)
