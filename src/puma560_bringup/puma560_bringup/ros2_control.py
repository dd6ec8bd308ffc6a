"""What ros2_control's own controller manager needs, to take the place of ours."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from puma560_common import InputError
from puma560_common.process.scratch import scratch_file

CONTROLLERS = ("joint_state_broadcaster", "joint_trajectory_controller")  # each is a package too
_FILE = Path(__file__).with_name("config") / "ros2_controllers.yaml"


def controllers_file(tf_prefix: str) -> str:
    if not tf_prefix:
        return str(_FILE)
    return scratch_file(_FILE.name, re.sub(r"\b(?=joint_\d)", tf_prefix, _FILE.read_text()))


def parse_hardware_parameters(text: str) -> dict[str, Any]:
    """From `{name: value, ...}`. Each value stays the text that was typed, which is what a plugin is given."""
    try:
        parameters = yaml.load(text, yaml.BaseLoader) or {}
    except (yaml.YAMLError, RecursionError):
        parameters = None
    if not isinstance(parameters, dict):
        raise InputError(f"expected {{name: value, ...}}, not {text[:60]!r}", "hardware_parameters")
    return parameters


def check_hardware(hardware: str, model: str | None, calibration: str) -> None:
    if hardware != "mock" and "/" not in hardware:
        raise InputError(f"ros2_control takes mock, or a plugin as package/Class, not {hardware[:40]!r}", "hardware")
    if hardware != "mock" and not model:
        raise InputError(f"{hardware[:60]} may drive a real arm, and the default is most PUMAs' mirror image", "model")
    if calibration:
        raise InputError("is for the suite's own controller; give a plugin hardware_parameters", "calibration")
