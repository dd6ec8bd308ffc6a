"""An arm at the far end of two topics, such as another simulator or a micro-ROS board."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from puma560_common.errors import Refused
from puma560_hw_interface.hardware.component import Fault, HardwareComponent, HardwareInfo
from puma560_hw_interface.settings import Settings, setting


@dataclass
class TopicOptions(Settings):
    command_topic: str = setting("hardware/joint_commands", "Where JointState commands go out.")
    state_topic: str = setting("hardware/joint_states", "Where JointState measurements come in.")
    speed_scale: float = setting(1.0, "The fraction of the model's speed limits that may be used.", (0.01, 1.0))


class TopicHardware(HardwareComponent):
    """Commands flow only while it is active, so the far end must stop when they fall silent.

    Only positions are read. They are stamped on arrival, since a board's clock need not agree with ours.
    """

    command_interfaces = ("position", "velocity")
    Options = TopicOptions
    options: TopicOptions

    def __init__(self, info: HardwareInfo, options: TopicOptions) -> None:
        super().__init__(info, options)
        if info.node is None:
            raise Refused("the hardware 'topics' needs ROS, so it runs only in the controller's node")
        from puma560_description.ros import arm_names

        self._names = arm_names(info.node)
        self.speed_scale = options.speed_scale
        self._publisher: Any = None
        self._subscription: Any = None
        self._command: Any = None
        self._newest: tuple[Any, int] | None = None  # a message, and when it arrived in ns
        self._taken: tuple[Any, int] | None = None

    def configure(self) -> None:
        from sensor_msgs.msg import JointState

        from puma560_common.ros.node import NEWEST

        node = self.info.node
        for topic in (self.options.command_topic, self.options.state_topic):
            if node.resolve_topic_name(topic) == node.resolve_topic_name("joint_states"):
                raise Refused("the hardware 'topics' cannot use joint_states, which the controller itself publishes")
        self._command = JointState(name=self._names.joints)
        self._newest = self._taken = None
        # A reliable publisher and a best-effort subscription each match either kind at the far end.
        self._publisher = node.create_publisher(JointState, self.options.command_topic, 1)
        self._subscription = node.create_subscription(JointState, self.options.state_topic, self._on_state, NEWEST)

    def cleanup(self) -> None:
        if self._publisher:
            self.info.node.destroy_publisher(self._publisher)
        if self._subscription:
            self.info.node.destroy_subscription(self._subscription)
        self._publisher = self._subscription = None

    def read(self, now: float) -> float | None:
        newest = self._newest
        if newest is None or newest is self._taken:
            return None
        message, arrival = newest
        self._taken = newest
        if (positions := self._names.in_order(message.name, message.position)) is None:
            missing = [name for name in self._names.joints if name not in message.name[: len(message.position)]]
            raise Fault("invalid_feedback", f"{self.options.state_topic} has no position for {', '.join(missing)}")
        self.state["position"] = positions
        return now - max(self._clock_time().nanoseconds - arrival, 0) / 1e9

    def write(self, now: float) -> None:
        self._command.header.stamp = self._clock_time().to_msg()
        self._command.position, self._command.velocity = self.command["position"], self.command["velocity"]
        self._publisher.publish(self._command)

    def _on_state(self, message: Any) -> None:
        self._newest = (message, self._clock_time().nanoseconds)

    def _clock_time(self) -> Any:
        return self.info.node.get_clock().now()
