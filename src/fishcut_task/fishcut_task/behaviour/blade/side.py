"""The upper fillet in one piece.

The blade feels its way along the skull until that ends, enters at the tail, and rides the backbone up to the skull's
wall. It is drawn out along its own length, and cuts down behind the wall to meet the first cut.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from typing import NamedTuple

from fishcut_task.behaviour.blade import anatomy
from fishcut_task.behaviour.blade.findings import OVERRUN
from fishcut_task.behaviour.blade.plunge import Plunged
from fishcut_task.behaviour.blade.procedure import CLEARANCE, BladeProcedure, in_mm
from fishcut_task.behaviour.blade.ride import Line, Ridden, Ride
from fishcut_task.behaviour.blade.route import DOWN, FORWARD
from fishcut_task.behaviour.descent import LIGHT_FLESH
from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import Steps
from fishcut_task.board import START
from fishcut_task.sensing.firmness import Firmness
from puma560_planner.moves import Move
from puma560_sensing.learning import Expect
from puma560_sensing.touch import Touch, Verdict

STRIDE = 1.45  # each probe is this many times as far along as the last, which keeps the last above the backbone
LONG_STRIDE = 1.8  # or this many times the last one's height, since a high skull is a long one
SKULL_DIP = 0.002  # m that a skull may fall from one probe to the next
UNFELT_RISE = 0.15  # the slope that a back is taken to have, where it was too soft to be felt
WALL_FOOT = 0.008  # m that a sloping wall may reach behind the probe that missed it
BEFORE_WALL = 0.01  # m from where the ride stopped to a place that must be over the skull
BEHIND_WALL = 0.0013  # m from where the ride stopped to the cut behind the head
CROSSING = 0.0001  # m by which that cut passes the ride's
MOST_GAP = 0.0007  # m above the ride's from which it presses on, though it feels the backbone
GLIDE_FROM, GLIDE = 0.4, 0.2  # the share of the thickness from which the blade glides down to the tail, and the slope
BLIND_SHARE = 0.7  # of the thickness: a cut that cannot feel the backbone stays above it
INTO_TAIL = 0.004  # m into the end of a headless fish's tail, within which its backbone is felt for


class Head(NamedTuple):
    """The skull ends before the place `first_behind`, where the fish has that `thickness`."""

    touches: list[Plunged]  # that were taken for the skull
    first_behind: float
    thickness: float


class Side(BladeProcedure):
    def run(self) -> Steps:
        yield from self._begin(anatomy.SURELY_SKULL)
        touches: list[Plunged] = []
        try:
            head = yield from self._find_head([], touches)
        except JobEnded as ending:
            if ending.retreat is not Retreat.GO_HOME or not any(touch.doubtful for touch in touches):
                raise
            # It may have felt its way along stiff skin, and past the skull.
            self._findings.become_wary()
            back, touches = self._route.over(self._knife, anatomy.SURELY_SKULL, self._recipe.travel_height), []
            head = yield from self._find_head(back, touches)
        if head:
            yield from self._fillet_whole(head)
        else:
            yield from self._fillet_headless(touches[0], touches[0].height + touches[0].cover)

    def _find_head(self, approach: Sequence[Move], touches: list[Plunged]) -> Generator[None, None, Head | None]:
        """None for a headless fish. What is felt on the way goes into `touches`."""
        along = anatomy.SURELY_SKULL
        first = yield from self._plunge(approach, along, anatomy.highest_bone(along), self._route.lowest, _is_flesh)
        while first.skin is not None and not first.bone and not (yield from self._is_gripped()):
            yield from self._hand.tare()
            first = yield from self._plunge([], along, first.height, self._route.lowest, _is_flesh)
        if first.skin is None:
            raise self._ending("no_fish", f"the blade felt nothing {in_mm(along)} along the board")
        touches.append(first)
        self._state.probes += (first.probe,)
        if not (first.bone and first.cover < anatomy.SKULL_COVER):
            return None
        return (yield from self._find_end_of_skull(touches))

    def _is_gripped(self) -> Generator[None, None, bool]:
        """Vibration near the sensor's own rate shows as a slow swell, like light flesh. But flesh lets go on a rise."""
        if not self._findings.may_miss_flesh:
            return True
        hand, edge = self._hand, self._knife.edge
        yield from hand.outwait_knock(hand.now)
        pressed = hand.senses.edge.take()[-1].ahead
        yield from hand.move([self._route.to(edge.along, edge.height + CLEARANCE, DOWN, self._recipe.speeds.cut)])
        yield from hand.outwait_knock(hand.now)
        return pressed - hand.senses.edge.take()[-1].ahead > LIGHT_FLESH / 2

    def _find_end_of_skull(self, touches: list[Plunged]) -> Generator[None, None, Head]:
        """No probe goes deeper than the skull before it, so none reaches the backbone."""
        slope, last = anatomy.STEEPEST_HEAD, touches[-1]
        while last.along < anatomy.NEVER_SKULL:
            along = min(max(STRIDE * last.along, LONG_STRIDE * last.height), anatomy.NEVER_SKULL)
            highest = last.height + max(last.cover, CLEARANCE) + slope * (along - last.along)
            highest = min(highest, self._recipe.travel_height)

            def deep_enough(skin: float, height: float, skull: float = last.height) -> bool:
                return skull > max(anatomy.HIGHEST_TAIL, anatomy.LOWEST_SKULL * skin) and _is_flesh(skin, height)

            approach = self._route.over(self._knife, along, highest + CLEARANCE)
            found = yield from self._plunge(approach, along, highest, last.height - SKULL_DIP, deep_enough)
            self._state.probes += (found.probe,)
            self._progress(0.0, 0.3)(along / anatomy.NEVER_SKULL)
            if found.skin is None and self._findings.may_miss_flesh and not last.doubtful:
                return Head(touches, along, last.height + last.cover + UNFELT_RISE * (along - last.along))
            if found.skin is None:
                raise self._doubt(f"the fish ends, or falls away, before {in_mm(along)} along the board")
            if found.on_wall or not found.bone:
                return Head(touches, along, max(found.skin, last.height))
            if found.cover > anatomy.SKULL_COVER:
                raise self._ending("fish_reversed", "the bone at the head end lies deeper and deeper, as a tail's does")
            slope = min(max((found.height - last.height) / (along - last.along), 0.1) + 0.1, anatomy.STEEPEST_HEAD)
            last = found
            touches.append(found)
        raise self._ending("fish_too_large", f"the skull goes on past {in_mm(last.along)} along the board")

    def _fillet_whole(self, head: Head) -> Steps:
        route, thickness = self._route, head.thickness
        self._check_width(thickness)
        route.line_up(self._findings.mid_line.across_at(head.first_behind), 0.0)
        behind = min(anatomy.longest(head.first_behind, thickness), self._recipe.board.length)
        level = self._entry_level(thickness)
        start = max(GLIDE_FROM * thickness, level)
        yield from self._get_behind_tail(behind, thickness, start, briskly=True)
        line = [(behind - (start - level) / GLIDE - CLEARANCE, level), (behind, start)]
        surely_on = next((touch for touch in head.touches[::-1] if not touch.doubtful), head.touches[0])
        ridden = yield from self._ride(line, surely_on.along - 2 * WALL_FOOT, head.first_behind + WALL_FOOT)
        if not ridden.at_wall:
            raise self._doubt("the cut did not meet the skull where that was felt from above")
        self._check_backbone(ridden, thickness)
        on_skull = [touch for touch in head.touches if touch.along < self._knife.edge.along + WALL_FOOT] or [surely_on]
        if on_skull[-1] is not head.touches[-1]:
            self._findings.become_wary()
        yield from self._cut_behind_head(ridden, thickness, on_skull[-1])

    def _fillet_headless(self, first: Plunged, thickness: float) -> Steps:
        """Nothing tells such a fish's length, and its tail may be cut off too. So the blade feels for that slowly."""
        route = self._route
        self._check_width(thickness)
        route.line_up(self._findings.mid_line.across_at(first.along), 0.0)
        tail, level = yield from self._find_tail(thickness)
        level = max(level, self._entry_level(thickness))
        if self._knife.edge.along < tail or level > self._knife.edge.height + CLEARANCE:
            yield from self._get_behind_tail(tail + 2 * INTO_TAIL, thickness, level)
        ridden = yield from self._ride([(tail, level)], START, first.along, slowly_in_air=True)
        if self._strategy.rides_bone and ridden.height_at(first.along) > first.height + CLEARANCE / 2:
            raise self._doubt(f"the cut ran above flesh that was felt {in_mm(first.along)} along the board")
        if ridden.at_wall:  # it has a head after all, which lies before the board's end
            yield from self._cut_behind_head(ridden, thickness, None)
        else:
            yield from self._leave(ridden, self._recipe.travel_height, route.go_home())

    def _find_tail(self, thickness: float) -> Generator[None, None, tuple[float, float]]:
        """Where the fish ends, and a height at which the edge can go in there."""
        hand, route, feel = self._hand, self._route, self._hand.senses.edge
        level = max(anatomy.TAIL_SHARE * thickness, route.lowest)
        yield from self._get_behind_tail(self._recipe.board.length, thickness, level)
        speed, firmness, tail = self._findings.touch_speed(), Firmness(noise=hand.senses.sensor.noise.smoothed), None
        touch = Touch(hand.senses.sensor, self._recipe.forces.flesh)
        feel.take()
        for _ in hand.move([route.to(anatomy.SHORTEST, level, FORWARD, speed)]):
            for feeling in feel.take():
                firmness.add(-feeling.along, feeling.force)
            touched = Verdict.AIR if hand.senses.wrench is None else touch.update(hand.senses.wrench)
            if tail is None and touched is Verdict.CONTACT:
                tail = feel.place_at(touch.onset)[0]
            hand.senses.expect(Expect.CONTACT if tail else Expect.TOUCH)
            if tail and (firmness.hard or self._knife.edge.along < tail - INTO_TAIL):
                break
            hand.feed = (
                min(self._findings.creep / speed, 1.0) if firmness.suspect or touched is Verdict.SUSPECT else 1.0
            )
            yield
        else:
            raise self._doubt(f"the fish ends before {in_mm(anatomy.SHORTEST)} along the board")
        yield from hand.stop()
        back = route.to(tail + 2 * INTO_TAIL, level, FORWARD, self._recipe.speeds.cut)
        if not firmness.hard:
            yield from hand.move([back])
            return tail, level
        # The backbone's cut end, or a snout, is in the way.
        top = self._recipe.travel_height
        approach = [back, route.to(tail + 2 * INTO_TAIL, top, FORWARD)]
        along = tail - INTO_TAIL
        found = yield from self._plunge(
            [*approach, route.to(along, top, DOWN)], along, min(thickness, top), route.lowest
        )
        self._state.probes += (found.probe,)
        self._state.progress = 0.3
        if found.bone and found.height > level - CLEARANCE / 3 and found.cover < anatomy.SNOUT_COVER:
            raise self._ending("fish_reversed", f"there is a snout {in_mm(tail)} along the board, at the tail end")
        return tail, found.height + 2 * OVERRUN

    def _entry_level(self, thickness: float) -> float:
        return max((anatomy.TAIL_SHARE if self._strategy.feels_bone else BLIND_SHARE) * thickness, self._route.lowest)

    def _ride(
        self, line: Line, end: float, wall_from: float, *, slowly_in_air: bool = False
    ) -> Generator[None, None, Ridden]:
        ride = Ride(self._recipe, self._hand, self._route, self._findings, line, square=True)
        ridden = yield from ride.run(end, wall_from, self._progress(0.35, 0.85), slowly_in_air=slowly_in_air)
        self._check_ride(ridden)
        return ridden

    def _check_backbone(self, ridden: Ridden, thickness: float) -> None:
        """Whether what the edge rode on can have been a backbone, in a fish of this `thickness` at the shoulder."""
        if not (self._strategy.rides_bone and ridden.bone_from):
            return
        highest = max((height for along, height in ridden.track if along < ridden.bone_from), default=0.0)
        last = self._knife.edge.height
        if not anatomy.BACKBONE_SHARES[0] < last / thickness < anatomy.BACKBONE_SHARES[1]:
            raise self._doubt(f"the cut ended {in_mm(last)} high, in a fish {in_mm(thickness)} thick")
        if highest - last > anatomy.BACKBONE_ARCH * thickness:
            raise self._doubt(f"the cut fell by {in_mm(highest - last)} towards the head, which no backbone does")

    def _cut_behind_head(self, ridden: Ridden, thickness: float, skull: Plunged | None) -> Steps:
        """`skull` is the last touch of that."""
        route, edge = self._route, self._knife.edge
        along, on_skull = edge.along + BEHIND_WALL / self._findings.boldness, edge.along - BEFORE_WALL
        level, clear = ridden.height_at(along), min(thickness + 3 * CLEARANCE, self._recipe.travel_height)
        below_skull = skull.height - SKULL_DIP if skull else 0.0
        may_be_rib = skull is not None and ridden.strong_bones and on_skull > skull.along
        route.line_up(edge.across, route.yaw_of(self._knife))
        yield from self._leave(ridden, clear, [route.to(on_skull if may_be_rib else along, clear, DOWN)])
        approach = []
        if may_be_rib:
            found = yield from self._plunge([], on_skull, thickness + CLEARANCE, below_skull)
            self._state.probes += (found.probe,)
            if not found.bone:
                raise self._doubt(f"the cut stopped on a strong rib or pin bone, {in_mm(along)} along the board")
            approach = route.over(self._knife, along, clear)
        # Gently past the skull's top, in case that overhangs, and again just above the backbone.
        only_flesh, highest = (below_skull, level + CLEARANCE), thickness + CLEARANCE
        found = yield from self._plunge(approach, along, highest, level - CROSSING, only_flesh=only_flesh)
        self._state.probes += (found.probe,)
        self._state.progress = 0.95
        if found.height > level + MOST_GAP:
            raise self._doubt(f"the cut behind the head met bone {in_mm(found.height - level)} above the other cut")
        end = max(
            min(level - CROSSING, found.height), found.height - self._findings.spare_depth(self._hand.senses.force) / 2
        )
        press_on = [route.to(along, end, DOWN, self._findings.creep)] if found.bone else []
        yield from self._hand.move([*press_on, *route.up_and_home(self._knife, clear)])


def _is_flesh(skin: float, height: float) -> bool:
    return skin - height > anatomy.SKIN_DENT
