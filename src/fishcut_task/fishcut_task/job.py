"""The cutting job, after C.-G. Kang, "Online Trajectory Planning for a PUMA Robot" (2007).

Each step is a generator that yields while it waits, so the job reads in the order in which it happens, and still
answers every reading at once.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from fishcut_task.board import BoardPoint
from fishcut_task.detector import Contact
from fishcut_task.guards import Guards, JobEnded, Retreat
from fishcut_task.motion import Motion
from fishcut_task.recipe import Recipe
from fishcut_task.route import Route, describe_station
from fishcut_task.senses import Senses
from fishcut_task.state import COMPLETED, HORIZONTAL_CUT, TRAVEL, VERTICAL_CUT, JobState, Probe
from fishcut_task.strategies import TICK, make_strategy
from puma560_planner.moves import Move

Steps = Generator[None, None, None]

TRACK_SPACING = 0.01  # m between the remembered points of a horizontal cut
ON_STATION = 0.001  # m
PROBING_SHARE = 0.7  # of the job's progress


class Job:
    """One fish. Feed `senses`, and call `update` after each reading and on a timer, until `state.outcome` is set."""

    def __init__(self, recipe: Recipe, strategy: str, motion: Motion, now: float) -> None:
        self.state = JobState(strategy)
        self.senses = Senses(recipe)
        self._recipe = recipe
        self._strategy = make_strategy(strategy, recipe)
        self._motion = motion
        self._route = Route(recipe)
        self._guards = Guards(recipe, self.senses, now)
        self._start = self._now = now
        self._request: JobEnded | None = None  # from outside, to end the job
        self._stopping = False
        self._feed = 1.0
        self._speed_sent: float | None = None
        self._track: list[BoardPoint] = []
        self._steps = self._run()
        next(self._steps)

    def update(self, now: float) -> None:
        state = self.state
        if state.outcome:
            return
        self._now = now
        state.elapsed, state.contact, state.force = now - self._start, self.senses.contact, self.senses.force
        state.peak_force = max(state.peak_force, state.force)
        ending = self._request or self._guards.fault(now)
        try:
            if ending and not self._stopping:
                self._steps.throw(ending)
            else:
                next(self._steps)
        except StopIteration:
            state.paused = False
            self._motion.set_speed(1.0)
        else:
            self._send_speed()

    def pause(self, paused: bool) -> None:
        self.state.paused = paused
        self._send_speed()

    def end(self, outcome: str, detail: str) -> None:
        """Stop the knife where it is, from the next update."""
        self._request = self._request or JobEnded(outcome, detail)

    def _run(self) -> Steps:
        try:
            yield
            yield from self._rehearse()
            yield from self._go_to_fish()
            for index in range(len(self._recipe.stations)):
                yield from self._vertical_down_cut(index)
            yield from self._horizontal_cut()
            yield from self._move(self._route.go_home(self._tip))
            self.state.progress, self.state.outcome = 1.0, COMPLETED
        except JobEnded as ending:
            yield from self._stop()
            retreated = yield from self._retreat(ending.retreat)
            self.state.outcome, self.state.detail = ending.outcome, ending.detail + retreated

    def _rehearse(self) -> Steps:
        """Have the planner check the whole job, so that one out of reach is refused before anything moves."""
        while self._guards.must_wait(self._now):
            yield
        names, moves = zip(*self._route.rehearsal(self._tip), strict=True)
        self._motion.start(moves, check_only=True)
        while (result := self._motion.result) is None:
            yield
        if result.outcome != COMPLETED:
            place = f"{names[result.move]}: " if result.outcome == "refused" and result.move >= 0 else ""
            raise JobEnded(result.outcome, place + result.detail)

    def _go_to_fish(self) -> Steps:
        yield from self._move(self._route.get_clear(self._tip))
        self.senses.tare(self._now)
        while not self.senses.tared:
            yield
        for _ in self._move(self._route.point_to_point(self._recipe.stations[0])):
            if self.senses.contact is not Contact.NONE:
                raise JobEnded("unexpected_contact", "the knife touched something at the travel height")
            yield

    def _vertical_down_cut(self, index: int) -> Steps:
        """Hop to a station and descend: slowly once in flesh, and no further once on bone."""
        recipe, station = self._recipe, self._recipe.stations[index]
        where = describe_station(recipe, index)
        hop = self._route.hop(self._tip, self._hop_height(), station) if index else []
        half_way = (self._tip.along + station.along) / 2 if index else -np.inf
        skin, bone = None, False
        for _ in self._move(hop + self._route.descend(station)):
            contact = self.senses.contact if self._tip.along > half_way else Contact.NONE
            if abs(self._tip.along - station.along) < ON_STATION:
                self.state.phase = VERTICAL_CUT
            if contact is not Contact.NONE and skin is None:
                skin, self._feed = self._tip.height, recipe.speeds.flesh_fraction
            if contact is Contact.BONE:
                bone = True
                yield from self._stop()
                break
            if skin is not None and skin - self._tip.height > recipe.knife_length:
                raise JobEnded("knife_too_short", f"the whole blade is in the fish at {where}", Retreat.GO_HOME)
            yield
        self.state.phase = TRAVEL
        if skin is None:
            raise JobEnded("no_fish", f"the knife felt nothing at {where}", Retreat.GO_HOME)
        self.state.probes += (Probe(self._tip.along, skin, self._tip.height, bone),)
        self.state.progress = PROBING_SHARE * (index + 1) / len(recipe.stations)

    def _hop_height(self) -> float:
        clearance = self._strategy.hop_clearance
        travel_height = self._recipe.travel_height
        return travel_height if clearance is None else min(self.state.probes[-1].skin + clearance, travel_height)

    def _horizontal_cut(self) -> Steps:
        """Cut back through the points found, while the strategy lifts and lowers the knife."""
        probes, lowest = self.state.probes, self._recipe.lowest_height
        if not any(probe.bone for probe in probes):
            raise JobEnded("no_bone", f"no station has bone above {lowest * 1000:g} mm", Retreat.GO_HOME)
        places, heights = np.array([(probe.along, probe.height) for probe in probes]).T
        self.state.phase = HORIZONTAL_CUT
        self._track = [self._tip]
        lift, due = 0.0, self._now
        for _ in self._move(self._route.horizontal_cut(heights.tolist())):
            if self._now >= due and self._speed_sent:
                due = max(due + TICK, self._now)
                along = self._tip.along
                correction = self._strategy.correct(self.senses, float(np.interp(along, places, heights)))
                if correction.lift != lift:
                    self._motion.set_offset((0.0, 0.0, correction.lift))
                lift, self._feed = correction
                self._note_progress(float((places[-1] - along) / (places[-1] - places[0])))
            yield
        self._track = []
        self.state.phase = TRAVEL

    def _note_progress(self, fraction_cut: float) -> None:
        self.state.progress = max(self.state.progress, PROBING_SHARE + 0.95 * (1.0 - PROBING_SHARE) * fraction_cut)
        if self._track[-1].along - self._tip.along >= TRACK_SPACING:
            self._track.append(self._tip)

    def _retreat(self, retreat: Retreat) -> Generator[None, None, str]:
        """Take the knife out of the fish if that is safe, and return words for what was done."""
        self.state.phase = TRAVEL
        in_reach_of_fish = self._recipe.board.lies_under(self._tip) and self._tip.height < self._recipe.travel_height
        # Someone who paused the job may have a hand in the cell.
        if retreat is Retreat.STAY or self.state.paused or not in_reach_of_fish:
            return ""
        self._guards.allow_withdrawal()
        if retreat is Retreat.GO_HOME:
            moves = self._route.go_home(self._tip)
        else:
            moves = self._route.retrace(self._track) if self._track else self._route.rise(self._tip)
        try:
            yield from self._move(moves)
        except JobEnded as second:
            yield from self._stop()
            return f"; the knife did not get out: {second.detail}"
        return "; the knife was withdrawn"

    def _move(self, moves: Sequence[Move]) -> Steps:
        self._feed = 1.0
        self._send_speed()
        self._motion.start(moves)
        while (result := self._motion.result) is None:
            yield
        if result.outcome != COMPLETED:
            raise JobEnded(result.outcome, result.detail or "the planner ended the move")

    def _stop(self) -> Steps:
        """Brake, and wait for rest. Nothing interrupts this: there is no harder stop to change to."""
        self._stopping = True
        self._motion.stop()
        while self._motion.result is None:
            yield
        self._stopping = False

    def _send_speed(self) -> None:
        speed = 0.0 if self.state.paused or self._guards.must_wait(self._now) else self._feed
        if speed != self._speed_sent:
            self._motion.set_speed(speed)
            self._speed_sent = speed

    @property
    def _tip(self) -> BoardPoint:
        return self.senses.knife.tip
