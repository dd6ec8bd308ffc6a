"""A sensor file: what is known of a force sensor, and of what hangs on it, before it is read."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass

from puma560_common.geometry import ZERO, Vector
from puma560_common.inputs.yaml_files import Section, read_yaml

FORMAT_VERSION = 1
MAX_MASS = 10.0  # kg; four times the arm's payload
MAX_DELAY = 0.05  # s
MAX_LEVER = 1.0  # m


@dataclass(frozen=True)
class Sensor:
    """docs/force-sensor.md describes the fields. None is what the file does not say."""

    mass: float | None = None
    center_of_mass: Vector = ZERO
    force_bias: Vector = ZERO
    torque_bias: Vector = ZERO
    sign: int = 1
    position: Vector | None = None
    quaternion: tuple[float, ...] | None = None
    noise_at_rest: float | None = None
    noise_in_motion: float | None = None
    delay: float | None = None


def load_sensor(path: str | os.PathLike[str]) -> Sensor:
    document = read_yaml(path)
    document.format_version(FORMAT_VERSION)
    document.allow("format_version", "mass", "center_of_mass", "bias", "sign", "mounting", "noise", "delay")
    bias = document.section("bias", optional=True).allow("force", "torque")
    mounting = document.section("mounting", optional=True).allow("position", "quaternion")
    noise = document.section("noise", optional=True).allow("at_rest", "in_motion")
    sign = document.integer("sign", 1)
    if abs(sign) != 1:
        raise document.error(f"expected 1 or -1, not {sign}", "sign")
    return Sensor(
        mass=document.number("mass", low=0.0, high=MAX_MASS, unit="kg"),
        center_of_mass=_vector(document, "center_of_mass", MAX_LEVER, "m"),
        force_bias=_vector(bias, "force", 1e4, "N") if "force" in bias else ZERO,
        torque_bias=_vector(bias, "torque", 1e3, "N·m") if "torque" in bias else ZERO,
        sign=sign,
        position=_vector(mounting, "position", MAX_LEVER, "m") if "position" in mounting else None,
        quaternion=_quaternion(mounting) if "quaternion" in mounting else None,
        noise_at_rest=_if_given(noise, "at_rest", 20.0, "N"),
        noise_in_motion=_if_given(noise, "in_motion", 20.0, "N"),
        delay=_if_given(document, "delay", MAX_DELAY, "s"),
    )


def sensor_text(sensor: Sensor, note: str) -> str:
    """The file's contents, under the one-line comment `note`."""
    sections = {
        "bias": {"force": _listed(sensor.force_bias, 3), "torque": _listed(sensor.torque_bias, 4)},
        "mounting": {"position": _listed(sensor.position, 5), "quaternion": _listed(sensor.quaternion, 6)},
        "noise": {"at_rest": _fixed(sensor.noise_at_rest, 3), "in_motion": _fixed(sensor.noise_in_motion, 3)},
    }
    lines = [
        f"# {note}",
        "# Kilograms, metres, seconds and newtons. The centre and the bias are in the sensor's frame.",
        f"format_version: {FORMAT_VERSION}",
        f"mass: {_fixed(sensor.mass or 0.0, 4)}",
        f"center_of_mass: {_listed(sensor.center_of_mass, 5)}",
        f"sign: {sensor.sign}",
    ]
    for name, entries in sections.items():
        if given := [f"  {key}: {text}" for key, text in entries.items() if text]:
            lines += [f"{name}:", *given]
    if sensor.delay is not None:
        lines.append(f"delay: {_fixed(sensor.delay, 4)}")
    return "\n".join(lines) + "\n"


def _vector(section: Section, key: str, largest: float, unit: str) -> Vector:
    x, y, z = section.numbers(key, 3, low=-largest, high=largest, unit=unit)
    return x, y, z


def _quaternion(section: Section) -> tuple[float, ...]:
    quaternion = section.numbers("quaternion", 4)
    if abs((length := math.hypot(*quaternion)) - 1.0) > 0.01:
        raise section.error(f"its length is {length:.4g}, not 1", "quaternion")
    return quaternion


def _if_given(section: Section, key: str, largest: float, unit: str) -> float | None:
    return section.number(key, low=0.0, high=largest, unit=unit) if key in section else None


def _fixed(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def _listed(values: Sequence[float] | None, decimals: int) -> str:
    return "" if values is None else f"[{', '.join(_fixed(value, decimals) for value in values)}]"
