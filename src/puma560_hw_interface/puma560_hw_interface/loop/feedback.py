"""The arm's last good measurements, and the faults that show in them."""

from __future__ import annotations

from math import inf, isfinite
from operator import add

from puma560_description import JOINT_NAMES
from puma560_hw_interface.hardware.component import Fault, HardwareComponent
from puma560_hw_interface.joints import AT_REST, JOINT_COUNT, Joints
from puma560_hw_interface.settings import LoopSettings

_DIFFERENTIATION_TIME = 0.02  # s; over one cycle, a single encoder step would read as 0.05 rad/s


class Feedback:
    """Reads a component. `stamp` is when `position`, `velocity` and `effort` were measured, or -inf before that."""

    def __init__(self, hardware: HardwareComponent, settings: LoopSettings) -> None:
        self._hardware = hardware
        self._settings = settings
        self.position: Joints = AT_REST
        self.velocity: Joints = AT_REST
        self.effort: Joints = ()
        self.stamp = -inf
        self._silence = inf

    def read(self, now: float, elapsed: float) -> bool:
        """Take what is new, and return whether there was any. Raises a `Fault` if the feedback cannot be trusted."""
        # Time in which this process was held up is not the hardware's silence.
        self._silence += min(abs(elapsed), 2.0 / self._settings.rate)
        stamp = self._hardware.read(now)
        if stamp is None:
            if self._silence == inf:
                raise Fault("stale_feedback", "no feedback from the hardware yet")
            if self._silence > self._settings.feedback_timeout:
                raise Fault("stale_feedback", f"no valid feedback for {self._settings.feedback_timeout:g} s")
            return False
        state = self._hardware.state
        for interface, values in state.items():
            if len(values) != JOINT_COUNT or not isfinite(sum(values)):
                raise Fault("invalid_feedback", _describe_invalid(interface, values))
        position = tuple(state["position"])
        self.velocity = tuple(state["velocity"]) if "velocity" in state else self._differentiate(position, stamp)
        self.effort = tuple(state.get("effort", ()))
        self.position, self.stamp, self._silence = position, stamp, 0.0
        return True

    def shift(self, angles: Joints) -> None:
        """The joints read so much more from now on, without having moved."""
        self.position = tuple(map(add, self.position, angles))

    def _differentiate(self, position: Joints, stamp: float) -> Joints:
        elapsed = stamp - self.stamp
        if not 0.0 <= elapsed < inf:
            return AT_REST
        return [
            (velocity * _DIFFERENTIATION_TIME + new - old) / (_DIFFERENTIATION_TIME + elapsed)
            for new, old, velocity in zip(position, self.position, self.velocity, strict=True)
        ]


def _describe_invalid(interface: str, values: Joints) -> str:
    for name, value in zip(JOINT_NAMES, values, strict=False):
        if not isfinite(value):
            return f"{name}/{interface} is {value}"
    return f"the interface '{interface}' has {len(values)} values, not {JOINT_COUNT} angles"
