"""All that the cutting behaviour knows of the world: where the knife is, and what it feels."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.edge import EdgeFeel
from fishcut_task.sensing.feel import Feel
from fishcut_task.sensing.first_touch import FirstTouch
from fishcut_task.sensing.point import PointFeel
from fishcut_task.sensing.slip import Slip
from fishcut_task.sensing.span import Span
from fishcut_task.state import Contact
from puma560_common.outcomes import SENSOR_FAULT
from puma560_sensing.toolkit import Conditioner, Expect, Frames, SensorFault, TouchDetector, Wrench

_BLADE_IN_AIR = 3.0  # times the flesh's threshold; a blade travels fast, and what it could run into is large
_LIGHT_KNIFE = 0.25  # kg; the jolts of a heavier one hide light flesh


class Senses:
    """The latest readings and when they came. A bad reading is kept as a `fault`, never read as no force."""

    def __init__(self, recipe: Recipe, frames: Frames | None = None) -> None:
        self.knife = Knife(recipe)
        self.measures_force = recipe.sensor == "wrench"
        self.joints_time = self.sensor_time = -math.inf
        self.sensor = Conditioner(recipe.calibration, frames or Frames(recipe.knife_length))
        self.wrench: Wrench | None = None
        self.edge, self.point = EdgeFeel(recipe, self.sensor, self.knife), PointFeel(recipe, self.sensor)
        self.feel: Feel = self.edge if recipe.has_blade else self.point
        self.in_air = TouchDetector(self.sensor, recipe.forces.flesh * (_BLADE_IN_AIR if recipe.has_blade else 1.0))
        self._first_touch = FirstTouch(self.sensor, recipe.forces.flesh)
        self.slip, self.span = Slip(), Span()
        self._flesh = recipe.forces.flesh
        self._bad_state: SensorFault | None = None

    @property
    def fault(self) -> SensorFault | None:
        return self._bad_state or self.sensor.fault or self._first_touch.fault

    @property
    def untried(self) -> bool:
        """Whether the first touch has yet to show that the sensor is the right way round."""
        return not self._first_touch.passed

    @property
    def force(self) -> float:
        return self.feel.force

    @property
    def contact(self) -> Contact:
        return self.feel.contact

    @property
    def feels_light_flesh(self) -> bool:
        """Whether the sensor shows as little as the recipe's `forces.flesh`, or near that."""
        is_quiet = self.sensor.steady_threshold < 1.15 * self._flesh
        return not self.measures_force or (is_quiet and abs(self.sensor.learning.load.inertia) < _LIGHT_KNIFE)

    @property
    def tared(self) -> bool:
        return self.sensor.learning.tared or not self.measures_force

    @property
    def knows_its_noise(self) -> bool:
        return self.sensor.noise.measured or not self.measures_force

    @property
    def back_in_air(self) -> bool:
        """Whether the force has been seen to be gone, since the knife was last in the fish."""
        return self.sensor.learning.back_in_air or not self.measures_force

    def tare(self, now: float) -> None:
        """With the knife in the air."""
        self.sensor.learning.tare(now)
        self.expect(Expect.AIR)

    def expect(self, what: Expect) -> None:
        if what is not self.sensor.learning.expected:
            self.sensor.expect(what)
            self.in_air.reset()

    def on_joints(self, joints: Sequence[float], now: float) -> None:
        if math.isfinite(sum(joints)):
            self.knife.place(joints)
            self.sensor.track.add(now, self.knife.rotation, self.knife.position)
            self.joints_time = now

    def on_wrench(self, force: Sequence[float], torque: Sequence[float], frame: str, now: float) -> None:
        wrench = self.sensor.update(force, torque, frame, now)
        self.sensor_time, learning = self.sensor.heard, self.sensor.learning
        if wrench and learning.tared:
            self.wrench = wrench
            self.feel.update(wrench)
            if self.edge.feeling:
                self.slip.add(self.edge.feeling, self.sensor.noise.window / 2)
                self.span.add(self.edge.feeling)
            if learning.expected is not Expect.AIR:
                self._first_touch.update(wrench)
            elif learning.back_in_air:
                self.in_air.update(wrench)

    def on_contact(self, state: int, now: float) -> None:
        try:
            self.feel.report(Contact(state), self.knife.tip.height)
            self.sensor_time = now
        except ValueError:
            self._bad_state = SensorFault(SENSOR_FAULT, f"the contact state {state} is none of 0, 1, 2")
