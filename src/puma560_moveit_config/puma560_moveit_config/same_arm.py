"""Whether a URDF holds the arm that MoveIt was configured for. It may hold more, such as the cell around it."""

from __future__ import annotations

import math
from xml.etree import ElementTree

_TOLERANCE = 1e-6  # m or rad
_PARTS = {"joint": ("origin", "axis", "limit"), "link": ("collision/origin", "collision/geometry/*")}


def first_difference(expected_urdf: str, running_urdf: str) -> str | None:
    """The first joint or solid link that the running arm lacks or has otherwise, in words."""
    expected = ElementTree.fromstring(expected_urdf)
    try:
        running = ElementTree.fromstring(running_urdf)
    except ElementTree.ParseError as error:
        return f"it is not XML ({error})"
    for kind, parts in _PARTS.items():
        found = {element.get("name"): element for element in running.findall(kind)}
        for element in expected.findall(kind):
            name = element.get("name")
            if name not in found:
                if element.get("type") == "revolute" or element.find("collision") is not None:
                    return f"it has no {kind} {name}"
            elif part := next((part for part in parts if not _agree(element, found[name], part)), None):
                return f"its {kind} {name} has another {part.partition('/')[0]}"
    return None


def _agree(first: ElementTree.Element, second: ElementTree.Element, part: str) -> bool:
    try:
        pairs = zip(_numbers(first, part), _numbers(second, part), strict=True)
        return all(math.isclose(a, b, abs_tol=_TOLERANCE) for a, b in pairs)
    except ValueError:  # another count of numbers, or a mesh's file name
        return False


def _numbers(element: ElementTree.Element, part: str) -> list[float]:
    texts = (text for child in element.findall(part) for _, text in sorted(child.attrib.items()))
    return [float(word) for text in texts for word in text.split()]
