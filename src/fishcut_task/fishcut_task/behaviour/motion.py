"""What the cutting behaviour needs of a planner. One implementation calls it over ROS, the other in lockstep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from fishcut_task.board import Vector
from puma560_planner.moves import Move


class MoveResult(NamedTuple):
    outcome: str  # "completed", "stopped", "refused", or a fault's name
    detail: str = ""
    move: int = -1  # the index of the one that was refused


class Motion(Protocol):
    """No call blocks."""

    @property
    def result(self) -> MoveResult | None:
        """How the last moves ended; None until the arm is at rest."""

    def start(self, moves: Sequence[Move], *, check_only: bool = False) -> None: ...

    def stop(self) -> None:
        """Brake as hard as the limits allow."""

    def set_speed(self, fraction: float) -> None: ...

    def set_offset(self, offset: Vector) -> None: ...
