"""Expanding the xacro macro into a URDF, with or without ROS."""

from __future__ import annotations

import math
import os
import re
import tempfile
from pathlib import Path

import yaml

from puma560_common.errors import InputError, require
from puma560_description.model import DATA_DIRECTORY, Model, load_model
from puma560_description.names import JOINT_NAMES

MAX_KNIFE_LENGTH = 1.0  # m
KNIFE_HEEL = "From the flange to the edge of a flat blade, m; 0 for a pointed knife."  # describes a parameter

_XACRO_FILE = DATA_DIRECTORY / "urdf" / "puma560.urdf.xacro"
_PREFIX = re.compile(r"([A-Za-z][\w/-]*)?", re.ASCII)
_HARDWARE = re.compile(r"[A-Za-z][\w/:.-]*", re.ASCII)


def robot_description(
    model: str | os.PathLike[str] | Model,
    *,
    tf_prefix: str = "",
    knife_length: float = 0.0,
    hardware: str = "mock",
    knife_heel: float = 0.0,
) -> str:
    """The URDF of `model`, with a knife whose tip, `tcp`, is `knife_length` metres beyond `tool0`.

    With a `knife_heel` it is a flat blade, whose edge runs along the tool's z axis from there to the tip.
    `hardware` goes into the `ros2_control` tag: a back end's name, or a `package/Class` of ros2_control's.
    """
    # xacro evaluates what it is given, so nothing but plain names may pass.
    if not _PREFIX.fullmatch(tf_prefix):
        raise InputError(f"expected a letter, then letters, digits or _/-, not {tf_prefix[:40]!r}", "tf_prefix")
    if not _HARDWARE.fullmatch(hardware):
        raise InputError(f"expected the name of a back end or a plugin, not {hardware[:40]!r}", "hardware")
    check_knife_length(knife_length)
    if knife_heel and not 0.0 < knife_heel < knife_length:
        raise InputError(
            f"{knife_heel:g} does not lie between the flange and the tip, {knife_length:g} m", "knife_heel"
        )

    xacro = require("xacro", "The URDF")
    with tempfile.TemporaryDirectory() as directory:
        # xacro reads fewer encodings and number forms than `load_model` does, so it gets a clean copy.
        table = Path(directory) / "model.yaml"
        table.write_text(yaml.safe_dump(_table(load_model(model))))
        arguments = {
            "model": str(table),
            "tf_prefix": tf_prefix,
            "knife_length": str(float(knife_length)),
            "knife_heel": str(float(knife_heel)),
            "hardware_plugin": _plugin_class(hardware),
        }
        document = xacro.process_file(str(_XACRO_FILE), mappings=arguments)
    return '<?xml version="1.0"?>\n' + str(document.documentElement.toprettyxml(indent="  "))


def check_knife_length(knife_length: float) -> None:
    if not 0.0 <= knife_length <= MAX_KNIFE_LENGTH:
        raise InputError(f"{knife_length:g} is outside the range 0 to {MAX_KNIFE_LENGTH:g} m", "knife_length")


def _plugin_class(hardware: str) -> str:
    """Only the mock has a twin in ros2_control. Its controller manager must refuse the others, not mock a real arm."""
    if hardware == "mock":
        return "mock_components/GenericSystem"
    return hardware if "/" in hardware else f"puma560_hw_interface/{hardware}"


def _table(model: Model) -> dict[str, object]:
    """The model in the form of its file."""
    rows = {
        name: {
            "alpha_deg": math.degrees(model.alpha[i]),
            "a": float(model.a[i]),
            "d": float(model.d[i]),
            "theta_offset_deg": math.degrees(model.theta_offset[i]),
            "range_deg": [math.degrees(model.lower[i]), math.degrees(model.upper[i])],
            "max_velocity": float(model.max_velocity[i]),
            "max_torque": float(model.max_torque[i]),
        }
        for i, name in enumerate(JOINT_NAMES)
    }
    return {"convention": model.convention, "pedestal": model.pedestal, "flange": model.flange, "joints": rows}
