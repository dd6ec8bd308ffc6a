"""How the suite's nodes are spun."""

from __future__ import annotations

import functools
import importlib.metadata
import os
import time
from collections.abc import Callable
from typing import TypeVar

from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node

STOCK_SWITCH = "PUMA560_STOCK_EXECUTOR"  # an environment variable
_LEAN_TESTED_WITH = ("7.1.6", "9.1.2")  # even patch releases of rclpy have changed what it relies on
_POLL_PERIOD = 0.02  # s between looks at a condition that no message changes

Result = TypeVar("Result")


def executor_for(node: Node) -> Executor:
    """A single-threaded executor of that node: the lean one where it has been tested, and otherwise rclpy's own."""
    kind = SingleThreadedExecutor
    if _rclpy_version() in _LEAN_TESTED_WITH and not os.environ.get(STOCK_SWITCH):
        from puma560_common.ros.lean.executor import LeanExecutor

        kind = LeanExecutor
    executor = kind(context=node.context)
    executor.add_node(node)
    return executor


def spin_until(executor: Executor, done: Callable[[], Result], timeout: float) -> Result:
    """Spin until `done()` is truthy, or for `timeout` seconds. Returns what it last gave."""
    deadline = time.monotonic() + timeout
    while not (value := done()) and time.monotonic() <= deadline:
        executor.spin_once(timeout_sec=_POLL_PERIOD)
    return value


@functools.cache
def _rclpy_version() -> str:
    try:
        return importlib.metadata.version("rclpy")
    except importlib.metadata.PackageNotFoundError:
        return ""
