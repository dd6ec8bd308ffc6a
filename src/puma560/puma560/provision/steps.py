"""Runs set-up's programs with progress and a log, and remembers which have finished."""

from __future__ import annotations

import contextlib
import fcntl
import hashlib
import itertools
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

_LOG_TAIL = 30  # lines shown of a step that failed
_POLL_PERIOD = 0.1  # s


class SetupError(Exception):
    """Set-up cannot go on. The message says what to do about it."""


def say(message: str) -> None:
    """Progress goes to standard error, so that a command's output can be piped on its first run too."""
    clear_line = "\r\033[K" if sys.stderr.isatty() else ""
    print(f"{clear_line}set-up: {message}", file=sys.stderr, flush=True)


def fingerprint(files: Iterable[Path], *facts: object) -> str:
    """Changes whenever the name or content of one of `files` does, or one of the `facts`."""
    digest = hashlib.sha256(repr(facts).encode())
    for path in sorted(files):
        digest.update(os.fsencode(path.name) + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()[:16]


class Workshop:
    """A directory that set-up fills, with a stamp for each finished step. A step that was cut short has none."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self._locks: list[int] = []

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other set-ups out. Our children inherit the lock, so it lasts as long as they do if we are killed."""
        self.directory.parent.mkdir(parents=True, exist_ok=True)
        with Path(f"{self.directory}.lock").open("a") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                say("waiting for another set-up to finish")
                fcntl.flock(lock, fcntl.LOCK_EX)
            self._locks = [lock.fileno()]
            previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
            try:
                yield
            finally:
                signal.signal(signal.SIGTERM, previous)
                self._locks = []

    def is_done(self, step: str, inputs: str) -> bool:
        try:
            return self._stamp(step).read_text() == inputs
        except FileNotFoundError:
            return False

    def mark_done(self, step: str, inputs: str) -> None:
        self._stamp(step).parent.mkdir(parents=True, exist_ok=True)
        self._stamp(step).write_text(inputs)

    def forget(self, step: str) -> None:
        self._stamp(step).unlink(missing_ok=True)

    def clear(self) -> None:
        # The stamps go first: an interruption must not leave them vouching for what is half deleted.
        for directory in (self.directory / "stamps", self.directory):
            if directory.exists():
                shutil.rmtree(directory)

    def run(self, *jobs: Job) -> None:
        """Run `jobs` side by side. If one fails, or we are interrupted, the rest are stopped."""
        logs = self.directory / "logs"
        logs.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as cleanup:
            for job in jobs:
                job.start(logs / f"{job.name}.log", self._locks)
                cleanup.callback(job.kill)
            running = list(jobs)
            spinner = itertools.cycle("|/-\\")
            while running := [job for job in running if not job.has_finished()]:
                if sys.stderr.isatty():
                    status = f"{next(spinner)} {running[0].title} ({running[0].elapsed():.0f} s)"
                    print(f"\r\033[K{status[: shutil.get_terminal_size().columns - 1]}", end="", file=sys.stderr)
                time.sleep(_POLL_PERIOD)

    def _stamp(self, step: str) -> Path:
        return self.directory / "stamps" / step


class Job:
    """One program of set-up. `on_line` sees each line of its output, and `on_success` is called at its end."""

    def __init__(
        self,
        name: str,
        title: str,
        command: Sequence[str | Path],
        variables: Mapping[str, str] | None = None,
        *,
        on_line: Callable[[str], None] = lambda _: None,
        on_success: Callable[[], None] = lambda: None,
    ) -> None:
        self.name = name
        self.title = title
        self._command = command
        self._variables = variables
        self._on_line = on_line
        self._on_success = on_success
        self._lines_seen = 0

    def start(self, log: Path, locks: Sequence[int]) -> None:
        say(self.title)
        self._log = log
        self._started = time.monotonic()
        with log.open("w") as output:
            self._process = subprocess.Popen(
                self._command,
                cwd=log.parent,  # away from the user's files, which Python would import and uv read as settings
                env=self._variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                pass_fds=locks,
                preexec_fn=_make_stoppable,
            )

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def has_finished(self) -> bool:
        """Raises `SetupError`, with the end of the log, if the program has failed."""
        status = self._process.poll()
        lines = self._log.read_text(errors="replace").split("\n")
        for line in lines[self._lines_seen : -1]:
            self._on_line(line)
        self._lines_seen = len(lines) - 1
        if status:
            tail = "\n".join(lines[-_LOG_TAIL:]).rstrip()
            raise SetupError(f"{self.title} failed:\n{tail}\nThe whole log is {self._log}")
        if status == 0:
            self._on_success()
            say(f"{self.title} took {self.elapsed():.0f} s")
        return status == 0

    def kill(self) -> None:
        if self._process.poll() is None:
            # Not SIGKILL at once: Ninja gives each compiler a process group of its own, and must pass the signal on.
            os.killpg(self._process.pid, signal.SIGINT)
            try:
                self._process.wait(timeout=5.0)
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()


def _make_stoppable() -> None:
    """In a child: a process group to stop it by, and SIGINT even if a shell's `&` turned that off."""
    os.setpgrp()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
