"""Says so while kernels compile, which takes a minute or two when they are not in the cache."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import Any

_REMINDER_PERIOD = 20.0  # s


class _Progress:
    def __init__(self) -> None:
        self.on_first: Callable[[], None] = self._announce
        self.began: float | None = None
        self._said = 0.0

    def note(self) -> None:
        """A kernel is about to be compiled."""
        now = time.monotonic()
        if self.began is None:
            self.began = self._said = now
            self.on_first()
        elif now - self._said > _REMINDER_PERIOD:
            self._said = now
            say(f"Still compiling, after {now - self.began:.0f} s.")

    def _announce(self) -> None:
        say("Compiling kernels for this computer. That takes a minute or two, once; later starts use the result.")


progress = _Progress()


def say(text: str) -> None:
    logging.getLogger(__name__).warning(text)


def listen_to_numba() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if compilation.data["dispatcher"].py_func.__module__.startswith("puma560_"):
                progress.note()

        def on_end(self, compilation: Any) -> None:
            pass

    event.register("numba:compile", Listener())
