"""What a flat blade feels: the force against its edge and against its flat, and where it was at the time."""

from __future__ import annotations

import math

from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import Feel, Feeling
from fishcut_task.state import Contact
from puma560_sensing.conditioner import Conditioner, Wrench

FILTER_TIME = 0.002  # s; every millisecond is depth in bone


class EdgeFeel(Feel):
    """Only the behaviour knows whether it has judged a force to be `on_bone`."""

    def __init__(self, recipe: Recipe, knife: Knife, sensor: Conditioner) -> None:
        super().__init__(sensor, recipe.board, recipe.forces.flesh, FILTER_TIME)
        self._knife, self._half_edge = knife, recipe.edge_length / 2
        self.on_bone = False

    def update(self, wrench: Wrench) -> None:
        self._filter((*wrench.force, *wrench.torque[:2]), wrench.time)
        self.contact = Contact.NONE if not self._touching else Contact.BONE if self.on_bone else Contact.FLESH
        x, y, _, about_x, about_y = self._filtered
        knife, across = self._knife, math.nan
        if self._sensor.has_torque and (x or y):
            across = knife.tip.across + (about_y * x - about_x * y) / (x * x + y * y) * knife.axis[1]
        along, height = self.place_at(wrench.time)
        self._keep(Feeling(wrench.time, along, height, self.threshold, -x, self._board.far_side * y, across))

    def place_at(self, time: float) -> tuple[float, float]:
        """Of the middle of the edge. The blade's axis turns too slowly to matter."""
        (along, height), axis = super().place_at(time), self._knife.axis
        return along - self._half_edge * axis[0], height - self._half_edge * axis[2]
