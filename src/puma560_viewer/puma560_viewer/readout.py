"""Where the arm is, in numbers."""

from __future__ import annotations

import math

import viser

from puma560_description.names import Names
from puma560_viewer.page.link import Link
from puma560_viewer.page.notice import table
from puma560_viewer.scene.robot_view import RobotView
from puma560_viewer.target.pose_text import LABELS, pose_numbers


class Readout:
    def __init__(self, gui: viser.GuiApi, link: Link, names: Names) -> None:
        self._link, self._names = link, names
        self._drawn: list[float] = []
        link.place(gui, "readout")

    def draw(self, arm: RobotView) -> None:
        if (q := [arm.positions[name] for name in self._names.joints]) != self._drawn:
            self._drawn, pose = q, pose_numbers(arm.pose_of(self._names.tcp, self._names.base_link))
            angles = [f"{round(math.degrees(angle), 2) + 0.0:.2f}" for angle in q]
            joints = table("Joints", [f"J{number}, °" for number in range(1, 7)], [angles])
            tool = table("Tool", LABELS, [[f"{x:.4f}" for x in pose[:3]] + [f"{x:.2f}" for x in pose[3:]]])
            self._link.show("readout", joints + tool)
