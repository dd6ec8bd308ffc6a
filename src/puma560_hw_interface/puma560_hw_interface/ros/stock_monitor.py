"""The `hardware_monitor` node, which gives ros2_control's own controller manager our status, stop and reset.

A stop deactivates `joint_trajectory_controller`, so the command stays where it is. The motors stay on.
"""

from __future__ import annotations

import sys
import time
from typing import Any

from controller_manager_msgs.srv import ListControllers, SwitchController
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup, ReentrantCallbackGroup
from rclpy.client import Client
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from std_msgs.msg import Empty
from std_srvs.srv import Trigger

from puma560_common.ros.node import LATCHED, run_node, to_duration
from puma560_interfaces.msg import HardwareStatus

_CONTROLLER = "joint_trajectory_controller"
_PERIOD = 0.1  # s between looks
_PATIENCE = 5.0  # s for an answer
_ABSENT = "controller_manager does not answer"


class HardwareMonitor(Node):
    def __init__(self) -> None:
        super().__init__("hardware_monitor")
        self._lister = self.create_client(ListControllers, "controller_manager/list_controllers")
        self._switcher = self.create_client(SwitchController, "controller_manager/switch_controller")
        self._statuses = self.create_publisher(HardwareStatus, "hardware/status", LATCHED)
        self._status = HardwareStatus()
        self._objection = _ABSENT  # the controller's own
        self._stopped = self._resetting = False
        self._stops = 0
        self._deadlines: dict[Future, float] = {}  # of the questions that are open
        waiting = ReentrantCallbackGroup()
        for qos in (10, qos_profile_sensor_data):
            self.create_subscription(Empty, "hardware/emergency_stop", self._on_stop, qos, callback_group=waiting)
        self.create_service(Trigger, "hardware/emergency_stop", self._on_stop_request, callback_group=waiting)
        self.create_service(Trigger, "hardware/reset", self._on_reset, callback_group=waiting)
        self.create_timer(_PERIOD, self._look, callback_group=MutuallyExclusiveCallbackGroup())
        self.create_timer(_PERIOD, self._give_up_on_the_late)
        self._announce()

    async def _look(self) -> None:
        if not await self._inquire() and self._stopped and not self._resetting:
            await self._switch(deactivate_controllers=[_CONTROLLER])  # a spawner or MoveIt has activated it

    async def _on_stop(self, _: Empty) -> None:
        self._stopped, self._stops = True, self._stops + 1
        self._announce()
        await self._switch(deactivate_controllers=[_CONTROLLER])

    async def _on_stop_request(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        await self._on_stop(Empty())
        failures = {"": f"{_CONTROLLER} is still active; see controller_manager's log", _ABSENT: _ABSENT}
        failure = failures.get(await self._inquire())
        response.success, response.message = not failure, failure or "stopped; call hardware/reset to go on"
        return response

    async def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        stops, self._resetting = self._stops, self._stopped
        if self._stopped:
            await self._switch(activate_controllers=[_CONTROLLER])
        failure = await self._inquire() or "another stop has come" * (self._stops != stops)
        self._stopped, self._resetting = self._stopped and bool(failure), False
        self._announce()
        response.success, response.message = not failure, failure or "reset"
        return response

    async def _inquire(self) -> str:
        """Learn and announce the controller's state. Returns why it takes no commands, or "" if it does."""
        answer = await self._ask(self._lister, ListControllers.Request())
        states = {controller.name: controller.state for controller in answer.controller} if answer else {}
        state = states.get(_CONTROLLER, "not loaded")
        self._objection = _ABSENT if answer is None else "" if state == "active" else f"{_CONTROLLER} is {state}"
        self._announce()
        return self._objection

    async def _switch(self, **controllers: list[str]) -> None:
        """Only `_inquire` tells the result.

        BEST_EFFORT answers "ok" even if nothing could be switched, and STRICT fails if nothing had to be.
        """
        request = SwitchController.Request(
            **controllers, strictness=SwitchController.Request.BEST_EFFORT, timeout=to_duration(_PATIENCE)
        )
        await self._ask(self._switcher, request)

    async def _ask(self, client: Client, request: object) -> Any:
        """The answer, or None."""
        if not client.service_is_ready():
            return None
        question = client.call_async(request)
        self._deadlines[question] = time.monotonic() + _PATIENCE
        answer = await question
        del self._deadlines[question]
        return answer

    def _give_up_on_the_late(self) -> None:
        for question, deadline in list(self._deadlines.items()):
            if not question.done() and time.monotonic() > deadline:
                question.set_result(None)

    def _announce(self) -> None:
        status = HardwareStatus(
            header=self._status.header,
            ready=not (self._stopped or self._objection),
            fault="emergency_stop" if self._stopped else "",
            detail="an emergency stop was requested" if self._stopped else self._objection,
        )
        if status != self._status:
            self._status = status
            status.header.stamp = self.get_clock().now().to_msg()
            self._statuses.publish(status)


def main() -> int:
    return run_node(HardwareMonitor, urgent=True)


if __name__ == "__main__":
    sys.exit(main())
