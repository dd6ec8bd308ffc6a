"""The node's parameters that make up `PlannerSettings`."""

from __future__ import annotations

import math

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from puma560_collision.ros.messages import declare_scene
from puma560_common.errors import InputError
from puma560_common.ros.node import declare
from puma560_planner.settings import NUMBERS, Box, PlannerSettings


def declare_settings(node: Node) -> PlannerSettings:
    defaults = PlannerSettings()
    numbers = {name: declare(node, name, getattr(defaults, name), *about) for name, about in NUMBERS.items()}
    floor = declare(node, "floor", math.nan, "Height that the arm stays above, m. NaN: 0 with a pedestal.")
    height = None if math.isnan(floor) else floor
    return PlannerSettings(**numbers, floor=height, keep_out=_declare_boxes(node), scene=declare_scene(node))


def _declare_boxes(node: Node) -> tuple[Box, ...]:
    # An empty list has no element type, so the parameter cannot be given a fixed one.
    description = "Boxes to stay out of, six numbers each: the lower corner's x, y and z, then the upper corner's."
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    values = node.declare_parameter("keep_out", [], descriptor).value
    if isinstance(values, (str, float, int)) or len(values or ()) % 6:
        raise InputError("expected a list with six numbers for each box", "keep_out")
    boxes = []
    for at in range(0, len(values or ()), 6):
        try:
            boxes.append(Box(values[at : at + 3], values[at + 3 : at + 6]))
        except InputError as error:
            raise InputError(str(error), f"keep_out, box {at // 6}") from None
    return tuple(boxes)
