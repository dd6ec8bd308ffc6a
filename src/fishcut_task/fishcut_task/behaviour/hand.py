"""What every procedure cuts with: moves that wait for their end, at a speed that pauses and stale readings hold.

Each step is a generator that yields while it waits, so a procedure reads in the order in which it happens, and still
answers every reading at once.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

from fishcut_task.behaviour.guards import Guards, JobEnded
from fishcut_task.behaviour.motion import Motion
from fishcut_task.sensing.senses import Senses
from fishcut_task.state import COMPLETED, JobState
from puma560_planner.moves import Move

Steps = Generator[None, None, None]


class Hand:
    def __init__(self, motion: Motion, senses: Senses, guards: Guards, state: JobState, now: float) -> None:
        self.motion, self.senses, self.state, self.now = motion, senses, state, now
        self.feed = 1.0  # the fraction of the programmed speed that the procedure asks for
        self.stopping = False
        self._guards = guards
        self._speed_sent: float | None = None

    @property
    def held(self) -> bool:
        return not self._speed_sent

    def tare(self) -> Steps:
        self.senses.tare(self.now)
        while not self.senses.tared:
            yield

    def move(self, moves: Sequence[Move]) -> Steps:
        self.feed = 1.0
        self.send_speed()
        self.motion.start(moves)
        while (result := self.motion.result) is None:
            yield
        if result.outcome != COMPLETED:
            raise JobEnded(result.outcome, result.detail or "the planner ended the move")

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
