"""The planner, between its clients and an arm: it sends the pieces, and stops the motion when either fails it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from puma560_common.errors import Refused
from puma560_common.inputs.arguments import number
from puma560_common.outcomes import (
    COMPLETED,
    HARDWARE_NOT_READY,
    JOINT_STATES_SILENT,
    KEEPALIVE_LOST,
    NOT_FOLLOWING,
    REPLACED,
    STOPPED,
)
from puma560_common.trajectory import Trajectory
from puma560_planner.checking.goal_check import Step
from puma560_planner.live_planner import LivePlanner
from puma560_planner.moves import JointMove
from puma560_planner.status import Status
from puma560_planner.supervision.arm_monitor import SAME_POSITION, ArmMonitor, Link
from puma560_planner.supervision.ownership import ANONYMOUS, Claim, Ownership

REVIEW_PERIOD = 0.05  # s between looks at the arm

_SETTLING_TIME = 1.0  # s that the arm is given to reach its last command
_SETTLED = 0.02  # rad; after that time, this near is as near as it will get
_MOST_REWINDS = 5  # in one goal
_LEFT_BEHIND = 0.01  # rad from the commands, while they go on
_SHORT = 5e-4  # rad from a goal's end

OnEnd = Callable[[str, str, Status], None]  # takes the outcome, its detail, and how far the motion came


class Owner(NamedTuple):
    """As `puma560_interfaces/Owner`."""

    name: str
    reserved: bool
    speed: float
    hold: str


class Supervisor:
    """Each motion, a goal or a jog, belongs to one client, and goes at that client's pace times the user's override.

    It brings an `on_end`, which is called once, when the motion is over or replaced. A call that raises `Refused`
    leaves what is running alone. Until `on_hardware` says otherwise, the arm counts as ready.
    """

    def __init__(self, link: Link, planner: LivePlanner, state_timeout: float) -> None:
        self.planner, self.ownership = planner, Ownership()
        self.closing = False
        self._link, self._monitor = link, ArmMonitor(link, state_timeout)
        self._on_end: OnEnd | None = None
        self._mover = ANONYMOUS  # the client whose motion that is
        self._cause: tuple[str, str] | None = None  # why it was told to stop
        self._unready = ""  # why the hardware is not ready
        self._reviewed = self._moved = 0.0
        self._rewinds_left = 0
        planner.reset(np.zeros(6), 0.0)  # until the first motion reads the arm

    @property
    def busy(self) -> bool:
        return self._on_end is not None

    @property
    def stopping(self) -> bool:
        return self._cause is not None

    @property
    def owner(self) -> Owner:
        ownership, holder = self.ownership, self.ownership.holder
        client = self._mover if holder is None and self.busy else holder
        if client is None:
            return Owner(
                "", False, ownership.override, self._unready or "planner/speed is 0" * (not ownership.override)
            )
        hold = self._unready or ownership.speed(client, self._link.now())[1]
        return Owner(ownership.name(client), holder is not None, ownership.override, hold)

    def is_ready_for(self, client: int) -> bool:
        """Whether there is nothing more to wait for: the arm, the client's claim, or the end of what that stopped."""
        displacing = client == self.ownership.holder != self._mover and self.busy
        return not (
            self._link.objection() or self._monitor.is_silent() or self.ownership.is_unheard(client) or displacing
        )

    def claim(self, client: int, claim: Claim) -> None:
        self.ownership.hear(client, claim, self._link.now())
        self._enforce()

    def release(self, client: int) -> None:
        self.ownership.end(client)
        if client == self._mover:
            self.stop(STOPPED, "its client let go of the arm")
        self._enforce()

    def keep_alive(self) -> None:
        """This counts only for a goal that came without a claim."""
        self.ownership.keep_alive(self._link.now())
        self._enforce()

    def set_override(self, fraction: float) -> None:
        self.ownership.override = number(fraction, "data", 0.0, 1.0)
        self._enforce()

    def watch_clients(self, now: float) -> None:
        """All that the clients had said by `now` must have been heard."""
        for client, claim in self.ownership.overdue(now):
            if client == self._mover:
                self.stop(KEEPALIVE_LOST, f"the keepalive of {claim.name} was silent for {claim.timeout:g} s")
            self.ownership.end(client)
        self._enforce()

    def prepare(self) -> None:
        """Before any motion: raise `Refused` unless the arm may move, and see whether something else has moved it."""
        if self.closing:
            raise Refused("the planner is shutting down")
        if self._unready:
            raise Refused(self._unready)
        if objection := self._link.objection():
            raise Refused(objection)
        if self._monitor.is_silent():
            raise Refused("the arm's position is not known: joint_states is silent")
        if not self.busy:
            if (position := self._monitor.moved_from(self.planner.status.joints)) is not None:
                self.planner.reset(position, self._link.now())
            self._monitor.forget_commands()
            self._moved = self._link.now()

    def start(self, client: int, steps: Sequence[Step], on_end: OnEnd, keepalive_timeout: float = 0.0) -> None:
        """`keepalive_timeout` is for a client without a claim."""
        self.ownership.require(client)
        before = self.planner.status
        self._slow_for(client)
        try:
            self.send(self.planner.take(steps, self._link.now()))
            self._end(*self._cause or (before.outcome or REPLACED, before.detail), before)
            self._begin(client, on_end, keepalive_timeout)
            self._rewinds_left = _MOST_REWINDS
        finally:
            self._enforce()

    def offset(self, client: int, offset: Sequence[float]) -> None:
        """Without a reservation, a client that has no claim may displace any goal."""
        self.ownership.require(client)
        if client in (ANONYMOUS, self._mover):
            self.send(self.planner.set_offset(offset, self._link.now()))

    def jog(self, client: int, twist: Sequence[float], on_end: OnEnd) -> None:
        self._admit_jog(client)
        self.send(self.planner.jog(twist, self._link.now()))
        if self.planner.status.active:
            self._begin(client, on_end)

    def jog_joints(self, move: JointMove, on_end: OnEnd) -> None:
        """Begin a jog with `move`, or carry it on."""
        self._admit_jog(ANONYMOUS)
        self.send(self.planner.start([move], self._link.now()))
        self._begin(ANONYMOUS, on_end)
        self._rewinds_left = 0  # a jog never goes on by itself

    def stop(self, outcome: str, detail: str) -> None:
        """Brake to rest. The motion then ends with this outcome, unless it already had a reason to stop."""
        if self.busy:
            self._cause = self._cause or (outcome, detail)
            self.send(self.planner.stop(self._link.now()))

    def send(self, piece: Trajectory | None) -> None:
        if piece is not None:
            self._link.send(self.planner.refresh(self._link.now()) or piece)

    def tick(self) -> None:
        now = self._link.now()
        self.send(self.planner.tick(now))
        if self.busy and now - self._reviewed >= REVIEW_PERIOD and not self.stopping:
            self._reviewed = now
            self._review()
        if self.planner.status.active:
            self._moved = now
        elif self.busy:
            self._settle(now)

    def on_hardware(self, ready: bool, fault: str, detail: str, speed_scale: float) -> None:
        now = self._link.now()
        self._unready = "" if ready else f"the hardware is not ready: {detail or fault}"
        if not ready and self.busy:
            self._end(fault or HARDWARE_NOT_READY, detail, self.planner.status)
            self.planner.reset(self.planner.status.joints, now)  # the controller is braking by itself
        if speed_scale > 0.0:
            self.send(self.planner.set_speed_scale(min(max(speed_scale, 1e-3), 1.0), now))

    def _admit_jog(self, client: int) -> None:
        self.ownership.require(client)
        if self.busy and client != self._mover:
            raise Refused(f"{self.ownership.name(self._mover)} is moving the arm")
        if not self.busy:
            self._slow_for(client)

    def _slow_for(self, client: int) -> None:
        """The next motion must not begin faster than it may go, nor the running one gain by that."""
        now, ownership = self._link.now(), self.ownership
        speed = ownership.override if client == ANONYMOUS else ownership.speed(client, now)[0]
        running = ownership.speed(self._mover, now)[0] if self.busy else 1.0
        self.send(self.planner.set_speed(min(speed, running), now))

    def _begin(self, client: int, on_end: OnEnd, keepalive_timeout: float = 0.0) -> None:
        self._mover, self._on_end = client, on_end
        self.ownership.hear(ANONYMOUS, Claim(timeout=keepalive_timeout or math.inf), self._link.now())

    def _enforce(self) -> None:
        if not self.busy or self.stopping:
            return
        if (holder := self.ownership.holder) is not None and holder != self._mover:
            self.stop(REPLACED, f"the arm was reserved by {self.ownership.name(holder)}")
        else:
            now = self._link.now()
            self.send(self.planner.set_speed(self.ownership.speed(self._mover, now)[0], now))

    def _review(self) -> None:
        status = self.planner.status
        if self._monitor.is_silent():
            self.stop(JOINT_STATES_SILENT, "joint_states fell silent")
        elif not self._fetch_arm(status) and status.active and (joint := self._monitor.strayed(status.joints)):
            self.stop(NOT_FOLLOWING, f"{joint} is not following its commands")

    def _fetch_arm(self, status: Status) -> bool:
        """A controller that was held up refuses the pieces that have run ahead of it, and rests on the path."""
        behind = self._monitor.left_behind(status.joints, _LEFT_BEHIND if status.active else _SHORT)
        if behind is None or not self._rewinds_left:
            return False
        position, since = behind
        piece = self.planner.rewind(position, since, self._link.now())
        if piece:
            self.send(piece)
            self._rewinds_left -= 1
            self._monitor.forget_commands()
        if not status.active and np.abs(position - status.joints).max() < SAME_POSITION:
            self._rewinds_left = 0  # so small a gap may be the servos' own error, which no try would close
        return piece is not None

    def _settle(self, now: float) -> None:
        """The commands are at rest. End the motion when the arm is too."""
        status = self.planner.status
        distance = self._monitor.distance(status.joints)
        outcome, detail = self._cause or (status.outcome, status.detail)
        may_be_fetched = outcome == COMPLETED and distance >= _SHORT and self._rewinds_left > 0
        if (may_be_fetched or not self._monitor.rests_at(status.joints)) and now - self._moved < _SETTLING_TIME:
            return
        if outcome in (COMPLETED, STOPPED) and self._monitor.is_silent():
            outcome, detail = JOINT_STATES_SILENT, "joint_states fell silent"
        elif outcome in (COMPLETED, STOPPED) and distance > _SETTLED:
            outcome, detail = NOT_FOLLOWING, f"a joint ended {distance:.3f} rad from its command"
        self._end(outcome, detail, status)

    def _end(self, outcome: str, detail: str, status: Status) -> None:
        on_end, self._on_end, self._cause = self._on_end, None, None
        if on_end:
            on_end(outcome, detail, status)
