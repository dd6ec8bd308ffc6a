"""Ctrl-C as a request rather than an exception."""

import signal


class StopSignals:
    """Notes SIGINT and SIGTERM, so that the program can stop at a point of its own choosing."""

    def __init__(self) -> None:
        self.received = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._note)

    def _note(self, *_: object) -> None:
        self.received = True
