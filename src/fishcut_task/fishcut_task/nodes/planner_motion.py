"""The job's `JobPlanner` over ROS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rclpy.node import Node
from rclpy.task import Future
from std_msgs.msg import Float64, String

from fishcut_task.behaviour.motion import KEEPALIVE_TIMEOUT
from fishcut_task.board import Vector
from puma560_collision import Scene
from puma560_collision.ros.messages import obstacle_to_message
from puma560_common.outcomes import COMPLETED, HARDWARE_NOT_READY, PLANNER_SILENT, REFUSED, STOPPED, Ending
from puma560_common.ros.node import LATCHED, NodeClock
from puma560_interfaces.msg import HardwareStatus, Owner
from puma560_interfaces.srv import ChangeScene
from puma560_planner.client import CHECKING_TIME, SILENCE, PlannerClient, Request
from puma560_planner.messages import motion_to_message
from puma560_planner.moves import Move

_USUAL_DELAY, _DELAY_COUNTS = 0.004, 0.15  # s that the job allows for anyway, and for how long a report holds
_EVERY_CHANGE = 10  # messages kept; not latched, since how an earlier jog ended says nothing of ours


@dataclass
class _Errand:
    """A jog, or a change of scene: what the planner does for us without a goal."""

    deadline: float = math.inf  # for the planner's answer; it says nothing while it jogs
    ending: Ending | None = None
    is_jog: bool = False
    stop_wanted: bool = False


class PlannerMotion:
    def __init__(self, node: Node, clock: NodeClock) -> None:
        self.client = PlannerClient(node, node.get_name(), KEEPALIVE_TIMEOUT)
        self.override = 1.0
        self._clock = clock
        self._scene = node.create_client(ChangeScene, "planner/change_scene")
        self._jog_moving = self._owner_heard = False
        self._delay, self._delay_heard = 0.0, -math.inf
        node.create_subscription(Float64, "planner/delay", self._on_delay, 1)
        node.create_subscription(String, "planner/jog_state", self._on_jog_state, _EVERY_CHANGE)
        node.create_subscription(Owner, "planner/owner", self._on_owner, LATCHED)
        node.create_subscription(HardwareStatus, "hardware/status", self._on_status, LATCHED)
        self._task: Request | _Errand = _Errand(ending=Ending(COMPLETED))

    @property
    def connected(self) -> bool:
        return self.client.connected and self._scene.service_is_ready() and self._owner_heard

    @property
    def result(self) -> Ending | None:
        task = self._task
        if isinstance(task, _Errand) and self._clock.now() > task.deadline:
            task.ending = task.ending or Ending(PLANNER_SILENT, "the planner stopped answering")
        return task.ending

    @property
    def delay(self) -> float:
        """A computer that is busy holds up the controller as much as the planner."""
        recent = self._clock.now() - self._delay_heard < _DELAY_COUNTS
        return 2.0 * max(self._delay - _USUAL_DELAY, 0.0) if recent else 0.0

    def declare(self, scene: Scene) -> None:
        self._task = errand = _Errand(self._clock.now() + CHECKING_TIME)

        def on_answer(future: Future) -> None:
            answer = future.result()
            errand.ending = errand.ending or Ending(COMPLETED if answer.success else REFUSED, answer.message)

        request = ChangeScene.Request(obstacles=[obstacle_to_message(shape) for shape in scene.obstacles])
        self._scene.call_async(request).add_done_callback(on_answer)

    def start(self, moves: Sequence[Move], *, check_only: bool = False) -> None:
        self._task = self.client.send([motion_to_message(move) for move in moves], check_only=check_only)

    def jog(self, linear: Vector, angular: Vector) -> None:
        if not (isinstance(self._task, _Errand) and self._task.is_jog) or self._task.stop_wanted:
            self._task = _Errand(is_jog=True)
        if self._jog:
            self.client.steer((*linear, *angular))

    def stop(self) -> None:
        if isinstance(self._task, Request):
            self._task.cancel()
        elif (jog := self._jog) and not jog.stop_wanted:
            self.client.steer((0.0,) * 6)
            jog.deadline, jog.ending = self._clock.now() + SILENCE, None if self._jog_moving else Ending(STOPPED)
        if isinstance(self._task, _Errand):
            self._task.stop_wanted = True

    def set_speed(self, fraction: float, hold: str = "") -> None:
        self.client.set_pace(fraction, hold)

    def set_offset(self, offset: Vector) -> None:
        self.client.steer(offset)

    @property
    def _jog(self) -> _Errand | None:
        """Unless it has ended."""
        task = self._task
        return task if isinstance(task, _Errand) and task.is_jog and not task.ending else None

    def _on_delay(self, message: Float64) -> None:
        self._delay, self._delay_heard = message.data, self._clock.now()

    def _on_owner(self, owner: Owner) -> None:
        self.override, self._owner_heard = owner.speed, True

    def _on_jog_state(self, message: String) -> None:
        """A jog also stops between twists, as in a pause, and then goes on."""
        self._jog_moving = message.data == "moving"
        if (jog := self._jog) and not self._jog_moving and (jog.stop_wanted or message.data != STOPPED):
            jog.ending = Ending(message.data)

    def _on_status(self, status: HardwareStatus) -> None:
        """The planner reports a fault only if it comes while the jog moves."""
        if (jog := self._jog) and not status.ready:
            jog.ending = Ending(status.fault or HARDWARE_NOT_READY, status.detail)
