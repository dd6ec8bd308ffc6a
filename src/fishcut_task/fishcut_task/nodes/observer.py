"""Watches jobs from outside: draws the knife's trail, and writes each job's results."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Callable
from pathlib import Path

from builtin_interfaces.msg import Time
from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import JointState
from visualization_msgs.msg import MarkerArray

from fishcut_interfaces.msg import Contact, CutState, FishBody
from fishcut_task.choices import WRENCH_TOPIC
from fishcut_task.knife import Knife
from fishcut_task.nodes.markers import scene_markers
from fishcut_task.nodes.messages import STATE_QOS, fish_from_message, state_from_message
from fishcut_task.nodes.trail import Trail
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Report, Setup
from fishcut_task.state import JobState
from puma560_common.cdr import JointSample, read_joint_state
from puma560_common.polling import PolledSubscription
from puma560_common.ros import LATCHED, NodeClock
from puma560_description.names import in_joint_order
from puma560_sensing.ros.listening import frames_from_tf

CUTTER_TIMEOUT = 2.0  # s; long enough for the trace to show the arm stop after the cutter has died
JOINTS_TIMEOUT = 0.5  # s to wait for the last samples of a job that has ended
_SAME_START = 0.001  # s
_SAMPLES = QoSProfile(depth=10_000, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Watched:
    """One job. Its states and the joint samples come on separate topics, and are paired by their times."""

    def __init__(self, setup: Setup, log: JobLog, start: float, first: JobState) -> None:
        self.log, self.start, self.trail = log, start, Trail(setup, log)
        self.state_heard = self.joints_heard = start
        self.states = deque([first])  # from the one that held at the last sample, to the newest

    def state_at(self, elapsed: float) -> JobState:
        while len(self.states) > 1 and self.states[1].elapsed <= elapsed:
            self.states.popleft()
        return self.states[0]


class Observer:
    """Attaches to `node`, and calls `on_report` when a job has ended. With `simulated`, it scores against the fish."""

    def __init__(
        self,
        node: Node,
        setup: Setup,
        folder: Path,
        on_report: Callable[[Report], None],
        *,
        simulated: bool,
        record: bool,
        wrench_topic: str = WRENCH_TOPIC,
    ) -> None:
        self._setup, self._folder, self._on_report = setup, folder, on_report
        self._simulated = simulated
        self._record = frames_from_tf(node, setup.recipe.knife_length) if record else None
        self._time = NodeClock(node)
        self._knife = Knife(setup.recipe)
        self._job: _Watched | None = None
        self._ignore_until = 0.0
        self._verdict: tuple[str, str] | None = None
        self._trail = node.create_publisher(MarkerArray, "fishcut/trail", STATE_QOS)
        node.create_subscription(CutState, "fishcut/state", self._on_state, STATE_QOS)
        self._joints = PolledSubscription(node, JointState, "joint_states", _SAMPLES.depth, raw=True)
        node.create_timer(0.1, self._on_timer)
        if simulated:
            node.create_subscription(FishBody, "fishcut/simulated_body", self._on_fish, LATCHED)
        else:
            self._scene = node.create_publisher(MarkerArray, "fishcut/markers", LATCHED)
            self._scene.publish(scene_markers(setup.recipe.board, None))
        if record:
            node.create_subscription(WrenchStamped, wrench_topic, self._on_wrench, _SAMPLES)
            node.create_subscription(Contact, "fishcut/contact", self._on_contact, _SAMPLES)

    @property
    def ready(self) -> bool:
        return self._setup.fish is not None or not self._simulated

    @property
    def watching(self) -> bool:
        return self._job is not None

    def blame(self, outcome: str, detail: str) -> None:
        """Report this as why the job ended: the caller knows a cause of which the cutter sees only the effect."""
        self._verdict = self._verdict or (outcome, detail)

    def _on_fish(self, message: FishBody) -> None:
        self._setup = dataclasses.replace(self._setup, fish=fish_from_message(message))

    def _on_state(self, message: CutState) -> None:
        state = state_from_message(message)
        start = self._time.from_stamp(message.header.stamp) - state.elapsed
        if self._job and start > self._job.start + _SAME_START:
            self._finish(self._job)
        if self._job:
            self._job.states.append(state)
        elif start > self._ignore_until:  # else of a job that began before we listened, or that we have given up on
            self._job = _Watched(self._setup, JobLog(self._setup, self._folder, record=self._record), start, state)
        if self._job:
            self._job.state_heard = self._time.now()

    def _on_joints(self, job: _Watched, message: JointSample) -> None:
        joints = in_joint_order(message.name, message.position)
        elapsed = self._time.from_nanoseconds(message.stamp) - job.start
        if joints and math.isfinite(sum(joints)) and elapsed >= 0:
            job.joints_heard, state = self._time.now(), job.state_at(elapsed)
            self._knife.place(joints)
            job.log.add(elapsed, self._knife, state)
            job.trail.extend(self._knife, state)
            if job.log.recording:
                job.log.recording.joints(elapsed, joints, in_joint_order(message.name, message.velocity) or [])
            if job.log.covers(state):
                self._finish(job)

    def _on_wrench(self, message: WrenchStamped) -> None:
        if (job := self._job) and job.log.recording:
            force, torque = ((part.x, part.y, part.z) for part in (message.wrench.force, message.wrench.torque))
            job.log.recording.wrench(self._since(job, message.header.stamp), message.header.frame_id, force, torque)

    def _on_contact(self, message: Contact) -> None:
        if (job := self._job) and job.log.recording:
            job.log.recording.contact(self._since(job, message.header.stamp), message.state)

    def _on_timer(self) -> None:
        for data, _ in self._joints.take():
            if self._job:
                self._on_joints(self._job, read_joint_state(data))
        if not (job := self._job):
            return
        self._send_trail(job)
        now, newest = self._time.now(), job.states[-1]
        if not newest.outcome and now - job.state_heard > CUTTER_TIMEOUT:
            elapsed, detail = now - job.start, "the cutter stopped reporting"
            job.states.append(dataclasses.replace(newest, elapsed=elapsed, outcome="cutter_silent", detail=detail))
        elif newest.outcome and now - job.joints_heard > JOINTS_TIMEOUT:
            self._finish(job)

    def _finish(self, job: _Watched) -> None:
        self._send_trail(job)
        self._job, self._ignore_until = None, job.start + _SAME_START
        state = job.states[-1]
        state.outcome, state.detail = self._verdict or (state.outcome or "cutter_silent", state.detail)
        self._on_report(job.log.finish(state)[0])

    def _send_trail(self, job: _Watched) -> None:
        if changes := job.trail.take_changes():
            self._trail.publish(MarkerArray(markers=changes))

    def _since(self, job: _Watched, stamp: Time) -> float:
        return self._time.from_stamp(stamp) - job.start
