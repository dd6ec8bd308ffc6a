"""One wait set for all that some nodes wait on, kept from one wait to the next."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any

from rclpy.context import Context
from rclpy.event_handler import EventHandler
from rclpy.exceptions import InvalidHandle
from rclpy.guard_condition import GuardCondition
from rclpy.impl.implementation_singleton import rclpy_implementation as _rclpy
from rclpy.node import Node
from rclpy.utilities import timeout_sec_to_nsec
from rclpy.waitable import NumberOfEntities


class KeptWaitSet:
    """Holds the entities of `nodes` that are `wanted`, but no event handlers. None is destroyed until `close`.

    Triggering `wake` ends a wait. `is_plain` picks the subscriptions and timers whose callbacks `wait` hands out.
    """

    def __init__(
        self,
        context: Context,
        nodes: Sequence[Node],
        wake: GuardCondition,
        wanted: Callable[[Any], bool],
        is_plain: Callable[[Any], bool],
    ) -> None:
        self._held = contextlib.ExitStack()
        self._held.enter_context(context.handle)
        subscriptions, guards, timers, clients, services = (
            [entity for node in nodes for entity in getattr(node, kind) if wanted(entity) and self._hold(entity.handle)]
            for kind in ("subscriptions", "guards", "timers", "clients", "services")
        )
        actions = [entity for node in nodes for entity in node.waitables if type(entity) is not EventHandler]
        actions = [action for action in actions if wanted(action) and self._hold(action)]
        self._hold(wake.handle)

        self._guards = {guard.handle.pointer: guard for guard in guards}
        self._calls: dict[int, Callable[[], None]] = {
            entity.handle.pointer: functools.partial(call, entity, entity.handle)
            for call, entities in ((_deliver, subscriptions), (_fire, timers))
            for entity in entities
            if is_plain(entity)
        }

        count = NumberOfEntities(len(subscriptions), len(guards) + 1, len(timers), len(clients), len(services))
        for action in actions:
            count += action.get_num_entities()
        self._set = waits = _rclpy.WaitSet(
            count.num_subscriptions,
            count.num_guard_conditions,
            count.num_timers,
            count.num_clients,
            count.num_services,
            count.num_events,
            context.handle,
        )
        self._additions = [
            (add, entity.handle)
            for add, entities in (
                (waits.add_subscription, subscriptions),
                (waits.add_guard_condition, [*guards, wake]),
                (waits.add_timer, timers),
                (waits.add_client, clients),
                (waits.add_service, services),
            )
            for entity in entities
        ]
        self._additions += [(action.add_to_wait_set, waits) for action in actions]

    def wait(self, timeout: float) -> tuple[list[Callable[[], None]], bool]:
        """The plain callbacks that are due, those of messages first, and whether anything else is ready."""
        waits = self._set
        waits.clear_entities()  # a wait leaves only the ready ones
        for add, entity in self._additions:
            add(entity)
        waits.wait(timeout_sec_to_nsec(timeout))

        ready = waits.get_ready_entities
        pointers = ready("subscription") + ready("timer")
        calls = [self._calls[pointer] for pointer in pointers if pointer in self._calls]
        others = len(calls) < len(pointers) or bool(ready("service") or ready("client"))
        for pointer in ready("guard_condition"):
            if guard := self._guards.get(pointer):
                guard.trigger()  # the wait has cleared it, and whoever runs its callback must see it too
                others = True
        return calls, others

    def close(self) -> None:
        self._set.destroy_when_not_in_use()
        self._held.close()

    def _hold(self, handle: Any) -> bool:
        try:
            self._held.enter_context(handle)
        except InvalidHandle:
            return False
        return True


def _deliver(subscription: Any, handle: Any) -> None:
    try:
        with handle:  # refused if an earlier callback has destroyed it
            taken = handle.take_message(subscription.msg_type, subscription.raw)
    except InvalidHandle:
        return
    if taken is not None:
        subscription.callback(taken[0])


def _fire(timer: Any, handle: Any) -> None:
    try:
        with handle:
            if not handle.is_timer_ready():  # an earlier callback has cancelled or reset it
                return
            handle.call_timer()
    except InvalidHandle:
        return
    timer.callback()
