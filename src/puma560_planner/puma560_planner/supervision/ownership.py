"""Who has the arm, and how fast each client's motion may go."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from puma560_common.errors import Refused
from puma560_common.inputs.arguments import number

ANONYMOUS = 0  # stands for every client that makes no claim, since those cannot be told apart
HOLD_AFTER = 0.1  # of a claim's timeout

_REMEMBERED = 1000  # claims that have ended


class Claim(NamedTuple):
    """A client's terms, as in `puma560_interfaces/Claim`."""

    name: str = "an unnamed client"
    timeout: float = math.inf
    reserve: bool = False
    pace: float = 1.0
    hold: str = ""


class Ownership:
    """Clients are known by the ids of their claims. The first that asks to reserve the arm is the `holder`."""

    def __init__(self) -> None:
        self.override = 1.0  # the user's, which multiplies every pace
        self._claims = {ANONYMOUS: Claim()}  # oldest first
        self._heard = {ANONYMOUS: 0.0}
        self._ended: deque[int] = deque(maxlen=_REMEMBERED)

    @property
    def holder(self) -> int | None:
        return next((client for client, claim in self._claims.items() if claim.reserve), None)

    @property
    def has_claims(self) -> bool:
        return len(self._claims) > 1

    def name(self, client: int) -> str:
        return self._claims.get(client, Claim()).name

    def is_unheard(self, client: int) -> bool:
        return client not in self._claims and client not in self._ended

    def hear(self, client: int, claim: Claim, now: float) -> None:
        """A claim that has ended stays so: the arm may have been moved since, and its client does not know."""
        number(claim.pace, "pace", 0.0, 1.0)
        if client in self._claims or client not in self._ended:
            self._claims[client] = claim._replace(reserve=self._claims.get(client, claim).reserve)
            self._heard[client] = now

    def keep_alive(self, now: float) -> None:
        """For the anonymous client alone."""
        self._heard[ANONYMOUS] = now

    def end(self, client: int) -> None:
        if client != ANONYMOUS and client in self._claims:
            del self._claims[client], self._heard[client]
            self._ended.append(client)

    def overdue(self, now: float) -> list[tuple[int, Claim]]:
        return [(client, claim) for client, claim in self._claims.items() if now - self._heard[client] > claim.timeout]

    def require(self, client: int, *, to_move: bool = True) -> None:
        """Raise `Refused` unless `client` may move the arm. A check is refused only if it counts on reserving."""
        if client not in self._claims:
            raise Refused("this client's claim has lapsed, or nothing of it has come on planner/claim")
        holder = self.holder
        if holder is not None and holder != client and (to_move or self._claims[client].reserve):
            raise Refused(f"the arm is reserved by {self.name(holder)}")

    def speed(self, client: int, now: float) -> tuple[float, str]:
        """The share of its programmed speeds at which `client` may move, and why that is 0."""
        if not self.override:
            return 0.0, "planner/speed is 0"
        if (claim := self._claims.get(client)) is None:
            return 0.0, "its client has gone"
        if now - self._heard[client] > HOLD_AFTER * claim.timeout:
            return 0.0, f"the keepalive of {claim.name} is late"
        return self.override * claim.pace, "" if claim.pace else claim.hold or f"{claim.name} holds it"
