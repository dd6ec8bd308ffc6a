"""The topics `planner/twist` and `planner/joint_jog`, and `planner/jog_state` and `planner/jog_refusal` in answer."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from control_msgs.msg import JointJog
from geometry_msgs.msg import TwistStamped
from rclpy.node import Node
from std_msgs.msg import String

from puma560_common.errors import InputError, Refused
from puma560_common.outcomes import COMPLETED, STOPPED
from puma560_common.ros.cdr import read_stamped
from puma560_common.ros.node import LATCHED, NodeClock
from puma560_common.trajectory import FloatArray
from puma560_description.names import TOOL_FRAMES
from puma560_description.ros import arm_names, jog_rates
from puma560_kinematics import Puma560
from puma560_planner.moves import JointMove, MoveRefused, PathBlocked
from puma560_planner.ros.delay import DelayPublisher
from puma560_planner.ros.topics import subscribe
from puma560_planner.settings import PlannerSettings
from puma560_planner.status import Status
from puma560_planner.supervision.ownership import ANONYMOUS
from puma560_planner.supervision.supervisor import Supervisor

_TWIST, _JOINTS = "planner/twist", "planner/joint_jog"


class Jogging:
    """After any end but its own stop or a hindrance, messages are ignored until they pause or one is zero.

    So a joystick that is still held moves nothing when a fault is reset or a goal ends.
    """

    def __init__(
        self,
        node: Node,
        clock: NodeClock,
        arm: Puma560,
        supervisor: Supervisor,
        delay: DelayPublisher,
        on_start: Callable[[], None],
    ) -> None:
        self._node, self._clock, self._arm, self._supervisor, self._on_start = node, clock, arm, supervisor, on_start
        self._delay, self._names = delay, arm_names(node)
        self._timeout = supervisor.planner.settings.jog_timeout
        self._moving = ""  # the topic whose jog is running
        self._client, self._joints_expire = ANONYMOUS, -math.inf  # of that jog
        self._barred_until: dict[int, float] = {}  # by client
        self._state = node.create_publisher(String, "planner/jog_state", LATCHED)
        self._refusals = node.create_publisher(String, "planner/jog_refusal", 1)
        subscribe(node, TwistStamped, _TWIST, self._on_twist, raw=True)
        subscribe(node, JointJog, _JOINTS, self._on_joint_jog)

    def tick(self, now: float) -> None:
        """A joint jog's last move is not left to finish: `planner/speed` could hold it back, to play out later."""
        if self._moving == _JOINTS and now > self._joints_expire:
            self._stop_joints()

    def twist(self, client: int, twist: Sequence[float], frame: str, sent: float) -> None:
        try:
            with self._answering():
                self._obey(client, twist, frame, sent)
        finally:
            if self._moving and client == self._client:  # a twist that is refused for its age is the latest of all
                self._delay.note(sent)

    @contextlib.contextmanager
    def _answering(self) -> Iterator[None]:
        try:
            yield
        except (InputError, Refused) as error:
            self._refusals.publish(String(data=str(error)))
            raise

    def _on_twist(self, data: bytes) -> None:
        stamp, frame, twist = read_stamped(data, 6)
        self.twist(ANONYMOUS, twist, frame, self._clock.from_nanoseconds(stamp))

    def _on_joint_jog(self, message: JointJog) -> None:
        with self._answering():
            self._obey_joints(message)

    def _obey(self, client: int, twist: Sequence[float], frame: str, sent: float) -> None:
        along_tool = self._names.within(frame) in TOOL_FRAMES
        if not (along_tool or self._names.is_base_link(frame)):
            known = ", ".join(self._names.prefix + name for name in TOOL_FRAMES)
            raise InputError(f"expected {known} or {self._names.base_link}, not {frame[:40]!r}", "frame_id")
        if not self._admit(client, _TWIST, sent, is_zero=not any(twist)):
            return
        if along_tool:
            rotation = self._arm.fk(self._supervisor.planner.status.joints)[:3, :3]
            twist = (np.reshape(twist, (2, 3)) @ rotation.T).ravel().tolist()
        self._supervisor.jog(client, twist, self._on_end)
        self._note_obeyed(client, _TWIST)
        if not self._moving:  # it is still blocked that way, or held
            self._refusals.publish(String(data=self._supervisor.owner.hold or self._supervisor.planner.status.detail))

    def _obey_joints(self, message: JointJog) -> None:
        rates, planner = np.array(jog_rates(message, self._names)), self._supervisor.planner
        if not self._admit(ANONYMOUS, _JOINTS, self._clock.from_stamp(message.header.stamp), is_zero=not rates.any()):
            return
        if rates.any():
            try:
                self._supervisor.jog_joints(_move_ahead(planner.status.joints, rates, planner.settings), self._on_end)
            except MoveRefused as refusal:
                del self._barred_until[ANONYMOUS]  # another direction may be free
                # The place is along a move that the sender never saw.
                raise Refused(refusal.reason if isinstance(refusal, PathBlocked) else refusal.cause) from None
            self._joints_expire = self._clock.now() + self._timeout
        else:
            self._stop_joints()
        self._note_obeyed(ANONYMOUS, _JOINTS)

    def _stop_joints(self) -> None:
        """Not by the supervisor's `stop`, after which a jog cannot go on until the arm has settled."""
        self._joints_expire = math.inf
        self._supervisor.send(self._supervisor.planner.stop(self._clock.now()))

    def _admit(self, client: int, topic: str, sent: float, *, is_zero: bool) -> bool:
        """Whether a message has anything to change. Raises `Refused` if it may not."""
        now = self._clock.now()
        if now - sent > self._timeout:
            raise Refused("its stamp is older than jog_timeout")
        if is_zero and (self._moving, self._client) != (topic, client):
            self._barred_until.pop(client, None)
            return False
        if self._moving not in ("", topic) and client == self._client and self._supervisor.planner.status.active:
            raise Refused(f"a jog from {self._moving} is running")
        barred, self._barred_until[client] = now < self._barred_until.get(client, now), now + self._timeout
        self._supervisor.ownership.require(client)
        if self._supervisor.busy and not self._moving:
            raise Refused("a goal is running; cancel it before jogging")
        if barred or self._supervisor.stopping:
            raise Refused("the jog was interrupted; pause, or send zeros, before going on")
        if not self._moving:
            self._supervisor.prepare()
        return True

    def _note_obeyed(self, client: int, topic: str) -> None:
        del self._barred_until[client]
        if self._supervisor.busy:
            if not self._moving:
                self._state.publish(String(data="moving"))
                self._on_start()
            self._moving, self._client = topic, client

    def _on_end(self, outcome: str, detail: str, status: Status) -> None:
        ran_out, self._moving = self._moving == _JOINTS and outcome == COMPLETED, ""
        if outcome != status.outcome:
            self._barred_until[self._client] = self._clock.now() + self._timeout
        self._state.publish(String(data=STOPPED if ran_out else outcome))
        if detail:
            self._refusals.publish(String(data=detail))
            self._node.get_logger().warning(f"the jog stopped: {detail}")


def _move_ahead(q: FloatArray, rates: FloatArray, settings: PlannerSettings) -> JointMove:
    """A joint jog as a move, which is checked like any other.

    It is just long enough to keep its speed for `jog_timeout`, so that a jog gets near to what is in its way.
    """
    fastest = float(np.abs(rates).max())
    speed = min(fastest, settings.joint_speed)
    distance = speed * (settings.jog_timeout + settings.horizon + speed / settings.joint_acceleration)
    return JointMove(q + rates / fastest * distance, speed)
