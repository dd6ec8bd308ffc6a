"""All that an arm offers while it is not referenced: the two ways of homing, and slow joint jogs."""

from __future__ import annotations

from control_msgs.msg import JointJog
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from std_srvs.srv import Trigger

from puma560_collision import CollisionChecker, Scene
from puma560_common.errors import InputError, Refused
from puma560_common.ros.node import NEWEST, NodeClock
from puma560_description.ros import arm_names, jog_rates
from puma560_hw_interface.hardware.homing import JOG_TIMEOUT, Homing
from puma560_hw_interface.loop.servo_thread import ServoThread
from puma560_hw_interface.ros.trajectory_server import TrajectoryServer

_POLL_PERIOD = 0.02  # s


class HomingServer:
    def __init__(self, node: Node, servo: ServoThread, clock: NodeClock, trajectories: TrajectoryServer) -> None:
        self._node, self._servo, self._clock, self._trajectories = node, servo, clock, trajectories
        self._names = arm_names(node)
        self._scene = Scene()
        self._floor: float | None = None
        self._running: dict[Future, Homing] = {}  # until the answer is sent
        self._poll = node.create_timer(_POLL_PERIOD, self._release_answers, autostart=False)
        waiting = ReentrantCallbackGroup()  # a stop must be heard while a caller waits
        node.create_service(Trigger, "hardware/home", self._on_home, callback_group=waiting)
        node.create_service(Trigger, "hardware/home_at_marks", self._on_home_at_marks, callback_group=waiting)
        node.create_subscription(JointJog, "hardware/joint_jog", self._on_jog, NEWEST)  # a late one must not be played

    @property
    def idle(self) -> bool:
        """Whether every call has its answer."""
        return not self._running

    def note_scene(self, scene: Scene, floor: float) -> None:
        self._scene, self._floor = scene, floor

    async def _on_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        return await self._home(False)

    async def _on_home_at_marks(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        return await self._home(True)

    async def _home(self, at_marks: bool) -> Trigger.Response:
        loop = self._servo.loop
        checker = CollisionChecker(
            loop.model,
            self._scene,
            knife_length=loop.hardware.info.knife_length,
            knife_heel=loop.settings.knife_heel,
            floor=self._floor,
        ).untouchable()
        try:
            self._trajectories.require_open()
            self._trajectories.require_unreserved()
            with self._servo as now:
                homing = loop.home(at_marks, checker.is_clear, now)
        except Refused as refusal:
            return Trigger.Response(success=False, message=str(refusal))
        ended = Future(executor=self._node.executor)
        self._running[ended] = homing
        self._poll.reset()
        await ended
        del self._running[ended]
        if self.idle:
            self._poll.cancel()
        self._node.get_logger().info(homing.message if homing.succeeded else f"not homed: {homing.message}")
        return Trigger.Response(success=homing.succeeded, message=homing.message)

    def _release_answers(self) -> None:
        for ended, homing in self._running.items():
            if homing.done and not ended.done():
                ended.set_result(homing)

    def _on_jog(self, message: JointJog) -> None:
        try:
            if any(velocity := jog_rates(message, self._names)):
                self._trajectories.require_open()
                if abs(age := self._clock.now() - self._clock.from_stamp(message.header.stamp)) > JOG_TIMEOUT:
                    raise Refused(f"its stamp is {abs(age):.2f} s from now")
            with self._servo as now:
                self._servo.loop.jog(velocity, now)
        except (InputError, Refused) as refusal:
            self._trajectories.last_refusal = str(refusal)
            self._node.get_logger().warning(f"jog refused: {refusal}", throttle_duration_sec=1.0)
