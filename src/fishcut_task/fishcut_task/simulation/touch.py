"""What a simulated fish does to the knife at one moment."""

from __future__ import annotations

from typing import NamedTuple

from fishcut_task.board import Vector
from fishcut_task.state import Contact

NO_FORCE: Vector = (0.0, 0.0, 0.0)


class Touch(NamedTuple):
    contact: Contact
    force: Vector  # N on the knife, along the board's axes
    torque: Vector = NO_FORCE  # N·m, about its tip


NO_TOUCH = Touch(Contact.NONE, NO_FORCE)
