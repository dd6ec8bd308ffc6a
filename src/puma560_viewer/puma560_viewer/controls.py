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
from puma560_viewer.jog.jog_pad import full_pad, unreferenced_pad
from puma560_viewer.jog.jogging import Jogging
from puma560_viewer.jog.stillness import Stillness
from puma560_viewer.page.assets import script, style
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.link import Link
from puma560_viewer.page.notice import Notice
from puma560_viewer.page.stop_panel import StopPanel
from puma560_viewer.readout import Readout
from puma560_viewer.scene.robot_view import RobotView
from puma560_viewer.target.target_panel import TargetPanel


class Controls:
    def __init__(
        self, node: Node, server: viser.ViserServer, inbox: Inbox, link: Link, holds: HoldLink, hardware: StopPanel
    ) -> None:
        self._node, self._server, self._inbox, self._hardware = node, server, inbox, hardware
        self._link = link
        self._names, self._stillness = arm_names(node), Stillness()
        self._is_closing = self._had_fault = self._was_moving = False
        self._target: TargetPanel | None = None

        gui = server.gui
        gui.add_html(style("jog/jog_pad.css") + script("jog/hold_link.js"))
        self._readout = Readout(gui, link, self._names)
        self._tabs = gui.add_tab_group()
        self._target_tab = self._tabs.add_tab("Target")
        with self._tabs.add_tab("Jog"):
            gui.add_html(full_pad())
        self._referencing = gui.add_folder("Referencing", visible=False)
        self._notice = Notice(gui)
        with self._referencing:
            gui.add_html(unreferenced_pad())
            self._homing = HomingPanel(node, gui, inbox, self._notice.show)
        self._points = PointsPanel(gui, inbox, link, self._angles_to_record)
        self._jogging = Jogging(node, self._notice, hardware, self._stillness, self._hindrance)
        holds.on_report = self._jogging.on_report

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
        self._forget_what_is_over()
        if arm and TargetPanel.suits(arm, self._names):
            self._readout.draw(arm)
            if self._target:
                self._target.draw(self._stillness.is_at_rest)
            elif referenced:
                with self._target_tab:
                    self._target = TargetPanel(self._node, self._server, self._inbox, self._link, arm, self._names)

    def sleep(self) -> None:
        """The last page has closed."""
        self._jogging.end()
        self._homing.confirmation.withdraw()
        self._points.confirmation.withdraw()
        if self._target:
            self._target.cancel()

    def wind_down(self) -> bool:
        self._is_closing = True
        self.sleep()
        return self._target is None or not self._target.mover.is_moving

    def _forget_what_is_over(self) -> None:
        """Complaints about a fault go once it is reset, and those about a move once it has ended."""
        has_fault, is_moving = bool(self._hardware.fault), bool(self._target and self._target.mover.is_moving)
        if self._had_fault and not has_fault:
            self._notice.show("")
            if self._target:
                self._target.start_afresh()
        elif self._was_moving and not is_moving:
            self._notice.show("")
        self._had_fault, self._was_moving = has_fault, is_moving

    def _hindrance(self) -> str:
        if self._is_closing:
            return "the viewer is shutting down"
        return "the arm is homing" if self._homing.is_homing else ""

    def _angles_to_record(self) -> tuple[float, ...]:
        if not self._hardware.is_referenced:
            raise Refused("the arm is not referenced")
        return self._stillness.resting_angles(time.monotonic())
