"""The measured motion of one job."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishcut_task.board import BoardPoint, Vector, pitch_of
from fishcut_task.simulation.touch import Give
from fishcut_task.state import Contact
from puma560_common.trajectory import FloatArray

_COLUMNS, _BLADE_COLUMNS = "t,q1,q2,q3,q4,q5,q6,x,y,z,along_mm,height_mm,contact,phase", ",across_mm,pitch_deg,force_n"
_ROW, _BLADE_ROW = "%.6f," + "%.7f," * 9 + "%.4f,%.4f,%s,%s", ",%.4f,%.3f,%.2f"


def csv_header(blade: bool) -> str:
    return _COLUMNS + _BLADE_COLUMNS * blade + "\n"


class Sample(NamedTuple):
    time: float  # s since the job began
    joints: tuple[float, ...]
    position: Vector  # of the tip, in base_link
    tip: BoardPoint
    contact: Contact  # as sensed
    phase: str
    force: float
    axis: Vector = (0.0, 0.0, -1.0)  # from the flange to the tip, on the board
    facing: Vector = (-1.0, 0.0, 0.0)
    give: Give = Give()  # of a simulated fish

    def csv_row(self, blade: bool) -> str:
        on_board = (self.tip.along * 1000, self.tip.height * 1000)
        row = _ROW % (self.time, *self.joints, *self.position, *on_board, self.contact.name.lower(), self.phase)
        if blade:
            row += _BLADE_ROW % (self.tip.across * 1000, math.degrees(pitch_of(self.facing)), self.force)
        return row + "\n"


@dataclass(frozen=True, eq=False)
class Trace:
    """Samples by column, in SI units."""

    time: FloatArray
    joints: FloatArray
    along: FloatArray
    across: FloatArray
    height: FloatArray
    contact: NDArray[np.int64]
    phase: NDArray[np.str_]
    force: FloatArray
    axis: FloatArray
    facing: FloatArray
    shift: FloatArray  # (N, 3): what takes the knife into the frame of a simulated fish that has given way
    slip: FloatArray

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> Trace:
        along, across, height = np.array([tuple(sample.tip) for sample in samples], float).reshape(-1, 3).T
        fish, bend = np.array([sample.give[:2] for sample in samples], float).reshape(-1, 2, 3).transpose(1, 0, 2)
        return cls(
            time=np.array([sample.time for sample in samples], float),
            joints=np.array([sample.joints for sample in samples], float).reshape(-1, 6),
            along=along,
            across=across,
            height=height,
            contact=np.array([int(sample.contact) for sample in samples], np.int64),
            phase=np.array([sample.phase for sample in samples], np.str_),
            force=np.array([sample.force for sample in samples], float),
            axis=np.array([sample.axis for sample in samples], float).reshape(-1, 3),
            facing=np.array([sample.facing for sample in samples], float).reshape(-1, 3),
            shift=bend - fish,
            slip=np.array([sample.give.slip for sample in samples], float),
        )
