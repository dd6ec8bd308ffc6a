"""A see-through copy of the robot, to show where it would be."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import viser
from numpy.typing import NDArray

from puma560_common.trajectory import FloatArray
from puma560_viewer.scene.robot import Robot
from puma560_viewer.scene.robot_view import RobotView

_OPACITY = 0.25


class Ghost:
    """Each moving link is one convex hull, because its own shapes overlap and would show through each other."""

    def __init__(self, scene: viser.SceneApi, robot: Robot) -> None:
        self._view = RobotView(scene, "/ghost", replace(robot, shapes=[]))
        self.hide()
        self._hulls = []
        for link in robot.moving_links() & {shape.link for shape in robot.shapes}:
            points = np.concatenate([shape.outline() for shape in robot.shapes if shape.link == link])
            name = f"{self._view.path_of(link)}/hull"
            self._hulls.append(scene.add_mesh_simple(name, points, _hull(points), opacity=_OPACITY, flat_shading=True))

    def show(self, positions: Mapping[str, float], colour: tuple[int, int, int]) -> None:
        self._view.move(positions)
        self._view.root.visible = True
        for hull in self._hulls:
            hull.color = colour

    def hide(self) -> None:
        self._view.root.visible = False


def _hull(points: FloatArray) -> NDArray[np.intp]:
    """Triangles as indices into `points`, each anticlockwise when seen from outside."""
    from scipy.spatial import ConvexHull  # slow to import, and needed only once a page is open

    hull = ConvexHull(points, qhull_options="QJ")  # QJ also copes with a flat link
    a, b, c = points[hull.simplices].swapaxes(0, 1)
    faces_outwards = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(axis=1, keepdims=True) > 0
    return np.where(faces_outwards, hull.simplices, hull.simplices[:, ::-1])
