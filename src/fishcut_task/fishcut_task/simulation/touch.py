"""What a simulated fish does to the knife at one moment, and how the two give way."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fishcut_task.board import Vector
from fishcut_task.state import Contact

NO_FORCE: Vector = (0.0, 0.0, 0.0)


class Give(NamedTuple):
    """Metres, along the board's axes."""

    fish: Vector = NO_FORCE  # from where it was laid; it sinks only under the blade
    bend: Vector = NO_FORCE  # of the blade, where it crosses the fish
    slip: float = 0.0  # the part of the fish's displacement that stays when the force has gone

    def flat(self) -> tuple[float, ...]:
        return (*self.fish, *self.bend, self.slip)

    @classmethod
    def of(cls, flat: Sequence[float]) -> Give:
        along, across, up, bend_along, bend_across, bend_up, slip = flat
        return cls((along, across, up), (bend_along, bend_across, bend_up), slip)


class Reaction(NamedTuple):
    contact: Contact
    force: Vector  # N on the knife, along the board's axes
    torque: Vector = NO_FORCE  # N·m, about its tip
    give: Give = Give()


NO_TOUCH = Reaction(Contact.NONE, NO_FORCE)
