"""rclpy's single-threaded executor, with less to do for each message."""

from __future__ import annotations

import inspect
import time
import weakref
from collections import deque
from collections.abc import Callable
from typing import Any

from rclpy.context import Context
from rclpy.event_handler import EventHandler
from rclpy.executors import ShutdownException, SingleThreadedExecutor, TimeoutException
from rclpy.guard_condition import GuardCondition
from rclpy.node import Node
from rclpy.subscription import Subscription
from rclpy.task import Task
from rclpy.timer import Timer

from puma560_common.ros.lean.wait_set import KeptWaitSet

_EVENT_PERIOD = 0.5  # s


class LeanExecutor(SingleThreadedExecutor):
    """For every message rclpy builds two wait sets and a task, which costs more than most callbacks do.

    This keeps one wait set, and calls the plain functions of subscriptions and timers itself. For all else, such as
    services, actions and coroutines, it gives rclpy a turn. What only warns of a mismatched QoS is looked at twice a
    second.
    """

    _guard: Any

    def __init__(self, *, context: Context | None = None) -> None:
        super().__init__(context=context)
        self._wait_set: KeptWaitSet | None = None
        self._outdated = False  # entities have come or gone, or a callback group was taken or freed
        self._suspended: weakref.WeakSet[Task] = weakref.WeakSet()
        self._due: deque[Callable[[], None]] = deque()
        self._plain: weakref.WeakKeyDictionary[Any, bool] = weakref.WeakKeyDictionary()
        self._in_rclpys_turn = False
        self._with_events, self._events_due = True, 0.0
        self._guard.destroy()
        self._guard = _NotedGuard(self.context)

    def spin_once(self, timeout_sec: float | None = None) -> None:
        """Run at most one callback. It may return early without having run any."""
        if self._guard is None:  # after `shutdown`
            return
        if not self._due:
            self._resume_coroutines()
            self._wait(timeout_sec)
        if self._due:
            self._due.popleft()()

    def wake(self) -> None:
        self._outdated = True
        super().wake()

    def add_node(self, node: Node) -> bool:
        added = super().add_node(node)
        self.wake()
        return added

    def remove_node(self, node: Node) -> None:
        super().remove_node(node)
        self.wake()

    def shutdown(self, *args: Any, **kwargs: Any) -> bool:
        self._due.clear()
        self._drop_wait_set()
        return super().shutdown(*args, **kwargs)

    def can_execute(self, entity: Any) -> bool:
        if type(entity) is EventHandler and not self._with_events:
            return False
        return not (self._in_rclpys_turn and self._is_plain(entity)) and super().can_execute(entity)

    def _wait(self, timeout: float | None) -> None:
        guard = self._guard
        if self._outdated:
            self._outdated = False
            self._drop_wait_set()
        if self._wait_set is None:
            self._wait_set = KeptWaitSet(self.context, self.get_nodes(), guard, self.can_execute, self._is_plain)
        longest = 0.0 if guard.triggered else max(self._events_due - time.monotonic(), 0.0)
        calls, others = self._wait_set.wait(timeout if timeout is not None and 0.0 <= timeout < longest else longest)
        self._due.extend(calls)
        if others or guard.triggered or not longest:
            self._due.append(self._begin_rclpys_turn)

    def _begin_rclpys_turn(self) -> None:
        self._guard.triggered, now = False, time.monotonic()
        self._with_events = now >= self._events_due
        if self._with_events:
            self._events_due = now + _EVENT_PERIOD
        self._continue_rclpys_turn()

    def _continue_rclpys_turn(self) -> None:
        """The turn lasts until rclpy has handed out all that was ready at its one wait."""
        self._in_rclpys_turn = True
        try:
            task, entity, _ = self.wait_for_ready_callbacks(timeout_sec=0.0)
        except (TimeoutException, ShutdownException):
            return
        finally:
            self._in_rclpys_turn = False
        self._due.append(self._continue_rclpys_turn)
        self._run(task, entity)

    def _resume_coroutines(self) -> None:
        """Where rclpy keeps `_tasks`, a finished future wakes nobody: what awaits it is tried before each wait."""
        for task, entity, _ in getattr(self, "_tasks", ()):
            if not task.done():
                self._run(task, entity)
                if task.done():
                    self.wake()

    def _run(self, task: Task, entity: Any) -> None:
        task()
        if entity is not None and (task in self._suspended) == task.done():  # it has taken its group, or freed it
            self._suspended.add(task)
            self._outdated = True
        task.result()  # raises what the callback raised

    def _is_plain(self, entity: Any) -> bool:
        """Whether it calls an ordinary function, with the message or with nothing."""
        if not isinstance(entity, (Subscription, Timer)):
            return False
        if entity not in self._plain:
            arguments = len(inspect.signature(entity.callback).parameters)
            expected = 1 if isinstance(entity, Subscription) else 0
            self._plain[entity] = arguments == expected and not inspect.iscoroutinefunction(entity.callback)
        return self._plain[entity]

    def _drop_wait_set(self) -> None:
        wait_set, self._wait_set = self._wait_set, None
        if wait_set:
            wait_set.close()


class _NotedGuard(GuardCondition):
    """rclpy triggers this for each new task or entity. Either of the two waits may clear it, but neither the note."""

    def __init__(self, context: Context) -> None:
        super().__init__(callback=None, callback_group=None, context=context)
        self.triggered = False

    def trigger(self) -> None:
        self.triggered = True
        super().trigger()
