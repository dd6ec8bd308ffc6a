"""The stop and reset buttons, and whether the arm can move."""

from __future__ import annotations

import viser
from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Bool, Empty
from std_srvs.srv import Trigger

from puma560_common.ros.node import LATCHED
from puma560_interfaces.msg import HardwareStatus
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.notice import BAD, GOOD, Notice

_NOT_REFERENCED = (
    "The arm is not referenced: do not trust the pose that is drawn. "
    "Nothing checks a jog for limits or obstacles, and no point can be recorded."
)
# However far the panel is scrolled. Sticking does not work through a box whose overflow is hidden.
_KEEP_IN_SIGHT = """<style>
div:has(> button .icon-tabler-hand-stop) { position: sticky; top: 0; z-index: 10; background: white }
.mantine-ScrollArea-content div:has(button .icon-tabler-hand-stop) { overflow: clip !important; min-width: 0 }
</style>"""


class StopPanel:
    def __init__(self, node: Node, gui: viser.GuiApi, inbox: Inbox) -> None:
        self._status: HardwareStatus | None = None
        self._said_referenced = False
        self._reset_refusal = ""
        self._stop_publisher = node.create_publisher(Empty, "hardware/emergency_stop", 10)
        self._reset_client = node.create_client(Trigger, "hardware/reset")
        node.create_subscription(HardwareStatus, "hardware/status", self._on_status, LATCHED)
        self._node = node
        self._references = node.create_subscription(Bool, "hardware/referenced", self._on_referenced, LATCHED)

        stop = gui.add_button("STOP", color="red", icon=viser.Icon.HAND_STOP)
        stop.on_click(self._stop)
        gui.add_html(_KEEP_IN_SIGHT)
        self._notice, self._warning = Notice(gui), Notice(gui)
        self._reset_button = gui.add_button("Reset", visible=False, hint="Clear the fault. Nothing starts moving.")
        self._reset_button.on_click(inbox.deferred(self._reset))
        self.sleep()

    @property
    def is_referenced(self) -> bool:
        """A controller that does not speak of it, as another's would not, has a referenced arm."""
        return self._said_referenced or not self._node.count_publishers(self._references.topic_name)

    @property
    def fault(self) -> str:
        return self._status.fault if self._status else ""

    def sleep(self) -> None:
        """For the next page to open: viser ignores its buttons until it has drawn its first frame."""
        self._notice.show("Connecting; STOP does not work yet.", BAD)

    def draw(self, joints_are_live: bool) -> None:
        status = self._status if self._stop_publisher.get_subscription_count() else None
        self._reset_button.visible = bool(status and status.fault)
        self._warning.show("" if self.is_referenced else _NOT_REFERENCED, BAD)
        if status is None:
            self._notice.show("No controller is running, so STOP does nothing.", BAD)
        elif status.fault:
            self._notice.show(f"Stopped by {status.fault}: {status.detail}{self._reset_refusal}", BAD)
        elif not status.ready:
            self._notice.show(f"Not ready: {status.detail}", BAD)
        elif not joints_are_live:
            self._notice.show("No joint states are arriving, so the arm may not be where it is drawn.", BAD)
        else:
            self._notice.show("Ready", GOOD)

    async def _stop(self, _: object) -> None:
        """Published straight from the web server's thread, so that it never queues behind drawing."""
        self._stop_publisher.publish(Empty())

    def _on_status(self, status: HardwareStatus) -> None:
        self._status, self._reset_refusal = status, ""

    def _on_referenced(self, message: Bool) -> None:
        self._said_referenced = message.data

    def _reset(self) -> None:
        self._reset_client.call_async(Trigger.Request()).add_done_callback(self._on_reset)

    def _on_reset(self, future: Future) -> None:
        response = future.result()
        self._reset_refusal = "" if response.success else f" (reset refused: {response.message})"
