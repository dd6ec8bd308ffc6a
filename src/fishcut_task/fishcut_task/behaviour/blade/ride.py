"""The cut towards the head, edge first. It begins in the air behind the tail, so the blade never turns in flesh."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field

from fishcut_task.behaviour.blade.anatomy import STEEPEST_TAIL
from fishcut_task.behaviour.blade.findings import Findings
from fishcut_task.behaviour.blade.route import Route
from fishcut_task.behaviour.blade.skin import SkinAllowance
from fishcut_task.behaviour.blade.steering import Steering
from fishcut_task.behaviour.blade.strategies import Situation, make_strategy
from fishcut_task.behaviour.guards import JobEnded, Retreat
from fishcut_task.behaviour.hand import Hand
from fishcut_task.behaviour.motion import TICK, clamp
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import RINGING, Feeling
from fishcut_task.sensing.firmness import NEAR_LIMIT, STRONGEST_SMALL_BONE, Firmness
from fishcut_task.state import HORIZONTAL_CUT, TRAVEL
from puma560_sensing.learning import Expect

_USUAL_BONE = 25_000.0  # N/m, where none has been pressed; steering for the softest would bounce on the stiffest
_PRESS_DEPTH = 0.0001  # m; on stiff bone the least force would be lost in the encoders' steps
_PRESS_BEYOND = 1.0  # N over what can be noise or drift
_STEERING_JOLT = 0.6  # m/s², too brief for the joints to show
_BLOCKED = 25.0  # N against the edge beyond the drag, at any speed
_DRAG_LENGTH = 0.005  # m of travel over which the drag is averaged
_FLAT_LENGTH = 0.0005  # m, and the force on the flat, in which every step of an encoder shows
_BRAKING = 0.5  # m/s², ahead of a place that must be passed slowly
_SPEEDING_UP, _IN_AIR = 0.35, 1.4  # m/s²
_SETTLING = 0.02  # m on the bone, at part of the speed, while its slope is learnt
_ENTRY_FEED = 0.55  # that part
_STALL_TIME, _STALL_TRAVEL = 2.0, 0.003  # s without headway, in which that many m were asked for
_TRACK_SPACING = 0.0005  # m


Line = Sequence[tuple[float, float]]  # places and heights, from head to tail; it is level beyond them


@dataclass
class Ridden:
    """How a ride went. Places are along the board, and fall as it goes."""

    flesh_from: float | None = None
    bone_from: float | None = None
    on_bone: float = 0.0  # m of travel
    at_wall: bool = False
    strong_bones: bool = False  # something gave way that had borne enough to pass for a wall
    widest: tuple[float, float] = (0.0, 0.0)  # the most drag, and the place of that
    track: list[tuple[float, float]] = field(default_factory=list)  # places and heights

    def height_at(self, along: float) -> float:
        return min(self.track, key=lambda point: abs(point[0] - along))[1]


class Ride:
    """One cut. `line` is the probed points. With `square`, the blade turns square to the fish, to meet a wall flat."""

    def __init__(
        self, recipe: Recipe, hand: Hand, route: Route, findings: Findings, line: Line, *, square: bool
    ) -> None:
        self._recipe, self._hand, self._route, self._findings, self._line = recipe, hand, route, findings, line
        self._strategy = make_strategy(hand.state.strategy)
        self._stiffness = findings.stiffness if findings.stiffnesses else _USUAL_BONE
        self._press = self._least_press = max(recipe.forces.bone, _PRESS_DEPTH * self._stiffness)
        self._noise = hand.senses.sensor.noise.smoothed
        self._skin = SkinAllowance(
            findings.skin, self._stiffness, self._press, self._noise, at_once=not self._strategy.rides_bone
        )
        self._wall = Firmness(findings.stiffness, self._noise)
        self._before_wall: list[tuple[float, float, float]] = []  # times, travels and forces
        self._ridden = Ridden()
        self._drag = self._flat = self._speed = self._asked = self._entry_time = 0.0
        self._bending = False
        self._steering = Steering(recipe, hand, route)
        self._feed, self._square = 1.0, square

    def run(
        self, end: float, wall_from: float, on_progress: Callable[[float], None], *, slowly_in_air: bool = False
    ) -> Generator[None, None, Ridden]:
        """As far as `end`, or to a wall of bone, which there can be from `wall_from` on."""
        hand, feel, ridden = self._hand, self._hand.senses.edge, self._ridden
        hand.feed, hand.state.phase = 1.0, HORIZONTAL_CUT
        start = furthest = hand.senses.knife.edge.along
        feel.take()
        last: Feeling | None = None
        steered, advanced, suspect = -math.inf, hand.now, False
        while (along := hand.senses.knife.edge.along) > end:
            for feeling in feel.take():
                self._note(feeling, last or feeling, wall_from)
                last = feeling
            if ridden.at_wall and (yield from self._wall_holds()):
                break
            if hand.held or along < furthest - _TRACK_SPACING:
                furthest, advanced, self._asked = min(furthest, along), hand.now, 0.0
                on_progress((start - along) / (start - end))
            elif hand.now - advanced > _STALL_TIME and self._asked > _STALL_TRAVEL:
                raise JobEnded("planner_silent", "the arm does not follow the cut")
            was_suspect, suspect = suspect, self._wall.suspect
            if last and (hand.now - steered > 0.9 * TICK or suspect > was_suspect):
                limit = self._speed_limit(along, max(wall_from, end), slowly_in_air)
                limit = min(limit, self._findings.creep * self._findings.boldness) if suspect else limit
                self._steer(last, limit, min(hand.now - steered, 3 * TICK))
                steered = hand.now
            yield
        yield from hand.stop()
        feel.on_bone = False
        hand.state.phase = TRAVEL
        return ridden

    def _wall_holds(self) -> Generator[None, None, bool]:
        """Stop, and see whether that was only a knock. If so, it is forgotten."""
        hand, (found, _, force) = self._hand, self._before_wall[-1]
        yield from hand.stop()
        yield from hand.outwait_knock(found)
        for feeling in hand.senses.edge.take()[-1:]:
            self._feel_ahead(feeling, 0.0, math.inf)
        self._ridden.at_wall, self._speed = self._wall.holds(force), 0.0
        if not self._ridden.at_wall:
            clean, self._wall = (
                found - RINGING - hand.senses.sensor.noise.window,
                Firmness(self._findings.stiffness, self._noise),
            )
            self._before_wall = [entry for entry in self._before_wall if entry[0] < clean]
            for _, travel, force in self._before_wall:
                self._wall.add(travel, force)
        return self._ridden.at_wall

    def _note(self, feeling: Feeling, before: Feeling, wall_from: float) -> None:
        ridden, feel = self._ridden, self._hand.senses.edge
        travel = max(before.along - feeling.along, 0.0)
        self._note_flesh(feeling)
        self._hand.senses.expect(Expect.TOUCH if ridden.flesh_from is None else Expect.CONTACT)
        # A bias that has drifted unseen must not be taken for bone, or the edge would rise off it.
        self._press = max(self._least_press, _PRESS_BEYOND + self._hand.senses.sensor.steady_threshold)
        if ridden.flesh_from is not None and self._skin.bursts(feeling, ridden.flesh_from):
            ridden.bone_from = None  # what was taken for it may have been the skin
        push = feeling.flat - self._skin.force
        feel.on_bone = push > 0.3 * self._press - self._skin.force * (ridden.bone_from is not None)
        if ridden.bone_from is None and push > self._press:
            ridden.bone_from = feeling.along
        ridden.on_bone += travel * feel.on_bone
        if not ridden.track or ridden.track[-1][0] - feeling.along > _TRACK_SPACING:
            ridden.track.append((feeling.along, feeling.height))
        self._feel_ahead(feeling, travel, wall_from)

    def _note_flesh(self, feeling: Feeling) -> None:
        ridden, sensor = self._ridden, self._hand.senses.sensor
        if ridden.flesh_from is None:
            if feeling.force > feeling.threshold + _STEERING_JOLT * abs(sensor.learning.load.inertia):
                ridden.flesh_from, self._entry_time = feeling.along, feeling.time
        elif (
            feeling.force < sensor.steady_threshold / 2
            and feeling.time - self._entry_time < 2 * RINGING + sensor.noise.window
        ):
            ridden.flesh_from = ridden.bone_from = None  # that was a knock

    def _feel_ahead(self, feeling: Feeling, travel: float, wall_from: float) -> None:
        """What stands against the edge: the flesh's drag, or a wall."""
        ridden = self._ridden
        self._flat += min(travel / _FLAT_LENGTH, 1.0) * (feeling.flat - self._flat)
        if feeling.along < wall_from:
            # A wall that slopes puts part of its force on the flat. So does a vertebra, but that hardly resists.
            sloping = clamp(self._flat - self._press, 0.0, max(0.7 * (feeling.ahead - self._drag), 0.0))
            self._wall.add(-feeling.along, feeling.ahead + sloping)
            self._before_wall.append((feeling.time, -feeling.along, feeling.ahead + sloping))
        if not self._wall.suspect:
            self._findings.mid_line.add(feeling)
            self._drag += min(travel / _DRAG_LENGTH, 1.0) * (max(feeling.ahead, 0.0) - self._drag)
        ridden.widest = max(ridden.widest, (self._drag, feeling.along))
        near_limit = feeling.force > NEAR_LIMIT * self._recipe.forces.limit
        head_on = feeling.ahead - self._drag > 0.5 * feeling.flat + self._press
        # The force on the flat is unsteady in heavy flesh, so that on the edge must outdo a small bone by itself.
        outdoes = feeling.ahead - self._drag > STRONGEST_SMALL_BONE + 2.0 * self._noise
        if outdoes:
            self._bending = (ridden.bone_from or -math.inf) - feeling.along > _SETTLING  # past the skin's burst
        elif self._bending and feeling.ahead - self._drag < 0.5 * STRONGEST_SMALL_BONE:
            ridden.strong_bones = True
        ridden.at_wall |= (self._wall.wall and outdoes) or (near_limit and head_on and self._wall.suspect)
        if feeling.ahead - self._drag > _BLOCKED + 0.5 * abs(feeling.flat) and feeling.along > wall_from:
            place = f"{1000 * feeling.along:.0f} mm along the board"
            raise JobEnded("unexpected_bone", f"something hard stands in the cut, {place}", Retreat.WITHDRAW)

    def _speed_limit(self, along: float, slow_from: float, slowly_in_air: bool) -> float:
        ridden, cut = self._ridden, self._recipe.speeds.cut * self._findings.boldness * self._hand.pace
        touch = self._findings.touch_speed(self._hand.senses.force + self._press)
        if ridden.flesh_from is None:
            speed = touch if slowly_in_air else touch / STEEPEST_TAIL
        else:
            settled = ((ridden.bone_from or along) - along) / _SETTLING if self._strategy.feels_bone else 1.0
            speed = min(cut * (_ENTRY_FEED + (1.0 - _ENTRY_FEED) * min(settled, 1.0)), touch / STEEPEST_TAIL)
        room = max(along - slow_from - self._speed * self._hand.reaction_time, 0.0)
        return min(speed, math.sqrt(touch**2 + 2.0 * _BRAKING * room))

    def _steer(self, feeling: Feeling, limit: float, elapsed: float) -> None:
        hand, edge = self._hand, self._hand.senses.knife.edge
        if hand.held:
            self._speed = 0.0
            self._steering.stand()
            return
        in_flesh, bone_found = self._ridden.flesh_from is not None, self._ridden.bone_from is not None
        self._speed = min(
            limit * self._feed, self._speed + (_SPEEDING_UP if in_flesh else _IN_AIR) * hand.pace * elapsed
        )
        self._asked += self._speed * elapsed
        height, line_slope = self._line_at(edge.along)
        situation = Situation(
            elapsed=elapsed,
            pace=hand.pace,
            speed=self._speed,
            above_line=edge.height - height,
            line_slope=line_slope,
            in_flesh=in_flesh,
            bone_found=bone_found,
            excess=feeling.flat - self._skin.force - self._press,
            press=self._press,
            stiffness=self._stiffness,
            drag=self._drag,
        )
        climb, slope, self._feed = self._strategy.correct(situation)
        if edge.height <= self._route.lowest and climb < 0.0:
            climb = slope = 0.0
        yaw = self._findings.mid_line.yaw if self._square and not self._wall.started else None
        self._steering.go(self._speed, climb, slope, yaw, elapsed)

    def _line_at(self, along: float) -> tuple[float, float]:
        """Its height, and its slope towards the head."""
        after = bisect_right(self._line, (along, math.inf))
        if not 0 < after < len(self._line):
            return self._line[max(after - 1, 0)][1], 0.0
        (near, near_height), (far, far_height) = self._line[after - 1 : after + 1]
        slope = (near_height - far_height) / (far - near)
        return far_height + slope * (far - along), slope
