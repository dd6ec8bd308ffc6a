"""The arm's services, actions and topics, as plain calls. Metres, radians, seconds and newtons, in base_link."""

from __future__ import annotations

import atexit
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from rcl_interfaces.srv import GetParameters
from rclpy.action import ActionClient
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64

from puma560_client.goal import SentGoal
from puma560_client.link import Link
from puma560_client.motion import Motion
from puma560_collision import Obstacle, Scene
from puma560_collision.ros.messages import scene_to_message
from puma560_common import InputError, Refused
from puma560_common.inputs.arguments import number, vector
from puma560_common.outcomes import NO_CONTACT
from puma560_common.ros.messages import xyz, xyzw
from puma560_common.ros.polling import PolledSubscription
from puma560_common.trajectory import FloatArray
from puma560_description.names import Names
from puma560_interfaces import action, srv
from puma560_kinematics import pose_from, pose_to
from puma560_planner.client import PlannerClient, Request
from puma560_planner.messages import motion_to_message
from puma560_planner.moves import Move

_WATCH_PERIOD = 0.04  # s
_KEEPALIVE_TIMEOUT = 2.0  # s; if this program dies, the planner brakes after a tenth of it
_MOVE, _UNTIL_FORCE = "planner/move", "force_sensor/until_force"
_SERVICES = {
    "kinematics/solve_ik": srv.SolveIk,
    "kinematics/solve_clear_ik": srv.SolveIk,
    "kinematics/compute_fk": srv.ComputeFk,
    "planner/change_scene": srv.ChangeScene,
    "planner/get_parameters": GetParameters,
}


@dataclass(frozen=True, eq=False)
class Touch:
    pose: FloatArray  # 4 x 4, of the tool when it touched; the arm rests a little further on
    force: FloatArray  # on the tool at rest


