"""The arm's joints and collision shapes, read from its URDF, which is their one source."""

from __future__ import annotations

import math
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from puma560_collision.solids import Solid, translation
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model, robot_description

KNIFE = "knife"

_WORDS = {
    "link_1": "the shoulder (link_1)",
    "link_2": "the upper arm (link_2)",
    "link_3": "the forearm (link_3)",
    "link_4": "the wrist (link_4)",
    "link_5": "the wrist (link_5)",
    "link_6": "the flange (link_6)",
}


class Body(NamedTuple):
    origins: FloatArray  # (6, 4, 4): each joint's frame at an angle of 0, in the link before it
    solids: tuple[Solid, ...]
    flange: FloatArray  # tool0 in link_6


def read_body(model: Model, knife_length: float, knife_heel: float) -> Body:
    root = ElementTree.fromstring(robot_description(model, knife_length=knife_length, knife_heel=knife_heel))
    joints = {_attribute(joint, "child", "link"): joint for joint in root.findall("joint")}

    def place(link: str) -> tuple[int, FloatArray]:
        """How many joints move a link, and its pose in the last of them."""
        if link not in joints:
            return 0, np.eye(4)
        if (name := joints[link].attrib["name"]) in JOINT_NAMES:
            return JOINT_NAMES.index(name) + 1, np.eye(4)
        count, pose = place(_attribute(joints[link], "parent", "link"))
        return count, pose @ _origin(joints[link])

    solids = [
        _solid(link.attrib["name"], *place(link.attrib["name"]), collision)
        for link in root.findall("link")
        for collision in link.findall("collision")
    ]
    origins = np.array([_origin(joints[f"link_{number}"]) for number in range(1, 7)])
    origins[0] = place(_attribute(joints["link_1"], "parent", "link"))[1] @ origins[0]
    return Body(origins, tuple(sorted(solids, key=lambda solid: solid.link)), place("tool0")[1])


def _solid(name: str, link: int, frame: FloatArray, collision: ElementTree.Element) -> Solid:
    solid = Solid(name, _WORDS.get(name, f"the {name}"), link, frame @ _origin(collision))
    if collision.find("geometry/box") is not None:
        return solid._replace(halves=[size / 2.0 for size in _numbers(collision, "geometry/box", "size")])
    length, radius = (float(_attribute(collision, "geometry/cylinder", key)) for key in ("length", "radius"))
    return solid._replace(halves=(0.0, 0.0, length / 2.0), disc=radius)


def _origin(element: ElementTree.Element) -> FloatArray:
    transform = translation(*_numbers(element, "origin", "xyz"))
    for axis, angle in enumerate(_numbers(element, "origin", "rpy")):
        plane = [(axis + 1) % 3, (axis + 2) % 3]
        cos, sin = math.cos(angle), math.sin(angle)
        transform[plane, :3] = np.array([[cos, -sin], [sin, cos]]) @ transform[plane, :3]
    return transform


def _attribute(element: ElementTree.Element, path: str, key: str) -> str:
    return element.findall(path)[0].attrib[key]


def _numbers(element: ElementTree.Element, path: str, key: str) -> list[float]:
    return [float(word) for word in _attribute(element, path, key).split()]
