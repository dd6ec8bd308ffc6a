"""The operator's terminal: a progress bar, and questions that Enter answers."""

from __future__ import annotations

import os
import select
import sys
import termios

from tqdm import tqdm

from fishcut_task.state import JobState


class Terminal:
    def __init__(self) -> None:
        self._bar: tqdm | None = None
        self._answer: str | None = None

    @property
    def is_attended(self) -> bool:
        """Whether keys reach this process. Nothing that comes from a pipe or a file can start a knife."""
        try:
            return sys.stdout.isatty() and os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
        except (OSError, ValueError, AttributeError):
            return False

    @property
    def has_answer(self) -> bool:
        if self._answer is None and self.is_attended and select.select([sys.stdin], [], [], 0.0)[0]:
            line = os.read(sys.stdin.fileno(), 1024)
            self._answer = line.decode(errors="replace").strip().lower() if line.endswith(b"\n") else None
        return self._answer is not None

    def take_answer(self) -> str | None:
        answer, self._answer = self._answer, None
        return answer

    def ask(self, question: str) -> None:
        """What was typed before the question is no answer to it."""
        self._answer = None
        if self.is_attended:
            termios.tcflush(sys.stdin, termios.TCIFLUSH)
        self.say(question)

    def say(self, text: str) -> None:
        self.close()
        print(text, flush=True)

    def show_progress(self, state: JobState) -> None:
        if state.outcome:
            return
        if self._bar is None:
            self._bar = tqdm(
                total=1.0, bar_format="{desc:<15}{percentage:3.0f}%|{bar}|", disable=None, leave=False, miniters=0
            )
        self._bar.set_description_str(state.phase.replace("_", " "), refresh=False)
        self._bar.update(state.progress - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None
