"""A WebSocket of our own, which carries named parts of HTML to each page, and its taps and keystrokes back.

viser's controls will not do where the arm may move. Its number fields rewrite what is typed, it keeps only the newest
of the events that come close together, and all that it draws lies in a panel that can be folded away.
"""

from __future__ import annotations

import asyncio
import contextlib
import functools
import html
import itertools
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import viser
from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from puma560_viewer.page.assets import script, style
from puma560_viewer.page.inbox import Inbox

_PERIOD = 0.05  # s between looks for parts that have changed
_HEARTBEAT = 20  # periods


@dataclass(frozen=True)
class Event:
    page: object
    value: str  # of the button or the field
    fields: Mapping[str, str]  # what each field of that page held at that moment, by its label


class Link:
    PATH = "/page"

    def __init__(self, inbox: Inbox, on_pages: Callable[[int], None]) -> None:
        self._inbox, self._on_pages = inbox, on_pages
        self._pages = 0
        self._parts: dict[str, tuple[str, object]] = {}  # each one's HTML, and any page that has it already
        self._actions: dict[str, Callable[[Event], None]] = {}

    @staticmethod
    def install(gui: viser.GuiApi) -> None:
        gui.add_html(style("page/page.css") + script("page/link.js"))

    @staticmethod
    def place(gui: viser.GuiApi, *parts: str) -> None:
        """Put `parts` next in the panel."""
        gui.add_html("".join(f'<page-part id="{part}"></page-part>' for part in parts))

    def show(self, part: str, content: str) -> None:
        if part not in self._parts or self._parts[part][0] != content:
            self.replace(part, content)

    def replace(self, part: str, content: str, but_on: object = None) -> None:
        self._parts[part] = content, but_on

    def on(self, name: str, action: Callable[[Event], None]) -> None:
        """Have the node run `action` when a button of that `name` is pressed, or a field of that name is edited."""
        self.at_once(name, lambda event: self._inbox.post(functools.partial(action, event)))

    def at_once(self, name: str, action: Callable[[Event], None]) -> None:
        """Like `on`, but in the web server's thread, so that it never queues behind drawing."""
        self._actions[name] = action

    async def serve(self, connection: ServerConnection) -> None:
        sending = asyncio.create_task(self._send(connection))
        self._count(1)
        try:
            with contextlib.suppress(ConnectionClosed):
                async for message in connection:
                    self._receive(connection.id, message)
        finally:
            sending.cancel()
            self._count(-1)

    def _count(self, change: int) -> None:
        self._pages += change
        self._inbox.post(functools.partial(self._on_pages, self._pages))

    def _receive(self, page: object, message: str | bytes) -> None:
        try:
            report = json.loads(message)
            action = self._actions[report["name"]]
            event = Event(page, str(report["value"]), {label: str(text) for label, text in report["fields"].items()})
        except (ValueError, KeyError, TypeError, AttributeError):
            return
        action(event)

    async def _send(self, connection: ServerConnection) -> None:
        sent: dict[str, tuple[str, object]] = {}
        with contextlib.suppress(ConnectionClosed):
            for period in itertools.count():
                news = {name: part for name, part in self._parts.copy().items() if part is not sent.get(name)}
                sent |= news
                contents = {name: content for name, (content, page) in news.items() if page != connection.id}
                if contents or period % _HEARTBEAT == 0:
                    await connection.send(json.dumps(contents))
                await asyncio.sleep(_PERIOD)


def button(label: str, name: str, value: str = "", *, enabled: bool = True, kind: str = "") -> str:
    """Of the `kind` "wary", it takes no press for its first second. One that is "minor" is grey."""
    attributes = f'name="{name}" value="{html.escape(value)}" class="{kind}"{"" if enabled else " disabled"}'
    return f"<button {attributes}>{html.escape(label)}</button>"
