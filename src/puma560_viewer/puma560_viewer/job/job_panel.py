"""The status of an application's job, and its buttons."""

from __future__ import annotations

import functools
import uuid

import viser
from rclpy.client import Client
from rclpy.exceptions import NameValidationException
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from puma560_common.ros.node import LATCHED
from puma560_interfaces.msg import JobStatus
from puma560_viewer.page.link import Event, Link, button
from puma560_viewer.page.notice import ASKING, BAD, GOOD, PLAIN, line

_COLOURS = {JobStatus.GOOD: GOOD, JobStatus.BAD: BAD, JobStatus.ASKING: ASKING}


class JobPanel:
    """A button may start a knife, so each is good for one press, and only until the application offers others."""

    def __init__(self, node: Node, gui: viser.GuiApi, link: Link) -> None:
        self._node, self._link = node, link
        self._status: JobStatus | None = None
        self._offered: list[tuple[str, str]] = []  # labels and services
        self._tickets: dict[str, tuple[str, str]] = {}  # the same, by the value of each button
        self._clients: dict[str, Client] = {}
        self._was_published = False
        self._statuses = node.create_subscription(JobStatus, "viewer/job", self._on_status, LATCHED)
        link.place(gui, "job-buttons", "job-refusal", "job")  # the buttons first, so that no text shifts them
        link.on("job", self._press)

    @property
    def headline(self) -> str:
        """As HTML; empty if there is no job."""
        return line(self._status.headline, _COLOURS.get(self._status.tone, PLAIN)) if self._status else ""

    def draw(self) -> None:
        if self._status and self._node.count_publishers(self._statuses.topic_name):
            self._was_published = True
        elif self._was_published:
            self._status, self._was_published = None, False
            self._offer([])
        content = ""
        if status := self._status:
            progress = f'<progress value="{status.progress:.2f}"></progress>' if status.progress >= 0.0 else ""
            content = f"<strong>{self.headline}</strong>{line(status.advice)}{progress}"
            content += "".join(map(line, status.figures))
        self._link.show("job", content)

    def _on_status(self, status: JobStatus) -> None:
        self._status = status
        self._was_published |= bool(self._node.count_publishers(self._statuses.topic_name))
        if (offered := list(zip(status.buttons, status.services, strict=False))) != self._offered:
            self._offer(offered)

    def _offer(self, offered: list[tuple[str, str]]) -> None:
        for service in {service for _, service in offered} - self._clients.keys():
            try:  # before the press, so that the service has been found by then
                self._clients[service] = self._node.create_client(Trigger, service)
            except NameValidationException:
                self._node.get_logger().warning(f"a job's button names {service[:60]!r}, which is no service name")
        self._offered, self._tickets = offered, {uuid.uuid4().hex: each for each in offered}
        buttons = (button(label, "job", ticket, kind="wary") for ticket, (label, _) in self._tickets.items())
        self._link.show("job-buttons", "".join(buttons))
        self._link.show("job-refusal", "")

    def _press(self, event: Event) -> None:
        if event.value not in self._tickets:
            return
        label, service = self._tickets[event.value]
        self._offer(self._offered)
        if (client := self._clients.get(service)) and client.service_is_ready():
            client.call_async(Trigger.Request()).add_done_callback(functools.partial(self._on_answer, label))
        else:
            self._refuse(label, "the application does not answer")

    def _on_answer(self, label: str, future: Future) -> None:
        if not (answer := future.result()).success:
            self._refuse(label, answer.message or "the application gave no reason")

    def _refuse(self, label: str, reason: str) -> None:
        self._link.show("job-refusal", line(f"“{label}” did nothing: {reason}", BAD))
