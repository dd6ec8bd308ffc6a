"""The transforms across a URDF's joints, as TF carries them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from xml.etree import ElementTree

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]  # x, y, z, w


@dataclass(frozen=True)
class UrdfJoint:
    """A fixed or revolute joint: the child link's frame in the parent's."""

    name: str
    parent: str
    child: str
    translation: Vector  # m
    origin_rotation: Quaternion
    axis: Vector | None  # None if fixed

    def rotation(self, angle: float) -> Quaternion:
        """The child's orientation in the parent's frame, with the joint at `angle` (rad)."""
        return self.origin_rotation if self.axis is None else _product(self.origin_rotation, _turn(self.axis, angle))


def read_joints(urdf: str) -> list[UrdfJoint]:
    return [_read_joint(element) for element in ElementTree.fromstring(urdf).findall("joint")]


def _read_joint(joint: ElementTree.Element) -> UrdfJoint:
    def attribute(tag: str, name: str, default: str = "") -> str:
        element = joint.find(tag)
        return default if element is None else element.get(name, default)

    def vector(tag: str, name: str, default: str = "0 0 0") -> Vector:
        x, y, z = map(float, attribute(tag, name, default).split())
        return x, y, z

    roll, pitch, yaw = vector("origin", "rpy")
    return UrdfJoint(
        name=joint.attrib["name"],
        parent=attribute("parent", "link"),
        child=attribute("child", "link"),
        translation=vector("origin", "xyz"),
        origin_rotation=_product(_turn((0, 0, 1), yaw), _product(_turn((0, 1, 0), pitch), _turn((1, 0, 0), roll))),
        axis=None if joint.get("type") == "fixed" else vector("axis", "xyz", "1 0 0"),
    )


# SciPy has both of these, but importing it would add half a second to every start of the stack.
def _turn(axis: Vector, angle: float) -> Quaternion:
    scale = math.sin(angle / 2) / math.hypot(*axis)
    return axis[0] * scale, axis[1] * scale, axis[2] * scale, math.cos(angle / 2)


def _product(first: Quaternion, second: Quaternion) -> Quaternion:
    (ax, ay, az, aw), (bx, by, bz, bw) = first, second
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
