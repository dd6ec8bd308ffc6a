"""A robot in the scene, and the floor it stands on."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
import viser
from viser.transforms import SE3

from puma560_common.trajectory import FloatArray
from puma560_viewer.scene.camera import FIELD_OF_VIEW, TOWARDS_CAMERA
from puma560_viewer.scene.drawing import add_solid, placement
from puma560_viewer.scene.robot import Robot

_SAME_ANGLE = 0.005  # rad


class RobotView:
    """Draws `robot` under the scene path `name`."""

    def __init__(self, scene: viser.SceneApi, name: str, robot: Robot) -> None:
        self.robot = robot
        self.positions: dict[str, float] = {}
        self.root = scene.add_frame(name, show_axes=False)
        # Frames nest as links do, so the browser works out the chain and only joints that move are sent.
        self._frames = {robot.root: self.root}
        for number, joint in enumerate(robot.joints):
            path = f"{self._frames[joint.parent].name}/link_{number}"
            self._frames[joint.child] = scene.add_frame(path, show_axes=False, **placement(joint.origin))
        for number, shape in enumerate(robot.shapes):
            path = f"{self._frames[shape.link].name}/shape_{number}"
            add_solid(scene, path, shape.kind, shape.extent, shape.origin, shape.rgba)

    def has_link(self, link: str) -> bool:
        return link in self._frames

    def path_of(self, link: str) -> str:
        """The scene path under which things move with `link`."""
        return self._frames[link].name

    def pose_of(self, link: str, within: str) -> SE3:
        poses = self.robot.link_poses(self.positions)
        return poses[within].inverse() @ poses[link]

    def outline(self) -> FloatArray:
        """Points (N, 3) around the robot as it stands, in its root link."""
        poses = self.robot.link_poses(self.positions)
        shapes = [poses[shape.link].apply(shape.outline()) for shape in self.robot.shapes]
        return np.vstack([*shapes, *(pose.translation() for pose in poses.values())])

    def stands_at(self, positions: Mapping[str, float]) -> bool:
        return all(abs(position - self.positions[name]) <= _SAME_ANGLE for name, position in positions.items())

    def move(self, positions: Mapping[str, float]) -> None:
        """Joints that are missing from `positions`, or not finite there, stay where they were."""
        for joint in self.robot.joints:
            position = positions.get(joint.name, math.nan)
            if math.isfinite(position) and position != self.positions.get(joint.name):
                self.positions[joint.name] = position
                pose, frame = joint.transform(position), self._frames[joint.child]
                frame.wxyz, frame.position = pose.rotation().wxyz, pose.translation()


def stage(server: viser.ViserServer, robot: Robot) -> None:
    """Lay the floor under the robot, whose root may be at its shoulder, and aim the camera at it."""
    poses = robot.link_poses({})
    heights = [(poses[shape.link] @ shape.origin).translation()[2] - shape.extent[2] / 2 for shape in robot.shapes]
    floor = np.array([0.0, 0.0, min([0.0, *heights])])
    server.scene.add_grid(
        "/floor",
        width=4.0,
        height=4.0,
        cell_size=0.1,
        section_size=0.5,
        cell_color=(225, 225, 225),
        section_color=(190, 190, 190),
        shadow_opacity=0.0,
        fade_from="origin",
        fade_distance=2.5,
        position=floor - [0.0, 0.0, 0.001],
    )
    centre = np.add(floor, (0.42, 0.1, 0.55))
    server.initial_camera.fov = FIELD_OF_VIEW
    server.initial_camera.position, server.initial_camera.look_at = centre + TOWARDS_CAMERA, centre
