"""A question in the panel. viser's dialogs would cover the stop button."""

from __future__ import annotations

from collections.abc import Callable

import viser

from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.notice import BAD, Notice


class Confirmation:
    def __init__(self, gui: viser.GuiApi, inbox: Inbox, yes: str) -> None:
        self._action: Callable[[], None] | None = None
        self._question = Notice(gui)
        self._yes = gui.add_button(yes, color="orange", visible=False)
        self._no = gui.add_button("No", color="gray", visible=False)
        self._yes.on_click(inbox.deferred(self._confirm))
        self._no.on_click(inbox.deferred(self.withdraw))

    def ask(self, question: str, action: Callable[[], None]) -> None:
        self._show(question, action)

    def withdraw(self) -> None:
        self._show("", None)

    def _show(self, question: str, action: Callable[[], None] | None) -> None:
        self._action = action
        self._question.show(question, BAD)
        self._yes.visible = self._no.visible = action is not None

    def _confirm(self) -> None:
        action = self._action
        self.withdraw()
        if action:
            action()
