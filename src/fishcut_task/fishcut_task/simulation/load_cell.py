"""The true wrench at a simulated sensor: the fish's, and the weight and inertia of what hangs on it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.simulation.flaws import Flaws

_GRAVITY = 9.81  # m/s²
_GLANCE = 1e-4  # s ahead, to find the centre's velocity from the joints'


class LoadCell:
    def __init__(self, recipe: Recipe, flaws: Flaws) -> None:
        self._mass, self._ahead = flaws.mass, Knife(recipe)
        *vector, scalar = np.divide(flaws.quaternion, np.linalg.norm(flaws.quaternion))
        twice = 2.0 * np.cross(vector, np.eye(3))
        axes = np.eye(3) + scalar * twice + np.cross(vector, twice)  # the sensor's, by rows, in the tool's
        # From the tip, along the tool's axes.
        origin = np.zeros(3) if flaws.position is None else np.subtract(flaws.position, (0, 0, recipe.knife_length))
        self._centre = (origin + np.array(flaws.center_of_mass) @ axes).tolist()
        # From the tip's force and torque and the carried force, all along the tool's axes, to the sensor's wrench.
        lever, carried_lever = (axes @ np.cross(arm, np.eye(3)).T for arm in (-origin, self._centre - origin))
        self._matrix = np.block([[axes, np.zeros((3, 3)), axes], [lever, axes, carried_lever]])
        self._before: tuple[float, list[float]] | None = None

    def load(self, knife: Knife, velocities: Sequence[float], force: Vector, torque: Vector, now: float) -> list[float]:
        """`force`, and `torque` about the tip, are in base_link. Returns both at the sensor, along its axes."""
        x, y, z = self._acceleration(knife, velocities, now) if self._mass else (0.0, 0.0, 0.0)
        carried = (-self._mass * x, -self._mass * y, -self._mass * (z + _GRAVITY))
        on_tool = np.array((force, torque, carried)) @ knife.rotation
        return (self._matrix @ on_tool.ravel()).tolist()

    def _acceleration(self, knife: Knife, velocities: Sequence[float], now: float) -> list[float]:
        velocity = [0.0] * 3
        if any(velocities):
            self._ahead.place([angle + _GLANCE * speed for angle, speed in zip(knife.joints, velocities, strict=True)])
            places = zip(self._centre_of(knife), self._centre_of(self._ahead), strict=True)
            velocity = [(ahead - here) / _GLANCE for here, ahead in places]
        (then, before), self._before = self._before or (now, velocity), (now, velocity)
        return [(new - old) / max(now - then, 0.001) for old, new in zip(before, velocity, strict=True)]

    def _centre_of(self, knife: Knife) -> list[float]:
        x, y, z = self._centre
        return [
            at + row[0] * x + row[1] * y + row[2] * z for at, row in zip(knife.position, knife.rotation, strict=True)
        ]
