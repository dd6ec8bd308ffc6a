"""What the view needs of a URDF: its tree of joints, and its boxes, cylinders and spheres."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import NDArray
from viser.transforms import SE3, SO3

from puma560_common.errors import InputError
from puma560_common.geometry import ZERO, Quaternion, Vector
from puma560_description.urdf_joints import UrdfJoint, attribute, read_joints, read_origin, vector
from puma560_viewer.scene.drawing import solid_outline

_GREY = "0.7 0.7 0.7 1"


@dataclass(frozen=True)
class Shape:
    link: str
    kind: str  # "box", "cylinder" or "sphere"
    extent: tuple[float, float, float]  # m, the whole width along x, y and z
    origin: SE3
    rgba: tuple[float, ...]

    def outline(self) -> NDArray[np.float64]:
        return solid_outline(self.kind, self.extent, self.origin)


@dataclass(frozen=True)
class Joint:
    name: str
    kind: str
    parent: str
    child: str
    origin: SE3
    axis: NDArray[np.float64]

    def transform(self, position: float) -> SE3:
        """The child link's pose in the parent link."""
        if self.kind in ("revolute", "continuous"):
            return self.origin @ SE3.from_rotation(SO3.exp(position * self.axis))
        if self.kind == "prismatic":
            return self.origin @ SE3.from_translation(position * self.axis)
        return self.origin


@dataclass(frozen=True)
class Robot:
    root: str
    joints: list[Joint]  # each after the one that carries it
    shapes: list[Shape]

    def link_poses(self, positions: Mapping[str, float]) -> dict[str, SE3]:
        """Every link's pose in the root link. A joint that is not named is at zero."""
        poses = {self.root: SE3.identity()}
        for joint in self.joints:
            poses[joint.child] = poses[joint.parent] @ joint.transform(positions.get(joint.name, 0.0))
        return poses

    def moving_links(self) -> set[str]:
        """The links that some joint moves."""
        moving: set[str] = set()
        for joint in self.joints:
            if joint.kind != "fixed" or joint.parent in moving:
                moving.add(joint.child)
        return moving

    def links_to(self, link: str) -> list[str]:
        """The links from the root out to `link`."""
        parent = next((joint.parent for joint in self.joints if joint.child == link), None)
        return [link] if parent is None else [*self.links_to(parent), link]


def parse_urdf(text: str) -> Robot:
    """Read a URDF, leaving out its meshes. Raises `InputError`."""
    try:
        urdf = ElementTree.fromstring(text)
        joints = [_joint(joint) for joint in read_joints(urdf)]
        shapes = _shapes(urdf)
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"not a valid URDF: {error}", "robot_description") from None
    links = [link.get("name", "") for link in urdf.findall("link")]
    children = [joint.child for joint in joints]
    roots = [link for link in links if link not in children]
    if len(roots) == 1 and sorted(roots + children) == sorted(set(links)):
        ordered = _outwards_from(roots[0], joints)
        if len(ordered) == len(joints):
            return Robot(roots[0], ordered, shapes)
    raise InputError("not a valid URDF: its joints do not join its links into one tree", "robot_description")


def _outwards_from(root: str, joints: list[Joint]) -> list[Joint]:
    ordered = [joint for joint in joints if joint.parent == root]
    for carrier in ordered:  # grows as it goes
        ordered.extend(joint for joint in joints if joint.parent == carrier.child)
    return ordered


def _joint(joint: UrdfJoint) -> Joint:
    origin = _pose(joint.translation, joint.origin_rotation)
    return Joint(joint.name, joint.kind, joint.parent, joint.child, origin, np.array(joint.axis or ZERO))


def _shapes(urdf: Element) -> list[Shape]:
    palette = {
        material.get("name"): attribute(material, "color", "rgba", _GREY) for material in urdf.findall("material")
    }
    shapes = []
    for link in urdf.findall("link"):
        for visual in link.findall("visual"):
            geometry = visual.find("geometry/*")
            if geometry is None or geometry.tag == "mesh":
                continue
            named_colour = palette.get(attribute(visual, "material", "name", ""), _GREY)
            rgba = _numbers(attribute(visual, "material/color", "rgba", named_colour), 4)
            origin = _pose(*read_origin(visual))
            shapes.append(Shape(link.get("name", ""), geometry.tag, _extent(geometry), origin, tuple(rgba)))
    return shapes


def _extent(geometry: Element) -> tuple[float, float, float]:
    if geometry.tag == "box":
        return vector(geometry.get("size", ""))
    diameter = 2 * float(geometry.get("radius", ""))
    return diameter, diameter, float(geometry.get("length", diameter))


def _pose(position: Vector, quaternion: Quaternion) -> SE3:
    return SE3.from_rotation_and_translation(SO3.from_quaternion_xyzw(np.array(quaternion)), np.array(position))


def _numbers(text: str, count: int) -> NDArray[np.float64]:
    numbers = np.array(text.split(), dtype=float)
    if len(numbers) != count or not np.isfinite(numbers).all():
        raise ValueError(f"expected {count} finite numbers, not {text[:40]!r}")
    return numbers
