"""The `planner` node. An event replans in its own callback, without waiting for a tick."""

from __future__ import annotations

import functools
import sys
from collections.abc import Sequence

from geometry_msgs.msg import PoseStamped, Vector3Stamped
from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Empty, Float64

from puma560_collision import Scene
from puma560_common.errors import InputError
from puma560_common.inputs.arguments import number
from puma560_common.ros.cdr import read_stamped
from puma560_common.ros.node import LATCHED, NodeClock, declare, run_node
from puma560_description.ros import arm_names
from puma560_description.urdf import KNIFE_HEEL, MAX_KNIFE_LENGTH
from puma560_kinematics import Puma560
from puma560_planner.checking.goal_check import Step
from puma560_planner.live_planner import LivePlanner
from puma560_planner.messages import to_point
from puma560_planner.notes import Note, summarise
from puma560_planner.ros.delay import DelayPublisher
from puma560_planner.ros.driver import REVIEW_PERIOD, Driver
from puma560_planner.ros.goals import Goal, GoalServer
from puma560_planner.ros.jogging import Jogging
from puma560_planner.ros.parameters import declare_settings
from puma560_planner.ros.scene import SceneServer
from puma560_planner.ros.topics import subscribe
from puma560_planner.ros.waiting import WaitingGoals
from puma560_planner.status import Status
from puma560_planner.warmup import warm_up

