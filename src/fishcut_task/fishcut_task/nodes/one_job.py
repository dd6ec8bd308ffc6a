"""Starts the cell, cuts one fish, and stops the cell again: what `puma560 fishcut` does."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from rclpy.action import ActionClient
from rclpy.node import Node
from rclpy.task import Future

from fishcut_interfaces.action import Cut
from fishcut_task.cell import cell_nodes
from fishcut_task.choices import REAL_FISH, WRENCH_TOPIC
from fishcut_task.nodes.observer import Observer
from fishcut_task.outcomes import NODE_DIED
from fishcut_task.recipe import Recipe
from fishcut_task.results.folder import make_folder
from fishcut_task.results.report import Report, Setup
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.readiness import client_node, on_viewer_address, wait_until_ready
from puma560_bringup.starter import Starter
from puma560_common import Refused
from puma560_common.process.signals import StopSignals
from puma560_common.ros.executor import spin_until

BEGIN_TIMEOUT = 30.0  # s


def cut_one_fish(
    recipe: Recipe,
    fish: str,
    strategy: str,
    arm: ArmOptions,
    folder: Path,
    *,
    record: bool,
    rough: bool = False,
    on_viewer: Callable[[str], None],
    on_progress: Callable[[float, str], None],
) -> Report:
    """Ctrl-C, or the death of any node, stops the knife and still gives a report."""
    nodes = cell_nodes(recipe, fish, arm, rough=rough)
    make_folder(folder)
    signals = StopSignals()
    reports: list[Report] = []
    with (
        Starter(nodes, arm.namespace) as stack,
        client_node("fishcut", arm.namespace, arm.shared_parameters) as node,
        ExitStack() as cleanup,
    ):
        setup = Setup(recipe, None, arm.hardware, "live")
        observer = Observer(
            node,
            setup,
            folder,
            reports.append,
            simulated=fish != REAL_FISH,
            record=record,
            wrench_topic=arm.wrench_topic or WRENCH_TOPIC,
        )
        cleanup.callback(observer.close)
        on_viewer_address(node, on_viewer)
        action = ActionClient(node, Cut, "fishcut/cut")
        wait_until_ready(node, stack, actions=["fishcut/cut"], interrupted=lambda: signals.received)
        _wait_to_begin(node, stack, lambda: signals.received or (observer.ready and action.server_is_ready()))
        if signals.received:
            raise KeyboardInterrupt
        goal = action.send_goal_async(
            Cut.Goal(strategy=strategy),
            lambda message: on_progress(message.feedback.state.progress, message.feedback.state.phase),
        )
        _wait_to_begin(node, stack, lambda: goal.done() and bool(observer.watching or reports))
        cancel: Future | None = None
        while not reports:
            node.executor.spin_once(timeout_sec=0.05)
            if death := stack.exited():
                observer.blame(NODE_DIED, str(death))
            if (death or signals.received) and cancel is None:
                cancel = goal.result().cancel_goal_async()
    return reports[0]


def _wait_to_begin(node: Node, stack: Starter, condition: Callable[[], bool]) -> None:
    if not spin_until(node.executor, lambda: stack.exited() or condition(), BEGIN_TIMEOUT):
        raise Refused(f"the cutter did not begin within {BEGIN_TIMEOUT:g} s")
    if not condition():
        stack.check()
