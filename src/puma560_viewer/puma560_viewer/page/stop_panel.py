"""The stop and reset buttons, and the state that is shown beside them."""

from __future__ import annotations

import viser
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from puma560_common.ros.node import LATCHED
from puma560_interfaces.msg import HardwareStatus
from puma560_viewer.page.link import Link, button
from puma560_viewer.page.notice import BAD, GOOD, Notice, in_words, line

_NOT_REFERENCED = (
    "The arm is not referenced: do not trust the pose that is drawn. "
    "Nothing checks a jog for limits or obstacles, and no point can be recorded."
)


class StopPanel:
    def __init__(self, node: Node, gui: viser.GuiApi, link: Link) -> None:
        self._node, self._link = node, link
        self._status: HardwareStatus | None = None
        self._said_referenced = False
        self._reset_refusal = ""
        self._stop_publisher = node.create_publisher(Empty, "hardware/emergency_stop", 10)
        self._reset_client = node.create_client(Trigger, "hardware/reset")
        node.create_subscription(HardwareStatus, "hardware/status", self._on_status, LATCHED)
        self._references = node.create_subscription(Bool, "hardware/referenced", self._on_referenced, LATCHED)
        self._cause, self._warning = Notice(gui), Notice(gui)
        link.at_once("stop", lambda _: self._stop_publisher.publish(Empty()))
        link.on("reset", lambda _: self._reset())
        self.sleep()

    @property
    def is_referenced(self) -> bool:
        """A controller that does not speak of it, as another's would not, has a referenced arm."""
        return self._said_referenced or not self._node.count_publishers(self._references.topic_name)

    @property
    def fault(self) -> str:
        return in_words(self._status.fault) if self._status else ""

    def sleep(self) -> None:
        """So that the next page to open is not shown an old state."""
        self._link.show("state", line("Connecting…"))

    def draw(self, joints_are_live: bool, headline: str) -> None:
        """`headline` is the HTML of what to show while nothing is wrong with the arm, if there is more to say."""
        status = self._status if self._stop_publisher.get_subscription_count() else None
        problem = cause = ""
        if status is None:
            problem = "No controller is running, so STOP does nothing."
        elif status.fault:
            problem = f"Stopped: {self.fault}"
            cause = f"Cause: {in_words('', status.detail) or self.fault}. Press Reset when it is safe to go on."
            if self._reset_refusal:
                problem = f"Still stopped: {in_words('', self._reset_refusal)}"
        elif not status.ready:
            problem = in_words("Not ready", status.detail)
        elif not joints_are_live:
            problem = "The joints are not reporting, so the arm may not be where it is drawn."
        self._link.show("state", line(problem, BAD) or headline or line("Ready", GOOD))
        self._link.show("reset", button("Reset", "reset") if cause else "")
        self._cause.show(cause, BAD)
        self._warning.show("" if self.is_referenced else _NOT_REFERENCED, BAD)

    def _on_status(self, status: HardwareStatus) -> None:
        self._status, self._reset_refusal = status, ""

    def _on_referenced(self, message: Bool) -> None:
        self._said_referenced = message.data

    def _reset(self) -> None:
        self._reset_client.call_async(Trigger.Request()).add_done_callback(self._on_reset)

    def _on_reset(self, future: Future) -> None:
        response = future.result()
        self._reset_refusal = "" if response.success else response.message