class Arm:
    """The arm that runs in `namespace`. No answer is waited for longer than `timeout`; a move takes what it takes.

    With a `node`, the namespace is relative to that node's, and the arm stops when its context is shut down. That node
    need not spin. Leaving the `with` block, `close()` and the end of the program all stop the arm.
    """

    def __init__(self, namespace: str = "", timeout: float = 30.0, *, node: Node | None = None) -> None:
        if node and not namespace.startswith("/"):
            namespace = f"{node.get_namespace()}/{namespace}"
        self._owner = node.context if node else None
        domain = self._owner.get_domain_id() if self._owner else None
        self._link = Link("/" + namespace.strip("/"), domain, number(timeout, "timeout", 0.001, math.inf))
        self._goals: list[SentGoal] = []
        atexit.register(self.close)
        try:
            self._link.run(self._connect).result()
            (prefix,) = self._call("planner/get_parameters", names=["tf_prefix"]).values
            self._names = Names(prefix.string_value)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Arm:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def joints(self) -> FloatArray:
        """The six angles, measured after this call began."""

        def newest() -> list[float] | None:
            found = (self._names.in_order(state.name, state.position) for state, _ in reversed(self._states.take()))
            return next(filter(None, found), None)

        self._link.wait_for(lambda: newest() or True, "joint_states")  # what was waiting may be old
        return np.array(self._link.wait_for(newest, "joint_states"))

    @property
    def pose(self) -> FloatArray:
        """The tool's, 4 x 4."""
        return self.fk(self.joints)

    def fk(self, joints: ArrayLike) -> FloatArray:
        """The tool's pose, 4 x 4, at six angles."""
        return _matrix(self._ask("kinematics/compute_fk", positions=vector(joints, "joints", 6)).poses[0])

    def ik(self, pose: ArrayLike, seed: ArrayLike | None = None, *, avoid_collisions: bool = True) -> FloatArray:
        """The angles of each branch that reaches `pose` (4 x 4), (N, 6), nearest first to `seed` or else to the arm.

        Raises `Refused`, with the reason, if there is none.
        """
        values = [*vector(pose_to(pose, "position"), "pose", 3), *pose_to(pose, "quaternion").tolist()]
        answer = self._ask(
            "kinematics/solve_clear_ik" if avoid_collisions else "kinematics/solve_ik",
            forms=["position", "quaternion"],
            values=values,
            seed=vector(self.joints if seed is None else seed, "seed", 6),
        )
        if answer.failures[0]:
            raise Refused(answer.reasons[0])
        return np.array(answer.positions).reshape(-1, 6)

    def move(self, *moves: Move) -> None:
        """Make the moves. Raises `Refused` if it cannot, before any is made, and `MoveFailed` if they are cut short."""
        self.start(*moves).wait()

    def start(self, *moves: Move) -> Motion:
        """As `move`, but returns once the arm is under way. They replace any moves that are running, without a stop."""
        return self._move(moves, check_only=False)

    def check(self, *moves: Move) -> None:
        """Raise `Refused` if `move` would. Nothing moves."""
        self._move(moves, check_only=True).wait()

    def until_force(self, *moves: Move, force: float) -> Touch | None:
        """Make the moves until the tool meets `force`. None if they end without a touch. Needs a force sensor."""
        request = action.MoveUntilForce.Goal(motions=_motions(moves), force=number(force, "force", 0.0, math.inf))
        goal = self._send(
            _UNTIL_FORCE, self._touching.server_is_ready, lambda: self._planner.follow(self._touching, request)
        )
        goal.wait()
        if goal.outcome == NO_CONTACT:
            return None
        goal.raise_if_failed()
        return Touch(_matrix(goal.result.touch.pose), np.array(xyz(goal.result.force)))

    def stop(self) -> None:
        """Brake whatever this object has started, and return when the arm is at rest."""
        for goal in self._goals:
            goal.stop()

    def set_speed(self, fraction: float) -> None:
        """The user's override, from 0 to 1, at once. It slows every client until it is set again, and ends no hold."""
        message = Float64(data=number(fraction, "fraction", 0.0, 1.0))
        self._link.wait_for(self._speed.get_subscription_count, "planner/speed")
        self._speed.publish(message)

    def add(self, *obstacles: Obstacle, payload: Iterable[Obstacle] = ()) -> None:
        """Put shapes into the planner's scene, each in place of any of the same name."""
        payload = tuple(payload)
        scene = scene_to_message(Scene(obstacles, payload), 0.0)
        if not all(shape.name for shape in (*obstacles, *payload)):
            raise InputError("each shape needs one, by which it can be changed or removed", "name")
        self._change_scene(obstacles=scene.obstacles, payload=scene.payload)

    def remove(self, *names: str) -> None:
        """Take obstacles or payload out of the scene."""
        self._change_scene(remove=list(map(str, names)))

    def close(self) -> None:
        if self._link.is_open:
            atexit.unregister(self.close)
            try:
                self.stop()
            finally:
                self._link.close()

    async def _connect(self) -> None:
        node = self._link.node
        self._services = {name: node.create_client(kind, name) for name, kind in _SERVICES.items()}
        self._planner = PlannerClient(node, node.get_name(), _KEEPALIVE_TIMEOUT, (self._link.timeout,) * 2)
        self._touching = ActionClient(node, action.MoveUntilForce, _UNTIL_FORCE)
        self._states = PolledSubscription(node, JointState, "joint_states", 4)
        self._speed = node.create_publisher(Float64, "planner/speed", 10)
        node.create_timer(_WATCH_PERIOD, self._watch_owner)

    def _watch_owner(self) -> None:
        if self._owner and not self._owner.ok():  # as after Ctrl-C, which a worker thread never hears of
            for goal in self._goals:
                goal.ask_to_stop()

    def _move(self, moves: Sequence[Move], *, check_only: bool) -> Motion:
        motions, planner = _motions(moves), self._planner
        return Motion(
            self._send(_MOVE, lambda: planner.connected, lambda: planner.send(motions, check_only=check_only))
        )

    def _send(self, name: str, is_served: Callable[[], bool], send: Callable[[], Request]) -> SentGoal:
        if self._owner and not self._owner.ok():
            raise Refused("the node's context has been shut down")
        self._link.wait_for(is_served, name)
        goal = SentGoal(self._link, send)
        self._goals = [*(other for other in self._goals if not other.outcome), goal]
        goal.begin()
        return goal

    def _call(self, name: str, **fields: Any) -> Any:
        client = self._services[name]
        return self._link.call(client, client.srv_type.Request(**fields))

    def _ask(self, name: str, **fields: Any) -> Any:
        answer = self._call(name, **fields)
        if answer.error:
            raise InputError(answer.detail)
        return answer

    def _change_scene(self, **fields: Any) -> None:
        answer = self._call("planner/change_scene", **fields)
        if not answer.success:
            raise InputError(answer.message)


def _motions(moves: Sequence[Move]) -> list[Any]:
    for index, move in enumerate(moves):
        if not isinstance(move, Move):
            raise InputError(
                f"expected a Line, Arc, SemicircleUp, JointMove or Travel, not {move!r:.40}", f"move {index}"
            )
    return [motion_to_message(move) for move in moves]


def _matrix(pose: Any) -> FloatArray:
    return pose_from(position=xyz(pose.position), quaternion=xyzw(pose.orientation))
