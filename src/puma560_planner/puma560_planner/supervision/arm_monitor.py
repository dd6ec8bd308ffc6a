"""What the planner knows of the real arm: where it is, and whether it is keeping up."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import AT_REST, FloatArray, Trajectory

SAME_POSITION = 0.002  # rad; encoder steps and a servo's static error are less
_MOVING = 0.2  # rad/s, well above the noise of a speed that is differenced from encoder steps
_JITTER = 3e-4  # rad by which the reading of a joint at rest may change
_SPEED_SPAN = (0.007, 0.15)  # s between two states from which a speed is taken
_STRAYED = 0.05  # rad outside everything that was recently commanded
_STANDING, _STANDING_TIME = 3e-4, 0.09  # rad and s
_RECENT = 12  # commands, at the rate that `strayed` is called


class Measurement(NamedTuple):
    position: FloatArray
    speed: float  # the fastest joint's, as reported
    stamp: float
    heard: float


class Link(Protocol):
    """The way to the controller and back, over ROS or in lockstep."""

    @property
    def joint_names(self) -> tuple[str, ...]: ...

    def now(self) -> float: ...

    def objection(self) -> str:
        """Why no piece can be sent, if that is so."""

    def send(self, piece: Trajectory) -> None: ...

    def measure(self) -> Measurement | None:
        """The newest of those that have come since the last call."""

    def recent(self) -> Iterator[Measurement]:
        """The last few, newest first."""


class ArmMonitor:
    def __init__(self, link: Link, timeout: float) -> None:
        self._link, self._timeout = link, timeout
        self._measured: Measurement | None = None
        self._behind: tuple[FloatArray, float] | None = None  # where the arm has stood, and since when
        self._commands: deque[FloatArray] = deque(maxlen=_RECENT)

    def is_silent(self) -> bool:
        self._read()
        return self._measured is None or self._link.now() - self._measured.heard > self._timeout

    def moved_from(self, commanded: FloatArray) -> FloatArray | None:
        """The measured position, if that is not the last command; the command is the more exact of the two."""
        assert self._measured
        position = self._measured.position
        if np.abs(position - commanded).max() <= SAME_POSITION:
            return None
        if self._speed(self._measured) > _MOVING:
            raise Refused("the arm is already moving, and not by this planner")
        return position

    def distance(self, commanded: FloatArray) -> float:
        """The furthest that a joint is from `commanded`."""
        self._read()
        return float(np.abs(self._measured.position - commanded).max()) if self._measured else math.inf

    def rests_at(self, commanded: FloatArray) -> bool:
        if self.distance(commanded) > SAME_POSITION or self._measured is None:
            return False
        return not self._speed(self._measured) > AT_REST

    def forget_commands(self) -> None:
        self._commands.clear()
        self._behind = None

    def left_behind(self, commanded: FloatArray, gap: float) -> tuple[FloatArray, float] | None:
        """Where the arm stands and since when, if that is `gap` or more from its commands, and longer than any lag."""
        if self.distance(commanded) < gap or self._measured is None:
            self._behind = None
            return None
        position, heard = self._measured.position, self._measured.heard
        if self._behind is None or np.abs(position - self._behind[0]).max() > _STANDING:
            self._behind = position, self._link.now()
        return (position, self._behind[1]) if heard - self._behind[1] > _STANDING_TIME else None

    def strayed(self, commanded: FloatArray) -> str:
        """Note a command, and name a joint that is far from all the recent ones, which no lag explains."""
        self._commands.append(commanded)
        if self._measured is None or len(self._commands) < _RECENT:
            return ""
        recent, position = np.array(self._commands), self._measured.position
        outside = np.maximum(recent.min(axis=0) - position, position - recent.max(axis=0))
        return self._link.joint_names[int(outside.argmax())] if outside.max() > _STRAYED else ""

    def _read(self) -> None:
        self._measured = self._link.measure() or self._measured

    def _speed(self, newest: Measurement) -> float:
        """Of the fastest joint. Some drivers report 0 or nothing whatever the arm does, so the positions count too."""
        for state in self._link.recent():
            if _SPEED_SPAN[0] <= (span := newest.stamp - state.stamp) <= _SPEED_SPAN[1]:
                return max((float(np.abs(newest.position - state.position).max()) - _JITTER) / span, newest.speed)
        return newest.speed
