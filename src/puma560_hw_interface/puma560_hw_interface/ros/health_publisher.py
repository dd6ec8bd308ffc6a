"""`hardware/status` and `hardware/referenced` for programs, and `diagnostics` and the log for people."""

from __future__ import annotations

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Bool

from puma560_common.ros.node import LATCHED
from puma560_description.ros import arm_names
from puma560_hw_interface.loop.servo_thread import ServoThread
from puma560_hw_interface.ros.manager_services import interface_names
from puma560_hw_interface.ros.trajectory_server import TrajectoryServer
from puma560_interfaces.msg import HardwareStatus

_DIAGNOSTICS_PERIOD = 1.0  # s
_SLOW = 0.95  # of the rate


class HealthPublisher:
    def __init__(self, node: Node, servo: ServoThread, hardware_name: str, server: TrajectoryServer) -> None:
        self._node = node
        self._servo = servo
        self._hardware_name = hardware_name
        self._server = server
        self._joints = arm_names(node).joints
        self._statuses = node.create_publisher(HardwareStatus, "hardware/status", LATCHED)
        self._references = node.create_publisher(Bool, "hardware/referenced", LATCHED)
        # An aggregator listens outside every namespace, and tells two arms apart by their entries' names.
        sources = {"/diagnostics": node.get_fully_qualified_name(), "diagnostics": node.get_name()}
        sources = {node.resolve_topic_name(topic): source for topic, source in sources.items()}
        self._diagnostics = {node.create_publisher(DiagnosticArray, topic, 10): name for topic, name in sources.items()}
        self._changed = node.create_guard_condition(self.announce)
        node.create_timer(_DIAGNOSTICS_PERIOD, self._on_timer)
        self._status = HardwareStatus()
        self._announced_fault = servo.loop.fault
        self._announced_reference: bool | None = None
        self._announced_reason = ""
        self._timing = (servo.loop.settings.rate, 0.0)

    def after_cycle(self) -> None:
        """On the servo thread: wake the executor when a fault has appeared, or the reference has changed."""
        loop = self._servo.loop
        if loop.fault is not self._announced_fault or (
            loop.hardware.homing_reference
            and (loop.referenced, loop.why_not_ready()) != (self._announced_reference, self._announced_reason)
        ):
            self._changed.trigger()

    def announce(self, why_inactive: str = "") -> None:
        """Publish the status if it has changed."""
        loop = self._servo.loop
        with self._servo:
            fault, referenced, self._announced_reason = loop.fault, loop.referenced, loop.why_not_ready()
            status = HardwareStatus(
                header=self._status.header,
                ready=loop.ready and not self._server.objection,
                fault=fault.name if fault else "",
                detail=fault.detail if fault else why_inactive or self._announced_reason or self._server.objection,
                speed_scale=float(loop.hardware.speed_scale),
            )
        if referenced != self._announced_reference:
            self._announced_reference = referenced
            self._references.publish(Bool(data=referenced))
        if status != self._status:
            self._status = status
            status.header.stamp = self._node.get_clock().now().to_msg()
            self._statuses.publish(status)
            self._publish_diagnostics()
        if fault and fault is not self._announced_fault:
            self._node.get_logger().error(f"the arm is stopped until it is reset ({fault})")
        self._announced_fault = fault

    def _on_timer(self) -> None:
        self._timing = self._servo.take_timing()
        self._publish_diagnostics()

    def _publish_diagnostics(self) -> None:
        for publisher, source in self._diagnostics.items():
            message = DiagnosticArray(status=[self._hardware_entry(), self._loop_entry()])
            message.header.stamp = self._node.get_clock().now().to_msg()
            for entry in message.status:
                entry.name = f"{source}: {entry.name}"
            publisher.publish(message)

    def _hardware_entry(self) -> DiagnosticStatus:
        status, loop = self._status, self._servo.loop
        if status.fault:
            level, summary = DiagnosticStatus.ERROR, f"{status.fault}: {status.detail}"
        else:
            level, summary = (DiagnosticStatus.OK, "ready") if status.ready else (DiagnosticStatus.WARN, status.detail)
        return self._entry(
            "hardware",
            level,
            summary,
            fault=status.fault,
            referenced="yes" if loop.referenced else "no",
            motors="on" if loop.powered else "off",
            speed_scale=f"{status.speed_scale:g}",
            command_interfaces=" ".join(interface_names(self._joints, loop.hardware.command_interfaces)),
            state_interfaces=" ".join(interface_names(self._joints, loop.hardware.state_interfaces)),
        )

    def _loop_entry(self) -> DiagnosticStatus:
        (rate, longest_period), wanted = self._timing, self._servo.loop.settings.rate
        return self._entry(
            "control loop",
            DiagnosticStatus.WARN if rate < _SLOW * wanted else DiagnosticStatus.OK,
            f"{rate:.0f} of {wanted:.0f} Hz",
            rate_hz=f"{rate:.1f}",
            longest_period_ms=f"{longest_period * 1000:.2f}",
            priority=str(self._servo.priority),
            last_refusal=self._server.last_refusal,
        )

    def _entry(self, name: str, level: bytes, summary: str, **values: str) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=level,
            name=name,
            message=summary,
            hardware_id=f"puma560 {self._hardware_name}",
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
