"""The IK branches of one pose: a stick figure and a table row for each, and a ghost of the chosen one."""

from __future__ import annotations

import html
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import viser

from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES
from puma560_viewer.scene.drawing import line_colours, strip_to_segments
from puma560_viewer.scene.ghost import Ghost
from puma560_viewer.scene.robot import Robot
from puma560_viewer.scene.robot_view import RobotView

_OUT_OF_RANGE, _COLLIDING = (130, 130, 130), (192, 38, 45)
# Flipping the wrist moves no link's origin, so two branches share each stick figure, and its colour.
_COLOURS = {
    "right up": (0, 114, 178),
    "right down": (0, 140, 100),
    "left up": (213, 94, 0),
    "left down": (170, 70, 150),
}


@dataclass(frozen=True)
class Branch:
    label: str  # such as "right up noflip"
    q: Sequence[float]
    within_limits: bool
    singular: str
    collision: str = ""  # what it would hit
    joints: Sequence[str] = JOINT_NAMES

    @property
    def is_possible(self) -> bool:
        return self.within_limits and not self.collision

    @property
    def positions(self) -> dict[str, float]:
        return dict(zip(self.joints, self.q, strict=True))

    @property
    def arm_label(self) -> str:
        return self.label.rpartition(" ")[0]

    @property
    def colour(self) -> tuple[int, int, int]:
        if self.is_possible:
            return _COLOURS.get(self.arm_label, (0, 0, 0))
        return _COLLIDING if self.within_limits else _OUT_OF_RANGE


class BranchView:
    def __init__(self, scene: viser.SceneApi, robot: Robot, tip: str) -> None:
        self._scene, self._robot = scene, robot
        self._chain = robot.links_to(tip)[1:]
        self._ghost = Ghost(scene, robot)
        self._sticks: viser.SceneNodeHandle | None = None

    def show_ghost(self, chosen: Branch | None, arm: RobotView) -> None:
        """Where the arm already stands, a ghost would only discolour it."""
        if chosen and not arm.stands_at(chosen.positions):
            self._ghost.show(chosen.positions, chosen.colour)
        else:
            self._ghost.hide()

    def show_figures(self, branches: Sequence[Branch]) -> None:
        if self._sticks:
            self._sticks.remove()
            self._sticks = None
        if branches:
            # Of two that share a figure, one that is possible comes last and so gives the colour.
            figures = {
                b.arm_label: b for b in sorted(branches, key=lambda b: (b.is_possible, b.within_limits))
            }.values()
            points = np.concatenate([self._segments(branch) for branch in figures])
            colours = line_colours(np.array([branch.colour for branch in figures]) / 255)
            colours = colours.repeat(2 * (len(self._chain) - 1), axis=0).reshape(-1, 2, 3)
            self._sticks = self._scene.add_line_segments("/branches", points, colours, thickness=0.006)

    def _segments(self, branch: Branch) -> FloatArray:
        poses = self._robot.link_poses(branch.positions)
        return strip_to_segments([poses[link].translation() for link in self._chain])


def branch_table(branches: Sequence[Branch], chosen: Branch | None) -> str:
    """The branches and their angles in degrees, as HTML."""
    if not branches:
        return ""
    head = "".join(f"<th>J{number}°</th>" for number in range(1, 7))
    rows = "".join(_row(branch, branch is chosen) for branch in branches)
    body = f"<thead><tr><th></th>{head}</tr></thead><tbody>{rows}</tbody>"
    return f'<div class="table"><table aria-label="Branches">{body}</table></div>'


def _row(branch: Branch, is_chosen: bool) -> str:
    style = f"color: rgb{branch.colour}; font-weight: {'bold' if is_chosen else 'normal'}"
    hint = html.escape(branch.collision) if branch.within_limits else "A joint is out of range"
    angles = "".join(f"<td>{round(math.degrees(angle))}</td>" for angle in branch.q)
    name = html.escape(branch.label)
    if not branch.is_possible:  # a line through the angles would hide their minus signs
        name = f"<s>{name}</s>{' (collides)' * branch.within_limits}"
    label = f'<td style="text-align: left; white-space: normal">{name}</td>'
    return f'<tr style="{style}" title="{hint}">{label}{angles}</tr>'
