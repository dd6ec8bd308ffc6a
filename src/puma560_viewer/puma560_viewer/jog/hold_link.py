"""A WebSocket of our own, over which each page says which jog button it holds.

viser's `on_hold` will not do: it reports no release, goes on when the window loses the focus, and its messages have no
time, so those that a stalled link has kept would play out later. Here a page answers the server's ticks. Each answer
carries its tick, and so proves that the button was down after that moment, whatever the browser's clock says.
"""

from __future__ import annotations

import asyncio
import contextlib
import functools
import json
import time
from collections.abc import Callable

from websockets.asyncio.server import ServerConnection
from websockets.exceptions import ConnectionClosed

from puma560_viewer.jog.holds import Press
from puma560_viewer.page.inbox import Inbox

_TICK_PERIOD = 0.04  # s


class HoldLink:
    """Calls `on_report` on the node's thread with the page, what it holds if anything, and the monotonic tick."""

    PATH = "/hold"

    def __init__(self, inbox: Inbox) -> None:
        self._inbox = inbox
        self.on_report: Callable[[object, Press | None, float], None] = lambda *_: None

    async def serve(self, connection: ServerConnection) -> None:
        ticking = asyncio.create_task(_tick(connection))
        try:
            with contextlib.suppress(ConnectionClosed):
                async for message in connection:
                    self._inbox.post(functools.partial(self.on_report, connection.id, *_read(message)))
        finally:
            ticking.cancel()
            self._inbox.post(functools.partial(self.on_report, connection.id, None, 0.0))


async def _tick(connection: ServerConnection) -> None:
    with contextlib.suppress(ConnectionClosed):
        while True:
            await connection.send(repr(time.monotonic()))
            await asyncio.sleep(_TICK_PERIOD)


def _read(message: str | bytes) -> tuple[Press | None, float]:
    """Anything but a well-formed press is a release."""
    try:
        report = json.loads(message)
        return Press.from_report(report), float(report["tick"])
    except (ValueError, KeyError, TypeError, OverflowError):
        return None, 0.0
