"""Whether the joints follow their commands: the two causes of the fault `following_error`."""

from __future__ import annotations

from collections import deque
from math import dist, inf

from puma560_description import JOINT_NAMES
from puma560_hw_interface.hardware.component import Fault
from puma560_hw_interface.joints import JOINT_COUNT, Joints, Sample
from puma560_hw_interface.settings import LoopSettings

_LAGS = 1.5  # so many of `following_lag` after its command, a drive has as good as answered
_LONGEST_STEP = 0.02  # s; a longer gap between two measurements is the computer's, and not the joint's
_STIRRING = 0.25  # of `jam_error`; a joint that has moved further is not jammed


class Following:
    """Only commands widen what is allowed. If measured speed did, a runaway would excuse itself."""

    def __init__(self, settings: LoopSettings) -> None:
        self._settings = settings
        self._jam_error = settings.jam_error or inf
        self._near = min(self._jam_error, settings.following_error)
        self._patience = _LAGS * settings.following_lag + _LONGEST_STEP
        self._rates: deque[Joints] = deque(maxlen=1 + round(self._patience * settings.rate))
        self._time = -inf
        self._last_near: Joints = ()
        # For each joint: its position and its command when it last moved, and for how long it has been left behind.
        self._stood: list[tuple[float, float, float]] = []

    def check(self, command: Sample, position: Joints, now: float) -> None:
        """Raise a `Fault` if a joint that was measured at `position` is too far from its `command`, or has jammed."""
        elapsed, self._time = min(abs(now - self._time), _LONGEST_STEP), now
        self._rates.append(command[1])
        if dist(command[0], position) <= self._near:
            self._stood, self._last_near = [], position
            return
        self._stood = self._stood or [(angle, angle, 0.0) for angle in self._last_near or command[0]]
        for joint, wanted, angle in zip(range(JOINT_COUNT), command[0], position, strict=True):
            if (error := abs(wanted - angle)) <= self._near:
                self._stood[joint] = (angle, angle, 0.0)
                continue
            if error > self._allowance(command[1][joint]):
                self._check_distance(joint, error)
            self._check_jam(joint, wanted, angle, elapsed)

    def _allowance(self, rate: float) -> float:
        return self._settings.following_error + self._settings.following_lag * abs(rate)

    def _check_distance(self, joint: int, error: float) -> None:
        """While the command slows down, a joint still lags by its earlier speed."""
        if error > (allowed := self._allowance(max(abs(rates[joint]) for rates in self._rates))):
            cause = f"is {error:.4f} rad from its command; {allowed:.4f} is allowed"
            raise Fault("following_error", f"{JOINT_NAMES[joint]} {cause}")

    def _check_jam(self, joint: int, wanted: float, angle: float, elapsed: float) -> None:
        stood, was_wanted, waited = self._stood[joint]
        if abs(angle - stood) > _STIRRING * self._jam_error:
            self._stood[joint] = (angle, wanted, 0.0)
        elif (travel := abs(wanted - was_wanted)) > self._jam_error:
            self._stood[joint] = (stood, was_wanted, waited + elapsed)
            if waited + elapsed > self._patience:
                cause = f"has jammed: it stood still while its command moved by {travel:.4f} rad"
                raise Fault("following_error", f"{JOINT_NAMES[joint]} {cause}")
