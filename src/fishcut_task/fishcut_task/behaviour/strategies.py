"""How a cut along the bone answers what it feels. Each strategy says how the knife should leave the planned line."""

from __future__ import annotations

from puma560_sensing.regulators import Press


class Blind:
    """Along the line, whatever is felt. A baseline."""

    feels_bone = rides_bone = False

    def __init__(self, press: Press, step: float) -> None:
        """`step` is the steepest that this knife can rise, as a slope."""
        self._press, self._step = press, step

    def correct(self, lift: float, on_bone: bool, speed: float, elapsed: float, pace: float) -> tuple[float, float]:
        """From the bone's `lift` in newtons: a slope against the line, and a speed at which to climb besides."""
        return 0.0, 0.0


class Step(Blind):
    """The published method: on each bone contact, step up for one tick and go on."""

    feels_bone = True

    def correct(self, lift: float, on_bone: bool, speed: float, elapsed: float, pace: float) -> tuple[float, float]:
        return 0.0, self._step * speed * on_bone


class Follow(Blind):
    """Ride the bone at a light force, down as well as up."""

    feels_bone = rides_bone = True

    def correct(self, lift: float, on_bone: bool, speed: float, elapsed: float, pace: float) -> tuple[float, float]:
        climb = self._press.update(lift, speed, elapsed, pace)
        return self._press.slope, climb


STRATEGIES = {"follow": Follow, "step": Step, "blind": Blind}
