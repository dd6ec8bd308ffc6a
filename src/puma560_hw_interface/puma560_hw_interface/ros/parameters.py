"""`Settings` dataclasses as ROS parameters."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from puma560_common.ros.node import declare
from puma560_hw_interface.settings import Settings


def declare_settings(node: Node, kind: type[Settings], prefix: str = "") -> dict[str, Any]:
    """Declare a parameter for each field of `kind`, and return their values by field."""
    values = {}
    for entry in fields(kind):
        description, limits, live = (entry.metadata[key] for key in ("description", "limits", "live"))
        values[entry.name] = declare(node, prefix + entry.name, entry.default, description, limits, read_only=not live)
    return values


def follow_parameters(node: Node, settings: Settings, prefix: str) -> None:
    """Keep the live fields of `settings` equal to their parameters."""

    def copy(parameters: list[Parameter]) -> None:
        for parameter in parameters:
            if parameter.name.startswith(prefix):
                setattr(settings, parameter.name.removeprefix(prefix), parameter.value)

    node.add_post_set_parameters_callback(copy)
