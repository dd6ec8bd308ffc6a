"""The homing table: where each motor's indexes lie, and what its potentiometer reads along its travel.

Potentiometer and encoder both sit on the motor, so all is in the motor's counts, and the wrist's coupling has no part.
"""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from puma560_common.inputs.yaml_files import Section, read_yaml
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES

MIN_READINGS, _MAX_READINGS = 4, 2000
_FORMAT_VERSION = 1
_MAX_COUNTS = 2.0**31


@dataclass(frozen=True, eq=False)
class Potentiometer:
    """`readings` rise or fall strictly, and were taken `step` counts apart from `first` on."""

    first: float
    step: float
    readings: FloatArray

    @property
    def last(self) -> float:
        return self.first + self.step * (len(self.readings) - 1)

    def to_counts(self, readings: ArrayLike) -> FloatArray:
        """Beyond the table, its ends."""
        order = np.argsort(self.readings)
        return np.interp(np.asarray(readings, float), self.readings[order], self.first + self.step * order)


@dataclass(frozen=True, eq=False)
class HomingTable:
    indexes: FloatArray  # the count at any one index of each motor, met with the counts rising
    potentiometers: Sequence[Potentiometer]  # six, or none

    def to_counts(self, readings: FloatArray) -> FloatArray:
        return np.array([pot.to_counts(reading) for pot, reading in zip(self.potentiometers, readings, strict=True)])

    def as_text(self) -> str:
        lines = ["# From 'puma560 calibrate homing'.", f"format_version: {_FORMAT_VERSION}", "joints:"]
        for joint, name in enumerate(JOINT_NAMES):
            lines += [f"  {name}:", f"    index: {self.indexes[joint]:.0f}"]
            if self.potentiometers:
                pot = self.potentiometers[joint]
                readings = f"readings: [{', '.join(f'{reading:.7g}' for reading in pot.readings)}]"
                lines += [f"    first: {pot.first:.10g}", f"    step: {pot.step:.10g}"]
                lines += textwrap.wrap(readings, 120, initial_indent=4 * " ", subsequent_indent=6 * " ")
        return "\n".join(lines) + "\n"


def load_table(path: Path) -> HomingTable:
    file = read_yaml(path)
    file.format_version(_FORMAT_VERSION)
    joints = file.allow("format_version", "joints").section("joints").allow(*JOINT_NAMES)
    rows = [joints.section(name).allow("index", "first", "step", "readings") for name in JOINT_NAMES]
    return HomingTable(
        np.array([row.number("index", low=-_MAX_COUNTS, high=_MAX_COUNTS) for row in rows]),
        [_potentiometer(row) for row in rows] if any("readings" in row for row in rows) else [],
    )


def _potentiometer(row: Section) -> Potentiometer:
    readings = np.array(row.numbers("readings", low=-_MAX_COUNTS, high=_MAX_COUNTS))
    if not MIN_READINGS <= len(readings) <= _MAX_READINGS:
        raise row.error(f"expected {MIN_READINGS} to {_MAX_READINGS:,} numbers, not {len(readings):,}", "readings")
    onward = np.diff(readings) * (readings[-1] - readings[0]) > 0.0
    if not onward.all():
        raise row.error(f"they must all rise or all fall, and number {onward.argmin() + 2} does not", "readings")
    first = row.number("first", low=-_MAX_COUNTS, high=_MAX_COUNTS)
    return Potentiometer(first, row.number("step", low=1.0, high=_MAX_COUNTS, unit="counts"), readings)
