"""Where the links and joints of our own URDF lie."""

from __future__ import annotations

import math
from xml.etree import ElementTree

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_description.names import JOINT_NAMES, LINKS


def place_link(robot: ElementTree.Element, link: str) -> tuple[int, FloatArray]:
    """How many joints move a link, and its pose in the last of them."""
    joint = _joint_of(robot, link)
    if joint is None:
        return 0, np.eye(4)
    if (name := joint.attrib["name"]) in JOINT_NAMES:
        return JOINT_NAMES.index(name) + 1, np.eye(4)
    return _place_joint(robot, joint)


def joint_origins(robot: ElementTree.Element) -> FloatArray:
    """(6, 4, 4): each joint's frame at an angle of 0, in the link before it. The first is in base_link."""
    joints = (_joint_of(robot, link) for link in LINKS)
    return np.array([_place_joint(robot, joint)[1] for joint in joints if joint is not None])


def origin_of(element: ElementTree.Element) -> FloatArray:
    origin, transform = element.findall("origin")[0].attrib, np.eye(4)
    for axis, angle in enumerate(map(float, origin["rpy"].split())):
        plane = [(axis + 1) % 3, (axis + 2) % 3]
        cos, sin = math.cos(angle), math.sin(angle)
        transform[plane, :3] = np.array([[cos, -sin], [sin, cos]]) @ transform[plane, :3]
    transform[:3, 3] = [float(word) for word in origin["xyz"].split()]
    return transform


def _joint_of(robot: ElementTree.Element, link: str) -> ElementTree.Element | None:
    return robot.find(f"joint/child[@link='{link}']/..")


def _place_joint(robot: ElementTree.Element, joint: ElementTree.Element) -> tuple[int, FloatArray]:
    count, pose = place_link(robot, joint.findall("parent")[0].attrib["link"])
    return count, pose @ origin_of(joint)
