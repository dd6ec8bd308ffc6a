"""The measured motion of one job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishcut_task.board import BoardPoint, Vector
from fishcut_task.state import Contact
from puma560_common.trajectory import FloatArray

CSV_HEADER = "t,q1,q2,q3,q4,q5,q6,x,y,z,along_mm,height_mm,contact,phase\n"
_CSV_ROW = "%.6f," + "%.7f," * 9 + "%.4f,%.4f,%s,%s\n"


class Sample(NamedTuple):
    time: float  # s since the job began
    joints: tuple[float, ...]
    position: Vector  # of the tip, in base_link
    tip: BoardPoint
    contact: Contact  # as sensed
    phase: str
    force: float

    def csv_row(self) -> str:
        on_board = (self.tip.along * 1000, self.tip.height * 1000)
        return _CSV_ROW % (self.time, *self.joints, *self.position, *on_board, self.contact.name.lower(), self.phase)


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

    @classmethod
    def of(cls, samples: Sequence[Sample]) -> Trace:
        along, across, height = np.array([tuple(sample.tip) for sample in samples], float).reshape(-1, 3).T
        return cls(
            time=np.array([sample.time for sample in samples], float),
            joints=np.array([sample.joints for sample in samples], float).reshape(-1, 6),
            along=along,
            across=across,
            height=height,
            contact=np.array([int(sample.contact) for sample in samples], np.int64),
            phase=np.array([sample.phase for sample in samples], np.str_),
            force=np.array([sample.force for sample in samples], float),
        )
