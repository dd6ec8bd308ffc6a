"""For tests over DDS: a domain of their own, and waiting on conditions."""

from __future__ import annotations

import contextlib
import os
import socket
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import rclpy
from rclpy.action import ActionClient, ActionServer
from rclpy.context import Context
from rclpy.node import Node
from rclpy.task import Future

from puma560_common.errors import Refused
from puma560_common.process.locks import claim
from puma560_common.ros.executor import executor_for, spin_until

# Fast DDS maps these domains to ports below Linux's ephemeral range.
_TEST_DOMAINS = range(70, 102)

Result = TypeVar("Result")


@contextlib.contextmanager
def private_domain() -> Iterator[int]:
    """Put this process, and those it starts, on loopback in a domain that no other test here is using."""
    names = ("ROS_DOMAIN_ID", "ROS_AUTOMATIC_DISCOVERY_RANGE")
    before = {name: os.environ.get(name) for name in names}
    domain, lock = _claim_domain()
    with lock:
        os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
        try:
            yield domain
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def _claim_domain() -> tuple[int, socket.socket]:
    for domain in _TEST_DOMAINS:
        with contextlib.suppress(Refused):
            return domain, claim(f"test-domain-{domain}", "")
    raise RuntimeError(f"all {len(_TEST_DOMAINS)} test domains are in use")


class Probe:
    """A test's own node, in the current ROS_DOMAIN_ID. Its callbacks run only while the test waits."""

    def __init__(self, namespace: str = "") -> None:
        self._context = Context()
        rclpy.init(args=[], context=self._context)
        self.node = Node(f"probe_{os.getpid()}", namespace=namespace, context=self._context)
        self.executor = executor_for(self.node)
        self._clients: dict[str, Any] = {}

    def __enter__(self) -> Probe:
        return self

    def __exit__(self, *_: object) -> None:
        self.executor.shutdown()
        # rclpy leaves these to the garbage collector, and until then they would show in the next test's domain.
        for action in [entity for entity in self.node.waitables if isinstance(entity, (ActionClient, ActionServer))]:
            action.destroy()
        self.node.destroy_node()
        self._context.shutdown()

    def collect(self, message_type: Any, topic: str, qos: Any = 1000) -> list[Any]:
        """A list that grows by every message on `topic`."""
        messages: list[Any] = []
        self.node.create_subscription(message_type, topic, messages.append, qos)
        return messages

    def wait_for(self, condition: Callable[[], Result], what: str, timeout: float = 60.0) -> Result:
        """Spin until `condition()` is truthy, and return it."""
        if not (value := spin_until(self.executor, condition, timeout)):
            raise TimeoutError(f"waited {timeout:g} s for {what}")
        return value

    def result(self, future: Future, what: str, timeout: float = 60.0) -> Any:
        self.wait_for(future.done, what, timeout)
        return future.result()

    def client(self, service_type: Any, name: str) -> Any:
        """Ask early for that of a busy node. Fast DDS drops an answer if the server has yet to discover the client."""
        if name not in self._clients:
            self._clients[name] = self.node.create_client(service_type, name)
        return self._clients[name]

    def call(self, service_type: Any, name: str, request: Any = None) -> Any:
        """One service call; without a `request`, an empty one."""
        client = self.client(service_type, name)
        self.wait_for(client.service_is_ready, f"the service {name}")
        return self.result(client.call_async(request or service_type.Request()), f"an answer from {name}")
