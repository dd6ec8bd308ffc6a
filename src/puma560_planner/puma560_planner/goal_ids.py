"""A goal's id says whose claim it belongs to. The action has no field for that, and a released one cannot gain any."""

from __future__ import annotations

import os

from puma560_planner.supervision.ownership import ANONYMOUS

_MARK = b"P560"


def goal_id(claim: int) -> bytes:
    """Sixteen bytes, new each time."""
    return os.urandom(16) if claim == ANONYMOUS else _MARK + claim.to_bytes(8, "big") + os.urandom(4)


def claim_of(goal: bytes) -> int:
    return int.from_bytes(goal[4:12], "big") if goal.startswith(_MARK) else ANONYMOUS
