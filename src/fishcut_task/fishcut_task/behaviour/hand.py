"""What every procedure cuts with: moves that wait for their end, at a speed that pauses and stale readings hold.

Each step is a generator that yields while it waits, so a procedure reads in the order in which it happens, and still
answers every reading at once.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

from fishcut_task.behaviour.guards import STALE_AFTER, Guards, JobEnded
from fishcut_task.behaviour.motion import Motion
from fishcut_task.board import Vector
from fishcut_task.sensing.edge import FILTER_TIME
from fishcut_task.sensing.senses import Senses
from fishcut_task.state import COMPLETED, JobState
from puma560_planner.moves import Move

Steps = Generator[None, None, None]

_ANSWER_TIME = 0.016  # s from a reading's arrival to a slower arm: its period, the filter, planning, servo and braking
_USUAL_PERIOD = 0.004  # s between readings, which that allows for
_ASSUMED_AGE = 0.015  # s, until a touch has shown whether the stamps can be believed
_FORGETTING = 1.0  # s in which a late reading stops counting
_STILL = (0.0, 0.0, 0.0)


class Hand:
    def __init__(self, motion: Motion, senses: Senses, guards: Guards, state: JobState, now: float) -> None:
        self.motion, self.senses, self.state, self.now = motion, senses, state, now
        self.feed = 1.0  # the fraction of the programmed speed that the procedure asks for
        self.stopping = False
        self._guards = guards
        self._reading_age, self._reading_time = 0.0, senses.sensor_time
        self._speed_sent: float | None = None

    @property
    def held(self) -> bool:
        return not self._speed_sent

    @property
    def reaction_time(self) -> float:
        """For how long the knife goes on after a touch, by how late the readings have recently been."""
        feel = self.senses.edge
        age = (
            max(self._reading_age, _ASSUMED_AGE)
            if feel.hidden_delay is None
            else self._reading_age + max(feel.hidden_delay - FILTER_TIME, 0.0)
        )
        return age + _ANSWER_TIME + max(feel.period - _USUAL_PERIOD, 0.0)

    def advance_to(self, now: float) -> None:
        self._reading_age *= max(1.0 - (now - self.now) / _FORGETTING, 0.0)
        if self.senses.sensor_time != self._reading_time:
            self._reading_time = self.senses.sensor_time
            self._reading_age = max(self._reading_age, min(now - self._reading_time, STALE_AFTER))
        self.now = now

    def tare(self) -> Steps:
        self.senses.tare(self.now)
        while not self.senses.tared:
            yield

    def wait(self, duration: float) -> Steps:
        """Until there is a reading from that much later."""
        until = self.now + duration
        while self.senses.sensor_time < until:
            yield

    def move(self, moves: Sequence[Move]) -> Steps:
        self.feed = 1.0
        self.send_speed()
        self.motion.start(moves)
        while (result := self.motion.result) is None:
            yield
        if result.outcome != COMPLETED:
            raise JobEnded(result.outcome, result.detail or "the planner ended the move")

    def steer(self, linear: Vector, angular: Vector) -> None:
        """Call this every tick, from rest until a `stop`. While the hand is `held`, it stands still."""
        self.motion.jog(*((_STILL, _STILL) if self.held else (linear, angular)))
        if result := self.motion.result:
            raise JobEnded(result.outcome, result.detail or "the planner ended the cut")

    def stop(self) -> Steps:
        """Brake, and wait for rest. Nothing interrupts this: there is no harder stop to change to."""
        self.stopping = True
        self.motion.stop()
        while self.motion.result is None:
            yield
        self.stopping = False

    def send_speed(self) -> None:
        speed = 0.0 if self.state.paused or self._guards.must_wait(self.now) else self.feed
        if speed != self._speed_sent:
            self.motion.set_speed(speed)
            self._speed_sent = speed
