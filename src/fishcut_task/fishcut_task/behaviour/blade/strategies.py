"""How a blade's horizontal cut answers what it feels. Each strategy says how fast the edge should climb."""

from __future__ import annotations

from typing import NamedTuple

from fishcut_task.behaviour.motion import clamp

_HOMING = 20.0  # 1/s, with which the edge closes on the height that it should have


class Situation(NamedTuple):
    elapsed: float  # s since the last
    pace: float  # the share of its usual quickness with which the hand can answer
    speed: float  # m/s, towards the head
    above_line: float  # m above the line through the probed points
    line_slope: float  # of that line, towards the head
    in_flesh: bool
    bone_found: bool
    excess: float  # N with which the bone pushes up, beyond the force to ride at; negative if it pushes less
    press: float  # N, that force
    stiffness: float  # N/m, of the bone
    drag: float  # N against the edge


class Correction(NamedTuple):
    climb: float  # m/s
    slope: float  # that the blade should lie along
    feed: float = 1.0  # fraction of the cutting speed


class Blind:
    """Straight through the probed points, whatever is felt. A baseline."""

    feels_bone = rides_bone = False

    def __init__(self) -> None:
        self._lift = 0.0

    def correct(self, now: Situation) -> Correction:
        return Correction(now.speed * now.line_slope + _HOMING * (self._lift - now.above_line), now.line_slope)


class Step(Blind):
    """The published method: on each bone contact, step up for one tick and go on."""

    feels_bone = True

    STEP = 0.45  # of a tick's travel; any steeper, and a flat blade would go broadside
    NOISE = 0.3  # of the drag; so much on the flat may be the flesh
    TREND_LENGTH = 0.008  # m of travel over which the blade's pitch follows the steps

    def __init__(self) -> None:
        super().__init__()
        self._trend = 0.0

    def correct(self, now: Situation) -> Correction:
        step = self.STEP if now.excess > self.NOISE * now.drag else 0.0
        climb, slope, _ = super().correct(now)
        self._lift += step * now.speed * now.elapsed
        self._trend += (step - self._trend) * now.speed * now.elapsed / self.TREND_LENGTH
        return Correction(climb + step * now.speed, slope + self._trend)


class Follow(Blind):
    """Ride the bone at a light force, down as well as up.

    The force's error, as a depth, sets how fast the edge climbs, and its sum learns the bone's slope. The feed falls as
    the force rises, which gives the edge time to climb a steep place.
    """

    feels_bone = rides_bone = True

    RISE_RATE, SINK_RATE = 20.0, 12.0  # 1/s
    RISE_LENGTH, SINK_LENGTH = 0.006, 0.006  # m of travel in which an error turns into a slope
    LEARNING = 0.06  # m/s; a rise is learnt as if at this speed, however far the feed has fallen
    FLAT_PER_DRAG = 600.0  # 1/m; the flesh on the blade's flat is a spring too, about this stiff for each N of drag
    GAP = 0.00015  # m by which the edge is taken to be too high when it feels no bone
    LOST_LENGTH = 0.008  # m of travel off the bone, over which that doubles
    ENTRY_SLOPE, LEAST_SLOPE, MOST_SLOPE = -0.04, -0.12, 0.45
    TAIL_LENGTH = 0.05  # m from the entry, within which a backbone does not fall
    EASING = 0.0003  # m too deep, at which the feed is halved
    MIN_FEED = 0.2
    LEAD = 0.7  # the share of a correction that the blade's pitch joins in

    def __init__(self) -> None:
        super().__init__()
        self._slope = self.ENTRY_SLOPE
        self._lost = self._travel = 0.0

    def correct(self, now: Situation) -> Correction:
        if not now.in_flesh:
            return super().correct(now)
        if not now.bone_found:
            self._slope = self.ENTRY_SLOPE
            return Correction(now.speed * self._slope, self._slope)
        travel, feed = now.speed * now.elapsed, 1.0
        self._travel += travel
        least = self.LEAST_SLOPE if self._travel > self.TAIL_LENGTH else 0.0
        if now.excess > 0.0:
            depth = now.excess / (now.stiffness + self.FLAT_PER_DRAG * now.drag)
            self._slope += depth * max(travel, self.LEARNING * now.pace * now.elapsed) / self.RISE_LENGTH**2
            self._lost *= 1.0 - min(now.excess / now.press, 1.0)
            climb = self.RISE_RATE * now.pace * depth
            feed = max(1.0 / (1.0 + (now.excess / now.stiffness / self.EASING) ** 2), self.MIN_FEED)
        else:
            share = min(-now.excess / now.press, 1.0)
            self._lost += share * travel
            gap = share * self.GAP * min(1.0 + self._lost / self.LOST_LENGTH, 4.0)
            self._slope -= gap * travel / self.SINK_LENGTH**2
            climb = max(-self.SINK_RATE * now.pace * gap, now.speed * (least - 0.05 - self._slope))
        self._slope = clamp(self._slope, least, self.MOST_SLOPE)
        return Correction(
            now.speed * self._slope + climb, self._slope + self.LEAD * climb / max(now.speed, 0.04 * now.pace), feed
        )


def make_strategy(name: str) -> Blind:
    return {"follow": Follow, "step": Step, "blind": Blind}[name]()
