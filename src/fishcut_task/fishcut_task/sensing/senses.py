"""All that the cutting behaviour knows of the world: where the knife is, and what it feels."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.edge import EdgeFeel
from fishcut_task.sensing.point import ContactDetector
from fishcut_task.state import Contact
from puma560_description.names import TOOL_FRAMES

_IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


class Senses:
    """The latest readings and when they came. A bad reading is kept as `sensor_error`, never read as no force."""

    def __init__(self, recipe: Recipe) -> None:
        self.knife = Knife(recipe)
        self.measures_force = recipe.sensor == "wrench"
        self.joints_time = self.sensor_time = -math.inf
        self.sensor_error = ""
        self.contact = Contact.NONE
        self.edge = EdgeFeel(recipe, self.knife)
        self._point = ContactDetector(recipe.forces)
        self._detector = self.edge if recipe.has_blade else self._point

    @property
    def force(self) -> float:
        return self._detector.force

    @property
    def bone_force(self) -> float | None:
        """The bone's upward push on a pointed knife in newtons, or None from a sensor that only reports contact."""
        return self._point.bone_force if self.measures_force else None

    @property
    def tared(self) -> bool:
        return self._detector.bias.known or not self.measures_force

    def tare(self, now: float) -> None:
        self._detector.bias.tare(now)

    def on_joints(self, joints: Sequence[float], now: float) -> None:
        if math.isfinite(sum(joints)):
            self.knife.place(joints)
            self.edge.note_pose(now)
            self.joints_time = now

    def on_wrench(self, force: Sequence[float], torque: Sequence[float], frame: str, now: float) -> None:
        if not math.isfinite(sum(force) + sum(torque)):
            self.sensor_error = "the wrench is not finite"
        elif frame not in TOOL_FRAMES and frame != "base_link":
            self.sensor_error = f"the wrench's frame {frame[:40]!r} is none of {', '.join(TOOL_FRAMES)}, base_link"
        else:
            if self._detector is self.edge:
                self.edge.update(force, torque, frame, now)
            else:
                rotation = _IDENTITY if frame == "base_link" else self.knife.rotation
                self._point.update(force, rotation, self.knife.position, now)
            self.contact = self._detector.contact
            self.sensor_time = now

    def on_contact(self, state: int, now: float) -> None:
        try:
            self.contact = Contact(state)
            self.sensor_time = now
        except ValueError:
            self.sensor_error = f"the contact state {state} is none of 0, 1, 2"
