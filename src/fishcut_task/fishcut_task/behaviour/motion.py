"""What the cutting behaviour needs of a planner. One implementation calls it over ROS, the other in lockstep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from fishcut_task.board import Vector
from puma560_collision import Scene
from puma560_common.outcomes import Ending
from puma560_planner.moves import Move

TICK = 0.008  # s between corrections, as the planner's default rate
KEEPALIVE_TIMEOUT = 0.8  # s until the planner gives up on the cutter; it holds the knife after a tenth of this
# The planner's settings for a blade, which is steered by twists: it must turn briskly, and stop soon if they cease.
BLADE_PLANNER = {"angular_speed": 2.5, "angular_acceleration": 16.0, "acceleration": 3.0, "jog_timeout": 0.08}
FASTEST_JOG = 0.245  # m/s; the planner would slow the whole of a faster twist


def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


class JobPlanner(Protocol):
    """No call blocks."""

    @property
    def delay(self) -> float:
        """Seconds by which a command now takes longer to reach the arm than on an idle computer."""

    @property
    def override(self) -> float:
        """The user's, by which the planner multiplies the speed of every move and twist."""

    @property
    def result(self) -> Ending | None:
        """How the last moves ended; None until the arm is at rest."""

    def declare(self, scene: Scene) -> None:
        """Add these obstacles to the planner's, in place of any of the same names. `result` is None until it has."""

    def start(self, moves: Sequence[Move], *, check_only: bool = False) -> None: ...

    def jog(self, linear: Vector, angular: Vector) -> None:
        """Move at this twist, in base_link, for as long as the calls keep coming. `result` is None until a `stop`."""

    def stop(self) -> None:
        """Brake as hard as the limits allow."""

    def set_speed(self, fraction: float, hold: str = "") -> None:
        """Of this job's moves and twists. `hold` says why it is 0."""

    def set_offset(self, offset: Vector) -> None: ...
