"""The one client of `planner/move`. Nothing here blocks, and all of it belongs on its node's thread."""

from __future__ import annotations

import secrets
from collections.abc import Sequence
from typing import Any

import numpy as np
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Header
from unique_identifier_msgs.msg import UUID

from puma560_common.outcomes import PLANNER_SILENT, REFUSED, Ending
from puma560_common.ros.node import NodeClock
from puma560_interfaces.action import Move
from puma560_interfaces.msg import Claim, Motion, Steering
from puma560_planner.goal_ids import goal_id
from puma560_planner.supervision.ownership import ANONYMOUS, HOLD_AFTER

CHECKING_TIME = 15.0  # s for the planner to check a goal, which is slow without Numba
SILENCE = 2.0  # s without feedback, after which the planner counts as gone

_BEATS = 4  # in the time after which the planner would hold the arm


class Request:
    """One goal. It has an `ending` once the arm is at rest, or its server has been silent for too long."""

    def __init__(self, action: ActionClient, goal: Any, claim: int, patience: tuple[float, float]) -> None:
        self.claim = claim
        self.feedback: Any = None  # the newest
        self.result: Any = None
        self.ending: Ending | None = None
        self._patience, self._silence = patience, 0.0
        self._handle: ClientGoalHandle | None = None
        self._cancelled = False
        uuid = UUID(uuid=np.frombuffer(goal_id(claim), np.uint8))
        action.send_goal_async(goal, self._on_feedback, uuid).add_done_callback(self._on_answer)

    def cancel(self) -> None:
        if self._handle and not (self._cancelled or self.result):
            self._handle.cancel_goal_async()
        self._cancelled = True

    def give_up(self, detail: str) -> None:
        """It is cancelled too, so that a planner that was silent does not take it up later."""
        self.cancel()
        self.ending = self.ending or Ending(PLANNER_SILENT, detail)

    def wait(self, elapsed: float) -> None:
        self._silence += elapsed
        if self._silence > (patience := self._patience[self.feedback is not None]):
            self.give_up(f"no word of the move for {patience:g} s")

    def _on_answer(self, answer: Future) -> None:
        handle = answer.result()
        if not handle.accepted:
            self.ending = self.ending or Ending(REFUSED, "the goal was rejected")
            return
        self._handle = handle
        handle.get_result_async().add_done_callback(self._on_result)
        if self._cancelled:
            handle.cancel_goal_async()

    def _on_feedback(self, message: Any) -> None:
        if not self.ending:
            self.feedback, self._silence = message.feedback, 0.0

    def _on_result(self, answer: Future) -> None:
        self.result = result = answer.result().result
        is_refused = result.outcome == REFUSED and isinstance(result, Move.Result)
        refusal = (result.index, tuple(result.limited_by)) if is_refused else ()
        self.ending = self.ending or Ending(result.outcome, result.detail, *refusal)


class PlannerClient:
    """It has a claim while it has reserved the arm or moves it, and each side gives up on the other's silence.

    If this node falls silent, the planner holds the arm after a tenth of `timeout`, and ends the claim after all of it.
    `patience` is how long the first word of a goal may take, and each after that.
    """

    def __init__(
        self, node: Node, name: str, timeout: float, patience: tuple[float, float] = (CHECKING_TIME, SILENCE)
    ) -> None:
        self._clock, self._name, self._timeout = NodeClock(node), name, timeout
        self._patience, self._period = patience, timeout * HOLD_AFTER / _BEATS
        self._claim: Claim | None = None
        self._requests: list[Request] = []
        self.action = ActionClient(node, Move, "planner/move")
        self._claims = node.create_publisher(Claim, "planner/claim", 10)
        self._steering = node.create_publisher(Steering, "planner/steering", 1)
        self._timer = node.create_timer(self._period, self._beat, autostart=False)

    @property
    def connected(self) -> bool:
        heard = self._claims.get_subscription_count() and self._steering.get_subscription_count()
        return bool(heard and self.action.server_is_ready())

    def reserve(self) -> None:
        """Until `release`. If another client has the arm, the next goal is refused, even one that only checks."""
        self.release()
        self._begin_claim(reserve=True)

    def release(self) -> None:
        """The planner stops whatever this client is still moving."""
        if claim := self._claim:
            self._claim, claim.timeout = None, 0.0
            self._claims.publish(claim)

    def send(self, motions: Sequence[Motion], *, check_only: bool = False) -> Request:
        if self._claim and not (self._claim.reserve or self._has_goal()):
            self.release()  # it may have lapsed
        if not (self._claim or check_only):
            self._begin_claim(reserve=False)
        claim = self._claim.id if self._claim and (self._claim.reserve or not check_only) else ANONYMOUS
        return self.follow(self.action, Move.Goal(motions=motions, check_only=check_only), claim)

    def follow(self, action: ActionClient, goal: Any, claim: int = ANONYMOUS) -> Request:
        """A goal of any action whose result has an `outcome` and a `detail`."""
        request = Request(action, goal, claim, self._patience)
        self._requests.append(request)
        self._wake()
        return request

    def set_pace(self, pace: float, hold: str = "") -> None:
        """A share of the programmed speeds, for as long as this claim lasts. `hold` says why it is 0."""
        if (claim := self._claim) and (claim.pace, claim.hold) != (pace, hold):
            claim.pace, claim.hold = float(pace), hold
            self._claims.publish(claim)

    def steer(self, values: Sequence[float]) -> None:
        """Three for an offset from the running goal's path, or six for a twist; in base_link."""
        if self._claim:
            header = Header(stamp=self._clock.to_stamp(self._clock.now()))
            self._steering.publish(Steering(header=header, claim=self._claim.id, values=list(map(float, values))))

    def _begin_claim(self, *, reserve: bool) -> None:
        number = secrets.randbits(63) + 1
        self._claim = Claim(id=number, name=self._name, timeout=self._timeout, reserve=reserve, pace=1.0)
        self._claims.publish(self._claim)
        self._wake()

    def _has_goal(self) -> bool:
        return any(request.claim and not request.ending for request in self._requests)

    def _wake(self) -> None:
        if self._timer.is_canceled():
            self._timer.reset()

    def _beat(self) -> None:
        """Silence is counted in beats, so that a stall of this node's is not blamed on the planner."""
        for request in self._requests:
            request.wait(self._period)
        self._requests = [request for request in self._requests if not request.ending]
        if self._claim and (self._claim.reserve or self._has_goal()):
            self._claims.publish(self._claim)
        else:
            self.release()
            if not self._requests:
                self._timer.cancel()
