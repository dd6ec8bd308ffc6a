"""Watches jobs from outside: hears their states and samples, and has each one's trail drawn and results written."""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node
from rclpy.qos import QoSProfile
from sensor_msgs.msg import JointState
from visualization_msgs.msg import Marker, MarkerArray

from fishcut_interfaces.msg import Contact, CutState, FishBody, FishGive
from fishcut_task.choices import WRENCH_TOPIC
from fishcut_task.knife import Knife
from fishcut_task.nodes.felt_listener import FeltListener
from fishcut_task.nodes.markers import in_frames, scene_markers
from fishcut_task.nodes.messages import GIVE_TOPIC, STATE_QOS, fish_from_message, state_from_message
from fishcut_task.nodes.scribe import Scribe
from fishcut_task.results.report import Report, Setup
from fishcut_task.results.sorter import ContactSample, Joints, Sample, Share, Sorter, Wrench
from fishcut_task.shift.shift import Shift
from fishcut_task.simulation.touch import Give
from fishcut_task.state import JobState
from puma560_common.ros.cdr import read_stamped
from puma560_common.ros.node import LATCHED, NodeClock, latched, stamp_nanoseconds
from puma560_common.ros.polling import PolledSubscription, time_since_arrival
from puma560_description.ros import arm_names, read_arm_state
from puma560_sensing.ros.listening import frames_from_tf

_PERIOD = 0.1  # s
_SAMPLES = 10_000  # of each topic, kept between two looks
_FISH = latched(10)
_GIVES = QoSProfile(depth=_SAMPLES)  # reliable


class Observer:
    """Attaches to `node`. With `simulated`, it scores against the fish. Close it before the node is destroyed.

    Each job's results go where the `shift` says. Once they are written, its report is added to `reports`.
    """

    def __init__(
        self,
        node: Node,
        setup: Setup,
        shift: Shift,
        *,
        simulated: bool,
        record: bool,
        wrench_topic: str = WRENCH_TOPIC,
    ) -> None:
        self._setup = setup
        self.reports: deque[Report] = deque()
        self.state: JobState | None = None  # the newest
        self._time, self._names = NodeClock(node), arm_names(node)
        self._sorter = Sorter()
        self._verdict: tuple[str, str] | None = None
        self._laid: deque[tuple[int, Setup]] = deque(maxlen=_FISH.depth)  # each fish, and when it was published
        self._trail = node.create_publisher(MarkerArray, "fishcut/trail", STATE_QOS)
        frames = frames_from_tf(node, setup.recipe.knife_length) if record else None
        self._scribe = Scribe(Knife(setup.recipe), self._time, shift, frames, self._draw, self.reports.append)
        self._states = PolledSubscription(node, CutState, "fishcut/state", STATE_QOS)
        self._felt = FeltListener(node)
        self._joints = PolledSubscription(node, JointState, "joint_states", _SAMPLES, raw=True)
        self._wrenches = PolledSubscription(node, WrenchStamped, wrench_topic, _SAMPLES, raw=True) if record else None
        self._contacts = PolledSubscription(node, Contact, "fishcut/contact", _SAMPLES) if record else None
        self._fish = PolledSubscription(node, FishBody, "fishcut/simulated_body", _FISH) if simulated else None
        self._gives = PolledSubscription(node, FishGive, GIVE_TOPIC, _GIVES, raw=True) if simulated else None
        if not simulated:
            self._scene = node.create_publisher(MarkerArray, "fishcut/markers", LATCHED)
            self._scene.publish(in_frames(scene_markers(setup.recipe, None), self._names))
        self._timer = node.create_timer(_PERIOD, lambda: self._look(self._sorter.deal))

    @property
    def ready(self) -> bool:
        return self._fish is None or bool(self._laid)

    @property
    def setup(self) -> Setup:
        """With the fish that lies on the board now."""
        return self._laid[-1][1] if self._laid else self._setup

    @property
    def watching(self) -> bool:
        """Whether a job is running, or its results are not yet written."""
        return self._sorter.busy or self._scribe.busy

    def blame(self, outcome: str, detail: str) -> None:
        """Report this as why the job ended: the caller knows a cause of which the cutter sees only the effect."""
        self._verdict = self._verdict or (outcome, detail)

    def close(self) -> None:
        """Write the results of every job that was heard of, as far as it got."""
        self._timer.cancel()
        self._look(self._sorter.deal_all)
        self._scribe.close()

    def _look(self, deal: Callable[[float], list[Share]]) -> None:
        # In this order, so that what is needed to place a message has been taken after it.
        now, samples, states = self._time.now(), list(self._samples()), self._states.take()
        for body, info in self._fish.take() if self._fish else ():
            self._laid.append(
                (info["source_timestamp"], dataclasses.replace(self._setup, fish=fish_from_message(body)))
            )
        for message, info in states:
            stamp, setup = self._time.from_stamp(message.header.stamp), self._setup_at(info["source_timestamp"])
            self.state = state = state_from_message(message)
            self._sorter.add_state(stamp, state, setup, now)
            self._felt.add_state(state, info["source_timestamp"])
        for sample in samples:
            self._sorter.add_sample(sample, now)
        for data, _ in self._gives.take() if self._gives else ():
            sampled, _, flat = read_stamped(data, 7)
            self._sorter.add_give(self._time.from_nanoseconds(sampled), Give.of(flat), now)
        self._scribe.submit([self._with_verdict(self._felt.attach(share)) for share in deal(now)])

    def _draw(self, markers: list[Marker]) -> None:
        self._trail.publish(in_frames(markers, self._names))

    def _samples(self) -> Iterator[Sample]:
        for data, info in self._joints.take():
            if state := read_arm_state(data, self._names):
                stamp, position, velocity = state
                yield Joints(self._measured_at(stamp, info), position, velocity)
        for data, info in self._wrenches.take() if self._wrenches else ():
            stamp, frame, (x, y, z, about_x, about_y, about_z) = read_stamped(data, 6)
            yield Wrench(
                self._measured_at(stamp, info), self._names.within(frame), (x, y, z), (about_x, about_y, about_z)
            )
        for contact, info in self._contacts.take() if self._contacts else ():
            yield ContactSample(self._measured_at(stamp_nanoseconds(contact.header.stamp), info), contact.state)

    def _measured_at(self, stamp: int, info: dict[str, Any]) -> float:
        """A message with no stamp counts from its arrival, if the middleware says when that was."""
        return self._time.from_nanoseconds(stamp) - (0.0 if stamp else time_since_arrival(info))

    def _setup_at(self, published: int) -> Setup:
        """With the fish that lay on the board then. Its message has no header, so the middleware's times tell."""
        first = self._laid[0][1] if self._laid else self._setup
        return next((setup for laid, setup in reversed(self._laid) if laid <= published), first)

    def _with_verdict(self, share: Share) -> Share:
        if not (share.ending and self._verdict):
            return share
        outcome, detail = self._verdict
        return share._replace(ending=dataclasses.replace(share.ending, outcome=outcome, detail=detail))
