"""How one physical arm's encoder counts relate to a model's joint angles."""

from __future__ import annotations

import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from puma560_common.errors import InputError
from puma560_common.inputs.yaml_files import Section, read_yaml
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.backends.linuxcnc.homing_table import HomingTable, load_table
from puma560_hw_interface.joints import JOINT_COUNT, Joints

SIMULATED = Path(__file__).with_name("simulated.yaml")
RANGE_MARGIN = 0.05  # rad; an arm that reads further out of range than this is not calibrated

_FORMAT_VERSION = 1
_DEFAULT_SPEED_SCALE = 0.25
_MAX_COUPLING = 0.45  # keeps the matrix invertible; the PUMA's largest term is 0.18
_TURN_DEG = (1.0, 7.2)  # of a joint for a turn of its motor, so that homing moves it by 8° at most; a PUMA's are 3 to 7


@dataclass(frozen=True, eq=False)
class HomingKeys:
    marks: FloatArray  # rad
    counts_per_index: FloatArray
    table: HomingTable | None
    fingerprint: int  # of all that a reference rests on


@dataclass(frozen=True, eq=False)
class Calibration:
    angles_per_count: FloatArray  # (6, 6): scales, signs and the wrist's coupling
    counts_per_angle: FloatArray
    zero_counts: FloatArray
    speed_scale: float
    hal_file: Path | None
    homing: HomingKeys | None

    def to_angles(self, counts: Joints) -> Joints:
        return self.angles_per_count.dot(counts - self.zero_counts).tolist()

    def to_counts(self, angles: Joints) -> Joints:
        return (self.counts_per_angle.dot(angles) + self.zero_counts).tolist()

    def largest_counts(self, magnitudes: FloatArray) -> FloatArray:
        """The most that each encoder can change when each joint changes by up to its entry in `magnitudes`."""
        return np.abs(self.counts_per_angle) @ magnitudes


def load_calibration(name_or_path: str, model: Model) -> Calibration:
    """A calibration file, or with "simulated" the one for the simulated motors."""
    if not name_or_path:
        raise InputError(
            "the hardware 'linuxcnc' needs a calibration: your arm's file, or 'simulated' for simulated motors"
        )
    path = SIMULATED if name_or_path == "simulated" else Path(name_or_path).expanduser()
    file = read_yaml(path)
    file.format_version(_FORMAT_VERSION)
    file.allow("format_version", "model", "hal_file", "speed_scale", "joints", "wrist_coupling", "homing")
    if (meant_for := file.text("model", model.name)).casefold() != model.name.casefold():
        raise file.error(f"this calibration is for the model {meant_for[:40]!r}, not {model.name!r}", "model")
    joints = file.section("joints").allow(*JOINT_NAMES)
    rows = [joints.section(name).allow("urad_per_count", "sign", "zero_counts") for name in JOINT_NAMES]
    angles_per_count = _coupling(file) * [_signed_scale(row) for row in rows]
    zero_counts = np.array([row.number("zero_counts", low=-(2.0**31), high=2.0**31) for row in rows])
    folder = path.absolute().parent
    return Calibration(
        angles_per_count=angles_per_count,
        counts_per_angle=np.linalg.inv(angles_per_count).astype(float),
        zero_counts=zero_counts,
        speed_scale=file.number("speed_scale", _DEFAULT_SPEED_SCALE, low=0.01, high=1.0),
        hal_file=_file_beside(file, "hal_file", folder),
        homing=_homing(file.section("homing"), model, angles_per_count, zero_counts, folder)
        if "homing" in file
        else None,
    )


def out_of_range(model: Model, angles: Joints) -> str:
    """Describe the first of `angles` that no calibrated arm can have, if there is one."""
    for name, angle, lower, upper in zip(JOINT_NAMES, angles, model.lower, model.upper, strict=True):
        if not lower - RANGE_MARGIN <= angle <= upper + RANGE_MARGIN:
            return f"{name} reads {angle:.3f} rad, outside its range"
    return ""


def _signed_scale(row: Section) -> float:
    sign = row.number("sign")
    if abs(sign) != 1.0:
        raise row.error(f"expected 1 or -1, not {sign:g}", "sign")
    return sign * row.number("urad_per_count", low=0.01, high=10_000.0, unit="µrad") * 1e-6


def _coupling(file: Section) -> FloatArray:
    wrist = np.array(file.rows("wrist_coupling", 3, 3))
    if np.any(np.diag(wrist) != 1.0) or np.abs(wrist - np.eye(3)).max() > _MAX_COUPLING:
        raise file.error(f"expected 1 on the diagonal, and terms within ±{_MAX_COUPLING} elsewhere", "wrist_coupling")
    coupling = np.eye(JOINT_COUNT)
    coupling[3:, 3:] = wrist
    return coupling


def _homing(keys: Section, model: Model, per_count: FloatArray, zero_counts: FloatArray, folder: Path) -> HomingKeys:
    keys.allow("marks_deg", "counts_per_index", "table")
    marks = np.radians(keys.numbers("marks_deg", JOINT_COUNT))
    if stray := out_of_range(model, marks.tolist()):
        raise keys.error(f"at these marks {stray} in the model {model.name!r}", "marks_deg")
    turns = np.array(keys.numbers("counts_per_index", JOINT_COUNT, low=1.0, high=1e6))
    for name, degrees in zip(JOINT_NAMES, np.degrees(np.abs(np.diag(per_count)) * turns), strict=True):
        if not _TURN_DEG[0] <= degrees <= _TURN_DEG[1]:
            cause = f"with its urad_per_count, {name} would turn {degrees:.3g}° between indexes"
            raise keys.error(f"{cause}; expected {_TURN_DEG[0]:g}° to {_TURN_DEG[1]:g}°", "counts_per_index")
    table = load_table(path) if (path := _file_beside(keys, "table", folder)) else None
    numbers = np.concatenate([per_count.ravel(), zero_counts, marks, turns]).tobytes()
    return HomingKeys(marks, turns, table, zlib.crc32(numbers + (table.as_text() if table else "").encode()))


def _file_beside(section: Section, key: str, folder: Path) -> Path | None:
    if key not in section:
        return None
    path = folder / section.text(key)
    if not path.is_file():
        raise section.error(f"there is no file {path}", key)
    return path
