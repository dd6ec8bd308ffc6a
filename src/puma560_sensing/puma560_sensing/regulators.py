"""Speeds that keep a force within a budget: `Feed` pushes a tool into something, and `Press` holds it on a surface.

Neither knows the arm or the tool. Give each the measured force at every tick, and move at the speed that it returns.
"""

from __future__ import annotations

import math

STIFFEST = 76_000.0  # N/m; the most that a contact of unknown stiffness is taken to have
_SPEEDING_UP = 0.6  # m/s²; slowing is immediate


def meeting_speed(budget: float, limit: float, stiffness: float, reaction_time: float) -> float:
    """The fastest, in m/s, at which a `Feed` with this `budget` may run into that `stiffness` and stay within `limit`.

    Forces are in newtons. The stiffness is in N/m, and infinite if it is not known.
    """
    if math.isinf(stiffness):
        return limit / STIFFEST / reaction_time
    # A force that grows by no more than its budget in the reaction time hardly overshoots.
    return max(budget / stiffness, limit / max(STIFFEST, 2.0 * stiffness)) / reaction_time


class Feed:
    """Goes as fast as it may while nothing resists, and comes to rest as the force reaches its budget."""

    def __init__(self) -> None:
        self.speed = 0.0

    def update(self, load: float, fastest: float, elapsed: float) -> float:
        """`load` is the force as a share of its budget. Returns the speed, at most `fastest`, in m/s."""
        wanted = fastest * (1.0 - min(max(load, 0.0), 1.0) ** 2)
        self.speed = min(wanted, self.speed + _SPEEDING_UP * elapsed)
        return self.speed


class Press:
    """Holds a travelling tool against a surface with a `force`, in newtons.

    The force's error, as a depth, sets how fast the tool climbs. Like a caster, its `slope` turns to follow that within
    about a `trail`, in metres. Give the most that the `stiffness` can be, in N/m. If the force swings less than that
    would explain, as when the tool bends, a lower one is learnt.
    """

    RATE = 16.0  # 1/s, at which a depth is taken back
    GAP = 0.0003  # m that a tool which feels nothing is at least taken to be off the surface
    LOST = 0.008  # m of travel off the surface, over which that doubles
    MOST_LOST = 3.0  # times that
    STEEPEST_DROP = 0.15  # for each metre of travel, so that a tool which has slowed does not dig in
    SWING, MEMORY = 0.15, 0.5  # s: the longest swing that counts, and for how long
    BOUNCE = 0.05  # of slope that is kept if the surface is lost for a moment only
    JOLT, RECOVERY = 0.03, 2.0  # s over which the force's growth is taken, and for which a jolt counts
    SOFTEST = 0.15  # of the given stiffness

    def __init__(self, force: float, stiffness: float, trail: float, slopes: tuple[float, float]) -> None:
        self.force, self._stiffest, self._trail, self._slopes = force, stiffness, trail, slopes
        self.stiffness, self._usual_force, self._climbed = stiffness, force, 0.0
        self._force_swing, self._height_swing = force**2 * self.SWING, (force / stiffness) ** 2 * self.SWING
        self._recent_force, self._least = force, stiffness
        self.slope = self._usual_slope = self._lost = 0.0

    def update(self, force: float, speed: float, elapsed: float, quickness: float = 1.0) -> float:
        """Returns how fast to climb, beyond the `slope`, at that `speed` of travel.

        Lower the `quickness` from 1 in proportion as the readings are late.
        """
        if force > self.force:
            depth, self._lost = (force - self.force) / self.stiffness, 0.0
        else:
            share = min(1.0 - force / self.force, 1.0)
            self._lost = min(self._lost + (2.0 * share - 1.0) * speed * elapsed / self.LOST, self.MOST_LOST)
            self._lost = max(self._lost, 0.0)
            depth = -share * max(self.force / self.stiffness, self.GAP) * (1.0 + self._lost)
        self._usual_slope += (self.slope - self._usual_slope) * speed * elapsed / (3.0 * self._trail)
        if force < self.force / 2:  # whatever turned it up was a bump, and is behind it
            self.slope = min(self.slope, self._usual_slope + self.BOUNCE * (self._lost < 0.5))
        climb = max(self.RATE * quickness * depth, -self.STEEPEST_DROP * speed)
        trail = self._trail * (1.5 if climb > 0.0 else 1.0)  # it turns up more slowly, since that loses the surface
        self.slope = min(max(self.slope + climb * elapsed / trail, self._slopes[0]), self._slopes[1])
        self._learn(force, climb, speed, elapsed)
        return climb

    def _learn(self, force: float, climb: float, speed: float, elapsed: float) -> None:
        # A force that grows this fast shows a stiff surface, whatever a bouncing tool's swings seem to say.
        self._recent_force += (force - self._recent_force) * elapsed / (elapsed + self.JOLT)
        jolt = (force - self._recent_force) / self.JOLT / (self.STEEPEST_DROP * max(speed, 0.05))
        self._least = max(self._least * (1.0 - elapsed / self.RECOVERY), jolt, self.SOFTEST * self._stiffest)
        self.stiffness = min(max(self.stiffness, self._least), self._stiffest)
        self._usual_force += (force - self._usual_force) * elapsed / (elapsed + self.SWING)
        self._climbed += (climb - self._climbed / self.SWING) * elapsed
        if force < self.force / 2:  # off the surface, which says nothing of it
            return
        self._force_swing += ((force - self._usual_force) ** 2 - self._force_swing / self.MEMORY) * elapsed
        self._height_swing += (self._climbed**2 - self._height_swing / self.MEMORY) * elapsed
        seen = math.sqrt(self._force_swing / max(self._height_swing, 1e-18))
        self.stiffness = min(max(seen, self._least), self._stiffest)
