"""Where the links and joints of our own URDF lie."""

from __future__ import annotations

from xml.etree import ElementTree

import numpy as np

from puma560_common.geometry import transform_of
from puma560_common.trajectory import FloatArray
from puma560_description.names import JOINT_NAMES, LINKS
from puma560_description.urdf_joints import UrdfJoint, read_joints, read_origin


class LinkFrames:
    def __init__(self, robot: ElementTree.Element) -> None:
        self._joint_of = {joint.child: joint for joint in read_joints(robot)}

    def place(self, link: str) -> tuple[int, FloatArray]:
        """How many joints move a link, and its pose in the last of them."""
        joint = self._joint_of.get(link)
        if joint is None:
            return 0, np.eye(4)
        if joint.name in JOINT_NAMES:
            return JOINT_NAMES.index(joint.name) + 1, np.eye(4)
        return self._place_joint(joint)

    def joint_origins(self) -> FloatArray:
        """(6, 4, 4): each joint's frame at an angle of 0, in the link before it. The first is in base_link."""
        return np.array([self._place_joint(self._joint_of[link])[1] for link in LINKS])

    def _place_joint(self, joint: UrdfJoint) -> tuple[int, FloatArray]:
        count, pose = self.place(joint.parent)
        return count, pose @ transform_of(joint.translation, joint.origin_rotation)


def origin_of(element: ElementTree.Element) -> FloatArray:
    return transform_of(*read_origin(element))