_HOLD_AFTER = 0.1  # of a goal's keepalive_timeout
_PATH_POSES, _PATH_PERIOD = 60, 1.0  # and at least so many seconds between the updates for one goal


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("planner")
        model = declare(self, "model", "kang", "A model's name or YAML file.")
        knife_length = declare(self, "knife_length", 0.0, "From the flange to tcp, m.", (0.0, MAX_KNIFE_LENGTH))
        knife_heel = declare(self, "knife_heel", 0.0, KNIFE_HEEL, (0.0, MAX_KNIFE_LENGTH))
        state_timeout = declare(self, "state_timeout", 0.5, "Seconds without joint_states before a stop.", (0.01, 10.0))
        arm = Puma560.load(model, knife_length=knife_length, knife_heel=knife_heel)
        self._time, self._names = NodeClock(self), arm_names(self)
        self._planner = LivePlanner(arm, declare_settings(self), self._time.now)
        warm_up()

        self._goal: Goal | None = None
        self._speed, self._held = 1.0, False
        self._began = self._kept_alive = self._ticked = self._tick_due = self._reported = self._shown = 0.0
        self._reported_index = -1

        self._driver = Driver(self, self._time, self._planner, state_timeout)
        self._waiting = WaitingGoals(self._driver, self._start)
        SceneServer(self, self._planner, self._on_scene)
        self._delay = DelayPublisher(self, self._time)
        self._jogging = Jogging(self, self._time, arm, self._driver, self._delay, self._on_jog)
        self._path = self.create_publisher(Path, "planner/path", LATCHED)
        subscribe(self, Float64, "planner/speed", self._on_speed, 10)
        subscribe(self, Vector3Stamped, "planner/offset", self._on_offset, raw=True)
        subscribe(self, Empty, "planner/keepalive", self._on_keepalive)
        self._timer = self.create_timer(1.0 / self._planner.settings.rate, self._tick, autostart=False)
        self._server = GoalServer(self, self._on_goal, self._on_cancel)

    def wind_down(self) -> bool:
        if not self._driver.closing:
            self._driver.closing = True
            self._driver.stop("shutdown", "the planner is shutting down")
        return self._server.idle and not self._driver.busy

    def _on_goal(self, goal: Goal) -> None:
        self._waiting.add(goal)
        self._waiting.advance()
        self._delay.excuse()
        self._wake()

    def _start(self, goal: Goal, steps: Sequence[Step]) -> None:
        if goal.request.check_only:
            self._log(self._planner.rehearse(steps))
            goal.end("completed", "checked; nothing was moved")
            return
        self._driver.start(steps, functools.partial(self._on_end, goal))
        self._goal, self._reported_index = goal, -1
        self._began = self._time.now()
        self._on_keepalive(Empty())
        self._log(self._planner.status.notes)

    def _log(self, notes: Sequence[Note]) -> None:
        for line in summarise(notes):
            self.get_logger().warning(line)

    def _on_end(self, goal: Goal, outcome: str, detail: str, status: Status) -> None:
        self._goal = None
        goal.end(outcome, detail, status.index, status.limited_by)

    def _on_cancel(self, goal: Goal) -> None:
        if not self._waiting.end(goal, "stopped", "cancelled"):
            self._driver.stop("stopped", "cancelled")

    def _on_jog(self) -> None:
        if self._held:  # since a goal whose client died
            self._hold(False)
        self._wake()

    def _on_scene(self, scene: Scene) -> None:
        self._driver.send(self._planner.set_scene(scene, self._time.now()))
        self._waiting.search_anew()

    def _on_speed(self, message: Float64) -> None:
        self._speed = number(message.data, "data", 0.0, 1.0)
        self._hold(self._held)

    def _on_offset(self, data: bytes) -> None:
        stamp, frame, offset = read_stamped(data, 3)
        if not self._names.is_base_link(frame):
            raise InputError(f"expected {self._names.base_link}, not {frame[:40]!r}", "frame_id")
        if self._goal and (sent := self._time.from_nanoseconds(stamp)) >= self._began:
            self._driver.send(self._planner.set_offset(offset, self._time.now()))
            self._delay.note(sent)

    def _on_keepalive(self, _: Empty) -> None:
        self._kept_alive = self._time.now()
        if self._held:
            self._hold(False)

    def _hold(self, held: bool) -> None:
        self._held = held
        self._driver.send(self._planner.set_speed(0.0 if held else self._speed, self._time.now()))

    def _wake(self) -> None:
        if self._timer.is_canceled():
            self._timer.reset()
            self._tick_due = self._next_tick()

    def _next_tick(self) -> float:
        return self._time.now() + self._timer.time_until_next_call() / 1e9

    def _tick(self) -> None:
        due, self._tick_due, moving = self._tick_due, self._next_tick(), self._driver.busy
        self._jogging.tick(self._time.now())
        self._driver.tick()
        if moving:
            self._delay.note(due)
        if self._waiting:
            self._waiting.advance()
            self._delay.excuse()
        now = self._time.now()
        stalled, self._ticked = now - self._ticked > REVIEW_PERIOD, now
        if self._goal:
            self._report(self._goal, now)
            if not stalled:  # after a stall of this node's own, a keepalive may be waiting unread
                self._watch_client(self._goal.request.keepalive_timeout, now - self._kept_alive)
        self._delay.report(now, last=not self._driver.busy)
        if not (self._driver.busy or self._waiting):
            self._timer.cancel()

    def _watch_client(self, timeout: float, silence: float) -> None:
        if 0.0 < timeout < silence:
            self._driver.stop("keepalive_lost", f"planner/keepalive was silent for {timeout:g} s")
        elif 0.0 < timeout * _HOLD_AFTER < silence:
            self._hold(True)

    def _report(self, goal: Goal, now: float) -> None:
        status = self._planner.status
        moved_on = status.index != self._reported_index
        if moved_on or now - self._reported >= REVIEW_PERIOD:
            goal.report(status)
            self._reported, self._reported_index = now, status.index
        if moved_on and (status.index == 0 or now - self._shown > _PATH_PERIOD):
            self._show_path(now)

    def _show_path(self, now: float) -> None:
        message, self._shown = Path(), now
        message.header.frame_id, message.header.stamp = self._names.base_link, self._time.to_stamp(now)
        for position in self._planner.path(_PATH_POSES):
            message.poses.append(PoseStamped(header=message.header))
            message.poses[-1].pose.position = to_point(position)
        self._path.publish(message)


def main() -> None:
    sys.exit(run_node(PlannerNode, urgent=True))


if __name__ == "__main__":
    main()
