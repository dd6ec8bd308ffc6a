"""What a job tells the outside world."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

TRAVEL, VERTICAL_CUT, HORIZONTAL_CUT = "travel", "vertical_cut", "horizontal_cut"


class Contact(IntEnum):
    """The values are those of the message."""

    NONE = 0
    FLESH = 1
    BONE = 2


class Probe(NamedTuple):
    """What one vertical cut found, in metres. Without `bone`, `height` is the recipe's lowest."""

    along: float
    skin: float
    height: float
    bone: bool


@dataclass(slots=True)
class JobState:
    """`fishcut_interfaces/CutState` without ROS; that file describes the fields."""

    strategy: str
    phase: str = TRAVEL
    progress: float = 0.0
    elapsed: float = 0.0
    paused: bool = False
    contact: Contact = Contact.NONE
    force: float = 0.0
    peak_force: float = 0.0
    probes: tuple[Probe, ...] = ()
    outcome: str = ""
    detail: str = ""
