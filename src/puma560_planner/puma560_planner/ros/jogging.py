"""The `planner/twist` topic, and `planner/jog_state` in answer."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from geometry_msgs.msg import TwistStamped
from rclpy.node import Node
from std_msgs.msg import String

from puma560_common.cdr import read_stamped
from puma560_common.errors import InputError, Refused
from puma560_common.ros import LATCHED, NodeClock
from puma560_description.names import TOOL_FRAMES
from puma560_description.ros import arm_names
from puma560_kinematics import Puma560
from puma560_planner.ros.delay import DelayPublisher
from puma560_planner.ros.driver import Driver
from puma560_planner.ros.topics import subscribe
from puma560_planner.status import Status


class Jogging:
    """After any end but its own stop or a hindrance, twists are ignored until they pause or one is zero.

    So a joystick that is still held moves nothing when a fault is reset or a goal ends.
    """

    def __init__(
        self,
        node: Node,
        clock: NodeClock,
        arm: Puma560,
        driver: Driver,
        delay: DelayPublisher,
        on_start: Callable[[], None],
    ) -> None:
        self._node, self._clock, self._arm, self._driver, self._on_start = node, clock, arm, driver, on_start
        self._delay, self._names = delay, arm_names(node)
        self._timeout = driver.planner.settings.jog_timeout
        self._moving = False
        self._barred_until = -math.inf
        self._state = node.create_publisher(String, "planner/jog_state", LATCHED)
        subscribe(node, TwistStamped, "planner/twist", self._on_twist, raw=True)

    def _on_twist(self, data: bytes) -> None:
        stamp, frame, twist = read_stamped(data, 6)
        sent = self._clock.from_nanoseconds(stamp)
        try:
            self._obey(twist, frame, sent)
        finally:
            if self._moving:  # a twist that is refused for its age is the latest of all
                self._delay.note(sent)

    def _obey(self, twist: Sequence[float], frame: str, sent: float) -> None:
        now = self._clock.now()
        along_tool = self._names.within(frame) in TOOL_FRAMES
        if not (along_tool or self._names.is_base_link(frame)):
            known = ", ".join(self._names.prefix + name for name in TOOL_FRAMES)
            raise InputError(f"expected {known} or {self._names.base_link}, not {frame[:40]!r}", "frame_id")
        if now - sent > self._timeout:
            raise Refused("its stamp is older than jog_timeout")
        if not (self._moving or any(twist)):
            self._barred_until = -math.inf
            return
        barred, self._barred_until = now < self._barred_until, now + self._timeout
        if self._driver.busy and not self._moving:
            raise Refused("a goal is running; cancel it before jogging")
        if barred or self._driver.stopping:
            raise Refused("the jog was interrupted; pause, or send a zero twist, before going on")

        if not self._moving:
            self._driver.prepare()
        if along_tool:
            rotation = self._arm.fk(self._driver.planner.status.joints)[:3, :3]
            twist = (np.reshape(twist, (2, 3)) @ rotation.T).ravel().tolist()
        self._driver.jog(twist, self._on_end)
        self._barred_until = -math.inf
        if self._driver.busy and not self._moving:
            self._moving = True
            self._state.publish(String(data="moving"))
            self._on_start()

    def _on_end(self, outcome: str, detail: str, status: Status) -> None:
        self._moving = False
        if outcome != status.outcome:
            self._barred_until = self._clock.now() + self._timeout
        self._state.publish(String(data=outcome))
        if detail:
            self._node.get_logger().warning(f"the jog stopped: {detail}")
