"""Starts the cell, runs a shift of one fish or more, and stops the cell again: what `puma560 fishcut` does."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

from rclpy.node import Node
from std_msgs.msg import UInt32

from fishcut_task.cell import cell_nodes, is_unattended
from fishcut_task.choices import REAL_FISH, WRENCH_TOPIC
from fishcut_task.nodes.foreman import Foreman
from fishcut_task.nodes.observer import Observer
from fishcut_task.outcomes import NODE_DIED
from fishcut_task.recipe import Recipe
from fishcut_task.results.folder import make_folder
from fishcut_task.results.report import Report, Setup, summarise
from fishcut_task.shift import words
from fishcut_task.shift.shift import Shift, Stage
from fishcut_task.shift.terminal import Terminal
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.readiness import client_node, on_viewer_address, wait_until_ready
from puma560_bringup.starter import Starter
from puma560_common import Refused
from puma560_common.outcomes import REFUSED
from puma560_common.process.signals import StopSignals
from puma560_common.ros.executor import spin_until
from puma560_common.ros.node import LATCHED

_BEGIN_TIMEOUT = 30.0  # s
_PAGE_WAIT, _PAGE_LEAD = 20.0, 3.0  # s that the first cut waits for a page to open, and then for its eyes
_RELOAD = 5.0  # s for which a page may be gone, and the cell stays up


def run_shift(
    recipe: Recipe,
    fish: str,
    strategy: str,
    arm: ArmOptions,
    shift: Shift,
    terminal: Terminal,
    *,
    record: bool,
    rough: bool,
) -> None:
    """Ctrl-C, or the death of any node, stops the knife and still gives a report."""
    nodes = cell_nodes(recipe, fish, arm, rough=rough)
    make_folder(shift.folder)
    signals = StopSignals()

    def on_report(report: Report) -> None:
        terminal.say(summarise(report, shift.folder))

    with (
        Starter(nodes, arm.namespace) as stack,
        client_node("fishcut", arm.namespace, arm.shared_parameters) as node,
        ExitStack() as cleanup,
    ):
        setup, topic = Setup(recipe, None, arm.hardware, "live"), arm.wrench_topic or WRENCH_TOPIC
        observer = Observer(node, setup, shift, simulated=fish != REAL_FISH, record=record, wrench_topic=topic)
        cleanup.callback(observer.close)
        on_viewer_address(node, lambda address: terminal.say(f"Viewer: {address}"))
        audience = _Audience(node)
        wait_until_ready(node, stack, actions=["fishcut/cut"], interrupted=lambda: signals.received)
        foreman = Foreman(node, shift, observer, strategy, on_report, unattended=is_unattended(fish, arm))

        def wait(done: Callable[[], object], timeout: float = math.inf) -> bool:
            """False if the shift must end."""
            spin_until(node.executor, lambda: signals.received or stack.exited() or done(), timeout)
            return not (signals.received or stack.exited())

        if wait(lambda: foreman.is_ready, _BEGIN_TIMEOUT) and not foreman.is_ready:
            raise Refused(f"the cutter did not begin within {_BEGIN_TIMEOUT:g} s")
        attendant = _Attendant(foreman, observer, terminal, audience, wait)
        if terminal.is_attended and any(spec.name == "viewer" for spec in nodes):
            attendant.wait_for_a_page()
        stack.check()
        if signals.received:
            raise KeyboardInterrupt
        attendant.run()
        if death := stack.exited():
            observer.blame(NODE_DIED, str(death))
        spin_until(node.executor, foreman.cancel, _BEGIN_TIMEOUT)
        if death and not (shift.report and shift.report["outcome"] == NODE_DIED):
            stack.check()


class _Audience:
    """The pages that are open."""

    def __init__(self, node: Node) -> None:
        self.pages, self._left = 0, -math.inf
        node.create_subscription(UInt32, "viewer/pages", self._on_pages, LATCHED)

    @property
    def is_there(self) -> bool:
        return bool(self.pages) or time.monotonic() < self._left + _RELOAD

    def _on_pages(self, message: UInt32) -> None:
        self._left = time.monotonic() if self.pages else self._left
        self.pages = message.data


@dataclass
class _Attendant:
    """Keeps the cell up for as long as anyone needs it, and passes on what is typed."""

    foreman: Foreman
    observer: Observer
    terminal: Terminal
    audience: _Audience
    wait: Callable[..., bool]

    def wait_for_a_page(self) -> None:
        self.terminal.ask(f"The cut begins when the page is open, at Enter, or in {_PAGE_WAIT:g} s.")
        self.foreman.notice = "The cut begins in a few seconds."
        self.wait(lambda: self.audience.pages or self._is_answered(), _PAGE_WAIT)
        self.wait(lambda: not self.audience.pages or self._is_answered(), _PAGE_LEAD)

    def run(self) -> None:
        if self.foreman.shift.report is None and not self.foreman.is_busy:
            self._try(self.foreman.start)
        while self.wait(self._is_idle) and self._is_wanted() and self._ask():
            answer = self.terminal.take_answer()
            if answer in ("", "n") and self._takes_enter():
                self._try(self.foreman.next_fish if answer else self.foreman.start)

    def _try(self, step: Callable[[], str]) -> None:
        if objection := step():
            self.foreman.notice = ""
            self.terminal.say(f"Not now: {objection}.")

    def _ask(self) -> bool:
        shift = self.foreman.shift
        number = shift.number
        self.terminal.ask(self._question())
        return self.wait(lambda: self._is_answered() or shift.number != number or not self._is_wanted())

    def _question(self) -> str:
        shift, has_keys = self.foreman.shift, self.terminal.is_attended
        if not self._takes_enter():
            return "The cell stays up while the page is open. Ctrl-C ends it."
        start = "Enter" if has_keys else words.WITHOUT_KEYS
        if shift.stage is Stage.DONE:
            return words.lay_a_fish(start)
        said = words.between_jobs(shift, start, has_operator=not self.foreman.unattended)
        can_skip = has_keys and shift.stage is not Stage.READY and not shift.is_last_fish
        return f"{said.headline}. {said.advice}" + " To give this fish up, type n and Enter." * can_skip

    def _is_answered(self) -> bool:
        return self.terminal.has_answer or self.foreman.is_busy

    def _is_idle(self) -> bool:
        if self.observer.state:
            self.terminal.show_progress(self.observer.state)
        return not self.foreman.is_busy

    def _is_wanted(self) -> bool:
        foreman, has_keys = self.foreman, self.terminal.is_attended
        was_refused = (foreman.shift.report or {}).get("outcome") == REFUSED
        awaits_hands = foreman.has_more_to_cut and not foreman.unattended and (has_keys or not was_refused)
        return awaits_hands or (has_keys and self.audience.is_there)

    def _takes_enter(self) -> bool:
        return self.foreman.has_more_to_cut or self.foreman.shift.stage is Stage.FAILED
