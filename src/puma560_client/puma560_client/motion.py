"""Moves that run while the program goes on."""

from __future__ import annotations

from puma560_client.goal import SentGoal
from puma560_common.outcomes import STOPPED


class Motion:
    """What `Arm.start` returns."""

    def __init__(self, goal: SentGoal) -> None:
        self._goal = goal
        self._was_cancelled = False

    @property
    def progress(self) -> float:
        """The share of the path that is done, from 0 to 1."""
        return self._goal.progress

    @property
    def outcome(self) -> str:
        """Empty while it runs; then "completed", "stopped", "replaced", or the name of a fault."""
        return self._goal.outcome

    @property
    def done(self) -> bool:
        return bool(self.outcome)

    def wait(self) -> None:
        """Until it has ended. Raises `MoveFailed` unless it completed or `cancel` ended it. Ctrl-C stops the arm."""
        self._goal.wait()
        if not (self._was_cancelled and self.outcome == STOPPED):
            self._goal.raise_if_failed()

    def cancel(self) -> None:
        """Brake on the path, and return when the arm is at rest."""
        self._was_cancelled = True
        self._goal.stop()
