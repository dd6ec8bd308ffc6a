"""The loop's side of homing: it lends a back end's search the means to wait and to move, one cycle at a time."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Protocol

from puma560_common.trajectory import FloatArray
from puma560_hw_interface.trajectories.controller import TrajectoryController

CREEP_SPEED = 0.1  # rad/s: the most for an arm that does not know where it is
JOG_TIMEOUT = 0.2  # s

#: Yields once a cycle: None, or the angles by which it has just changed what the joints read. Returns what it found.
Search = Generator[FloatArray | None, None, str]
IsClear = Callable[[FloatArray, FloatArray], bool]


@dataclass
class Mover:
    """`speed` is that of the fastest joint. `is_clear` says whether the straight way between two poses is."""

    controller: TrajectoryController
    speed: float
    is_clear: IsClear
    now: float

    def wait(self, seconds: float) -> Iterator[None]:
        until = self.now + seconds
        while self.now < until:
            yield

    def go(self, step: FloatArray) -> Iterator[None]:
        duration = float(abs(step).max()) / self.speed
        self.controller.creep((step / duration).tolist(), duration, self.now)
        while self.controller.moving:
            yield


class Reference(Protocol):
    """Of hardware with incremental encoders. Until it is `known`, the angles that are read are a guess."""

    @property
    def known(self) -> bool: ...

    def search(self, mover: Mover, at_marks: bool) -> Search:
        """May raise `Refused` at any step."""


class Homing:
    """One run of a search. Once it is `done`, `message` says what was found or why nothing was."""

    def __init__(self, mover: Mover, search: Search) -> None:
        self.mover = mover
        self._search = search
        self.succeeded = False
        self.message = ""
        self.done = False  # set last, since another thread watches it

    def advance(self, now: float) -> FloatArray | None:
        self.mover.now = now
        try:
            return next(self._search)
        except StopIteration as end:
            self.message, self.succeeded, self.done = end.value, True, True
            return None

    def fail(self, why: str) -> None:
        self._search.close()
        self.message, self.done = why, True
