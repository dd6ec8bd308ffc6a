"""All of the panel that can move the arm, and which of it is on offer."""

from __future__ import annotations

import time

import viser
from rclpy.node import Node
from sensor_msgs.msg import JointState

from puma560_common.errors import Refused
from puma560_description.ros import arm_names
from puma560_viewer.calibration.homing_panel import HomingPanel
from puma560_viewer.calibration.points_panel import PointsPanel
from puma560_viewer.jog.hold_link import HoldLink
from puma560_viewer.jog.jog_pad import full_pad, pad_style, unreferenced_pad
from puma560_viewer.jog.jogging import Jogging
from puma560_viewer.jog.stillness import Stillness
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.notice import Notice
from puma560_viewer.page.stop_panel import StopPanel
from puma560_viewer.scene.robot_view import RobotView
from puma560_viewer.target.target_panel import TargetPanel


class Controls:
    def __init__(
        self, node: Node, server: viser.ViserServer, inbox: Inbox, link: HoldLink, hardware: StopPanel
    ) -> None:
        self._node, self._server, self._inbox, self._hardware = node, server, inbox, hardware
        self._names, self._stillness = arm_names(node), Stillness()
        self._is_closing = False
        self._target: TargetPanel | None = None

        gui = server.gui
        gui.add_html(pad_style() + link.script())
        self._tabs = gui.add_tab_group()
        self._target_tab = self._tabs.add_tab("Target")
        with self._tabs.add_tab("Jog"):
            gui.add_html(full_pad())
        self._referencing = gui.add_folder("Referencing", visible=False)
        notice = Notice(gui)
        with self._referencing:
            gui.add_html(unreferenced_pad())
            self._homing = HomingPanel(node, gui, inbox, notice.show)
        self._points = PointsPanel(gui, inbox, self._angles_to_record)
        self._jogging = Jogging(node, notice, hardware, self._stillness, self._hindrance)
        link.on_report = self._jogging.on_report

    def note_joints(self, message: JointState) -> None:
        if q := self._names.in_order(message.name, message.position):
            self._stillness.note(q, time.monotonic())

    def note_obstacles(self) -> None:
        if self._target:
            self._target.solve_again()

    def draw(self, arm: RobotView | None) -> None:
        referenced = self._hardware.is_referenced
        self._tabs.visible, self._referencing.visible = referenced, not referenced
        self._jogging.check()
        if referenced:
            self._homing.confirmation.withdraw()
        if not referenced or self._homing.is_homing:
            self._homing.draw()
        if self._target:
            self._target.draw()
        elif arm and referenced and TargetPanel.suits(arm, self._names):
            self._target = TargetPanel(self._node, self._server, self._target_tab, self._inbox, arm, self._names)

    def sleep(self) -> None:
        """The last page has closed."""
        self._jogging.end()
        self._homing.confirmation.withdraw()
        self._points.confirmation.withdraw()
        if self._target:
            self._target.mover.cancel()

    def wind_down(self) -> bool:
        self._is_closing = True
        self.sleep()
        return self._target is None or not self._target.mover.is_moving

    def _hindrance(self) -> str:
        if self._is_closing:
            return "the viewer is shutting down"
        return "the arm is homing" if self._homing.is_homing else ""

    def _angles_to_record(self) -> tuple[float, ...]:
        if not self._hardware.is_referenced:
            raise Refused("the arm is not referenced")
        return self._stillness.resting_angles(time.monotonic())
