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
_TARGET, _MOST = 0.85, 1.2  # of the budget: where the force is kept, and where the feed stops


class Slicing:
    def __init__(self, recipe: Recipe, senses: Senses, mid_line: MidLine) -> None:
        self._mid_line, self._feed, self._drag = mid_line, 0.0, 0.0
        self._senses, self._fastest, self._budget = senses, recipe.speeds.slice, recipe.forces.cut
        self._ratio, self._way = _RATIOS[1], 1.0
        self._speed = self._peak = 0.0
        self._begun = False
        self._feed_budget, self._vigour = recipe.forces.feed, _GENTLY
        self.ease = 1.0  # with which the blade can now be turned or lifted in the flesh, from 0 where the stroke turns

    def stand(self) -> None:
        self._speed, self._begun, self.ease, self._vigour = 0.0, False, 1.0, _GENTLY

    def update(self, feed: float, offset: float, stroke: float, elapsed: float, reaction: float) -> tuple[float, float]:
        """The speeds ahead, which is at most `feed`, and along the edge. `offset` is from the stroke's middle.

        Until something is felt the blade is pushed straight, which feels more than slicing does.
        """
        feel, speed = self._senses.edge, self._speed
        if not self._begun and (self._senses.untried or (feel.skin is None and feel.load < 0.5)):
            self._feed = feed
            return feed, 0.0
        if not self._begun:
            self._begun, self._way = True, -self._way
        if (
            self._way * (offset + speed * _ARM_LAG) + speed * speed / (2.0 * _ACCELERATION) > stroke
            and self._way * speed >= 0.0
        ):
            self._way = -self._way
        change = max(_ACCELERATION * elapsed - max(self._feed - feed, 0.0), 0.0)  # braking the feed comes first
        self._vigour = clamp(abs(feel.drag) / self._feed_budget, self._vigour, 1.0)
        self._speed += clamp(self._way * self._vigour * self._fastest - speed, -change, change)
        self._drag += (feel.drag - self._drag) * elapsed / (elapsed + reaction)

        load = math.hypot(feel.ahead, feel.drag) / self._budget
        # A hold that gives lets the fish follow the blade while the drag grows, and so much less is sliced.
        following = self._mid_line.give * (self._drag - feel.drag) / reaction * math.copysign(1.0, self._speed)
        slicing = max(abs(self._speed) - _TURNING_BACK, 0.0)
        self.ease = min(2.0 * slicing / (self._vigour * self._fastest), 1.0)
        slicing = max(slicing - max(following, 0.0), 0.0)
        self._peak = max(load, self._peak - _FORGETTING * elapsed)  # the force is low where the stroke turns
        self._ratio *= math.exp(_ADAPTING * (1.0 - self._peak) * elapsed / reaction)
        self._ratio = clamp(self._ratio, _RATIOS[0], max(3.0 * feed / self._fastest, _RATIOS[1]))
        self._feed = min(feed, self._ratio * slicing * clamp((_MOST - load) / (_MOST - _TARGET), 0.0, 1.0))
        return self._feed, self._speed
