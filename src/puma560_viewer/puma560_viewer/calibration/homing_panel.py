"""The two buttons that reference the arm."""

from __future__ import annotations

import functools
from collections.abc import Callable

import viser
from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from puma560_viewer.page.confirmation import Confirmation
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.notice import BAD, GOOD, Notice

_MOVES = "Homing moves each joint by up to 8° and back."
_WAYS = (
    ("Home by the potentiometers", "hardware/home", f"{_MOVES} Is there room for that?"),
    ("Home at the marks", "hardware/home_at_marks", f"{_MOVES} Is there room, and is every joint on its mark?"),
)


class HomingPanel:
    """Tells `say` how homing goes, since this panel is hidden once the arm is referenced."""

    def __init__(self, node: Node, gui: viser.GuiApi, inbox: Inbox, say: Callable[[str, str], None]) -> None:
        self._say = say
        self._calling: Client | None = None
        self._buttons: dict[Client, viser.GuiButtonHandle] = {}
        for label, service, question in _WAYS:
            client = node.create_client(Trigger, service)
            self._buttons[client] = gui.add_button(label)
            self._buttons[client].on_click(inbox.deferred(functools.partial(self._ask, client, label, question)))
        self._lack = Notice(gui)
        self.confirmation = Confirmation(gui, inbox, "Yes, move the arm")

    @property
    def is_homing(self) -> bool:
        return self._calling is not None

    def draw(self) -> None:
        served = [client for client in self._buttons if client.service_is_ready()]
        if self._calling and self._calling not in served:  # a controller that has died sends no answer
            self._calling = None
            self._say("Homing failed: the controller has gone.", BAD)
        for client, button in self._buttons.items():
            button.disabled = self.is_homing or client not in served
        self._lack.show("" if served else "The controller offers no homing: that needs homing keys in its calibration.")

    def _ask(self, client: Client, label: str, question: str) -> None:
        self.confirmation.ask(f"{label}? {question}", functools.partial(self._home, client))

    def _home(self, client: Client) -> None:
        if not self.is_homing:
            self._calling = client
            client.call_async(Trigger.Request()).add_done_callback(self._on_answer)
            self._say("Homing: the arm is moving…", BAD)

    def _on_answer(self, future: Future) -> None:
        self._calling, answer = None, future.result()
        text, colour = ("Homed", GOOD) if answer.success else ("Homing failed", BAD)
        self._say(f"{text}: {answer.message}".removesuffix(": "), colour)
