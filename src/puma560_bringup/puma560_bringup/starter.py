"""Runs nodes as separate processes where `launch` is not installed, or where a program needs to stay in charge."""

from __future__ import annotations

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import NamedTuple

from puma560_bringup.claims import claim_node_name
from puma560_bringup.nodes import NODE_ENVIRONMENT, NodeSpec, absolute_namespace, in_namespace
from puma560_common import InputError, Refused

STOP_TIMEOUT = 8.0  # s that a node gets between SIGTERM and SIGKILL

_BAD_INPUT = 2  # the exit status of a node that refuses a parameter


class NodeExit(NamedTuple):
    """A node that has ended. A negative `status` is the signal that ended it."""

    name: str
    status: int
    last_line: str

    def __str__(self) -> str:
        if self.status < 0:
            return f"the node {self.name} was killed by signal {-self.status} ({signal.strsignal(-self.status)})"
        cause = f": {self.last_line.removeprefix('error: ')}" if self.status and self.last_line else ""
        return f"the node {self.name} exited with status {self.status}{cause}"


class Starter:
    """A context manager that starts `specs`, and on leaving stops them in the reverse order.

    The nodes do not hear the terminal's Ctrl-C, so the caller chooses when they stop. They stop by themselves if the
    caller is killed. Their output goes to standard error, from `log_level` up.
    """

    def __init__(self, specs: Sequence[NodeSpec], namespace: str = "", log_level: str = "warn") -> None:
        self._namespace = absolute_namespace(namespace)
        self._specs = in_namespace(specs, self._namespace)
        self._log_level = log_level
        self._processes: dict[str, _NodeProcess] = {}

    def __enter__(self) -> Starter:
        for name, value in NODE_ENVIRONMENT.items():
            os.environ.setdefault(name, value)  # here too, for the node with which the caller will talk to the stack
        commands = [node_arguments(spec, self._namespace, self._log_level) for spec in self._specs]
        with contextlib.ExitStack() as held, contextlib.ExitStack() as on_failure:
            claims = [held.enter_context(claim_node_name(spec.name, self._namespace)) for spec in self._specs]
            on_failure.callback(self.stop)
            for spec, arguments, claim in zip(self._specs, commands, claims, strict=True):
                self._processes[spec.name] = _NodeProcess(spec, arguments, claim)
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def pid(self, name: str) -> int:
        return self._processes[name].pid

    def exited(self) -> NodeExit | None:
        """The first node that is no longer running, if any."""
        return next(filter(None, (process.exit() for process in self._processes.values())), None)

    def check(self) -> None:
        """Raise, with the node's own message, if one has ended: `InputError` for a bad parameter, else `Refused`."""
        if ended := self.exited():
            raise (InputError if ended.status == _BAD_INPUT else Refused)(str(ended))

    def stop(self) -> list[NodeExit]:
        """Stop every node and say how each ended. Each brakes the arm while the nodes it commands still run."""
        processes = list(reversed(self._processes.values()))
        for process in processes:
            if not process.spec.passive:
                process.terminate()
                process.wait()
        for process in processes:
            process.terminate()
        return [process.wait() for process in processes]


def node_arguments(spec: NodeSpec, namespace: str, log_level: str) -> list[str]:
    """The ROS arguments that give a node its name, remappings and parameters."""
    arguments = ["--ros-args", "--log-level", log_level]
    for old, new in {"__node": spec.name, "__ns": namespace, **spec.remappings}.items():
        arguments += ["-r", f"{old}:={new}"]
    if spec.params_file:
        arguments += ["--params-file", spec.params_file]
    for name, value in spec.given_parameters().items():
        # ROS reads the value as YAML. JSON is YAML in which a file named "1.5" or "a: b" stays a string.
        arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return arguments


class _NodeProcess:
    """One node's process, and the thread that passes its output on."""

    def __init__(self, spec: NodeSpec, arguments: list[str], claim: socket.socket) -> None:
        self.spec = spec
        self._last_line = ""
        self._process = subprocess.Popen(
            [sys.executable, "-u", "-m", "puma560_bringup.tether", spec.module, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            pass_fds=[claim.fileno()],  # so that the name is free exactly when the node has gone
            start_new_session=True,
        )
        self.pid = self._process.pid
        self._reader = threading.Thread(target=self._forward_output, name=f"{spec.name} output", daemon=True)
        self._reader.start()

    def exit(self) -> NodeExit | None:
        return None if self._process.poll() is None else self.wait()

    def terminate(self) -> None:
        self._process.terminate()

    def wait(self) -> NodeExit:
        try:
            self._process.wait(STOP_TIMEOUT)
        except subprocess.TimeoutExpired:
            os.killpg(self.pid, signal.SIGKILL)
        status = self._process.wait()
        if self._process.stdin and not self._process.stdin.closed:
            self._process.stdin.close()
            self._reader.join(timeout=1.0)  # a child of the node may hold the pipe open for longer
        return NodeExit(self.spec.name, status, self._last_line)

    def _forward_output(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for line in output:
                self._last_line = line.strip() or self._last_line
                # A node blocks on a full pipe, so keep reading even when our own output has been closed.
                with contextlib.suppress(OSError, ValueError):
                    sys.stderr.write(f"[{self.spec.name}] {line}")
