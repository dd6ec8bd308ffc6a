"""The SRDF: the planning group, its named states, and the pairs of links that MoveIt need not check."""

from __future__ import annotations

import itertools
from xml.etree import ElementTree

from puma560_collision.mounted_body import MountedBody, mounted_body
from puma560_description import Model
from puma560_description.names import Names
from puma560_kinematics import Puma560
from puma560_moveit_config.named_states import named_states

GROUP = "manipulator"


def semantic_description(model: Model, robot: str, names: Names, knife_length: float, knife_heel: float) -> str:
    """`robot` is the name in the URDF, which the SRDF must repeat."""
    root = ElementTree.Element("robot", name=robot)
    group = ElementTree.SubElement(root, "group", name=GROUP)
    ElementTree.SubElement(group, "chain", base_link=names.base_link, tip_link=names.tcp)
    for name, q in named_states(Puma560.load(model, knife_length=knife_length, knife_heel=knife_heel)).items():
        state = ElementTree.SubElement(root, "group_state", name=name, group=GROUP)
        for joint, angle in zip(names.joints, q.tolist(), strict=True):
            ElementTree.SubElement(state, "joint", name=joint, value=str(angle))
    for first, second, reason in _unchecked_pairs(mounted_body(model, None, None, knife_length, knife_heel)):
        links = {"link1": names.prefix + first, "link2": names.prefix + second}
        ElementTree.SubElement(root, "disable_collisions", links, reason=reason)
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def _unchecked_pairs(body: MountedBody) -> list[tuple[str, str, str]]:
    """MoveIt checks whole links, so two are left out only if our own check leaves out every pair of their shapes."""
    checked = {(body.solids[pair.inner].body, body.solids[pair.outer].body) for pair in body.self_pairs}
    joints_before = {solid.body: solid.link for solid in body.solids}
    return [
        (inner, outer, "Adjacent" if joints_before[outer] - joints_before[inner] <= 1 else "Never")
        for inner, outer in itertools.combinations(joints_before, 2)
        if (inner, outer) not in checked
    ]
