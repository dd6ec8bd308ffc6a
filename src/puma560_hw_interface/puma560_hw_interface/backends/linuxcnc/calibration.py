"""How one physical arm's encoder counts relate to a model's joint angles."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from puma560_common.errors import InputError
from puma560_common.trajectory import FloatArray
from puma560_common.yaml_input import Section, read_yaml
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.component import JOINT_COUNT, Joints

SIMULATED = Path(__file__).with_name("simulated.yaml")

_FORMAT_VERSION = 1
_DEFAULT_SPEED_SCALE = 0.25
_MAX_COUPLING = 0.45  # keeps the matrix invertible; the PUMA's largest term is 0.18


@dataclass(frozen=True, eq=False)
class Calibration:
    angles_per_count: FloatArray  # (6, 6): scales, signs and the wrist's coupling
    counts_per_angle: FloatArray
    zero_counts: FloatArray
    speed_scale: float
    hal_file: Path | None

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
    file.allow("format_version", "model", "hal_file", "speed_scale", "joints", "wrist_coupling")
    if (meant_for := file.text("model", model.name)) != model.name:
        raise file.error(f"this calibration is for the model {meant_for[:40]!r}, not {model.name!r}", "model")
    joints = file.section("joints").allow(*JOINT_NAMES)
    rows = [joints.section(name).allow("urad_per_count", "sign", "zero_counts") for name in JOINT_NAMES]
    angles_per_count = _coupling(file) * [_signed_scale(row) for row in rows]
    return Calibration(
        angles_per_count=angles_per_count,
        counts_per_angle=np.linalg.inv(angles_per_count).astype(float),
        zero_counts=np.array([row.number("zero_counts", low=-(2.0**31), high=2.0**31) for row in rows]),
        speed_scale=file.number("speed_scale", _DEFAULT_SPEED_SCALE, low=0.01, high=1.0),
        hal_file=_hal_file(file, path.absolute().parent),
    )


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


def _hal_file(file: Section, directory: Path) -> Path | None:
    if "hal_file" not in file:
        return None
    path = directory / file.text("hal_file")
    if not path.is_file():
        raise file.error(f"there is no file {path}", "hal_file")
    return path
