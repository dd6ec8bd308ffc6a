"""A simulated fish on the board. It reads the knife's measured pose, and publishes what a sensor would."""

from __future__ import annotations

from geometry_msgs.msg import WrenchStamped
from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from fishcut_interfaces.msg import Contact, FishBody, FishProfile
from fishcut_task.choices import DEFAULT_FISH, WRENCH_TOPIC
from fishcut_task.knife import Knife
from fishcut_task.nodes.give_publisher import GivePublisher
from fishcut_task.nodes.markers import in_frames, scene_markers
from fishcut_task.nodes.messages import declare_recipe, fish_to_message
from fishcut_task.simulation.envelope import rough_conditions
from fishcut_task.simulation.sensor import SENSOR_FAULTS, SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.simulation.touch import NO_FORCE
from puma560_common.errors import InputError, suggest
from puma560_common.kernels.plain_python import skip_compilation
from puma560_common.ros.cdr import write_stamped
from puma560_common.ros.messages import to_transform
from puma560_common.ros.node import LATCHED, NodeClock, declare, run_node
from puma560_description.ros import arm_names, read_arm_state


class FishSimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("fish_simulator")
        self._recipe = declare_recipe(self)
        self._knife = Knife(self._recipe)
        self._time, self._names = NodeClock(self), arm_names(self)
        # Reliable, so that any subscriber hears them, whichever reliability it asks for.
        self._contact = self.create_publisher(Contact, "fishcut/contact", 5)
        self._wrench = self.create_publisher(WrenchStamped, WRENCH_TOPIC, 50)
        self._tool_force = self.create_publisher(WrenchStamped, "hardware/tool_force", 1)
        self._markers = self.create_publisher(MarkerArray, "fishcut/markers", LATCHED)
        self._profile = self.create_publisher(FishProfile, "fishcut/simulated_fish", LATCHED)
        self._body = self.create_publisher(FishBody, "fishcut/simulated_body", LATCHED)
        self._mounting = self.create_publisher(TFMessage, "tf_static", LATCHED)
        self._give = GivePublisher(self, self._recipe.board, self._names) if self._recipe.has_blade else None

        self._rough = declare(self, "rough", False, "Draw tissue and sensor from the whole envelope.")
        description = "A seed or a CSV file. Setting it lays the next fish on the board."
        fish = self.declare_parameter(
            "fish", DEFAULT_FISH, ParameterDescriptor(description=description, dynamic_typing=True)
        )
        self._lay_fish(str(fish.value))
        self._set_fault(declare(self, "sensor_fault", "none", f"One of {', '.join(SENSOR_FAULTS)}.", read_only=False))
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_subscription(JointState, "joint_states", self._on_joints, qos_profile_sensor_data, raw=True)

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        setters = {"fish": self._lay_fish, "sensor_fault": self._set_fault}
        try:
            for parameter in parameters:
                if parameter.name in setters:
                    setters[parameter.name](str(parameter.value))
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _lay_fish(self, seed_or_path: str) -> None:
        recipe = self._recipe
        fish = load_fish(seed_or_path, for_blade=recipe.has_blade)
        self._sensor = SimulatedSensor(fish, recipe, *rough_conditions(fish, recipe) if self._rough else ())
        if (flaws := self._sensor.flaws).position:
            tool, frame = Header(frame_id=self._names.tool0), self._names.prefix + flaws.frame
            mounting = to_transform(tool, frame, flaws.position, flaws.quaternion)
            self._mounting.publish(TFMessage(transforms=[mounting]))
        body = fish_to_message(fish)
        self._profile.publish(body.profile)
        self._body.publish(body)
        self._markers.publish(in_frames(scene_markers(recipe, fish), self._names))

    def _set_fault(self, fault: str) -> None:
        if fault not in SENSOR_FAULTS:
            raise InputError(f"unknown value {fault[:40]!r}; {suggest(fault, SENSOR_FAULTS)}", "sensor_fault")
        self._fault = fault

    def _on_joints(self, data: bytes) -> None:
        if not (state := read_arm_state(data, self._names)):
            return
        sampled, joints, velocities = state
        self._knife.place(joints)
        self._sensor.fault = self._fault
        force_before = self._sensor.true_force
        frame = self._names.prefix + self._sensor.flaws.frame
        now = self._time.from_nanoseconds(sampled)
        for reading in self._sensor.sample(self._knife, velocities, now):
            stamp = self._time.to_nanoseconds(reading.time)
            self._wrench.publish(write_stamped(stamp, frame, (*reading.force, *reading.torque)))
            if self._contact.get_subscription_count():
                header = Header(stamp=self._time.to_stamp(reading.time), frame_id=self._names.tcp)
                self._contact.publish(Contact(header=header, state=int(reading.contact)))
        if (any(force_before) or any(self._sensor.true_force)) and self._tool_force.get_subscription_count():
            self._tool_force.publish(
                write_stamped(sampled, self._names.base_link, (*self._sensor.true_force, *NO_FORCE))
            )
        if self._give:  # last, since the cutter waits for the wrench and nothing waits for this
            self._give.publish(sampled or self._time.to_nanoseconds(now), self._sensor.give)


def main() -> int:
    skip_compilation()
    return run_node(FishSimulatorNode, urgent=True)
