"""Where a flat blade's edge went, in the fish's own frame, and how it went there."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishcut_task.results.trace import Trace
from fishcut_task.simulation.blade_tissue import LEAST_ACROSS
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.skeleton import Skeleton
from puma560_common.trajectory import FloatArray

BROADSIDE_FROM = math.radians(25.0)
_HEADING_OVER = 0.001  # m of travel; over less, the encoders' steps set the direction


@dataclass(frozen=True, eq=False)
class Sweep:
    """For each sample, the edge as a line: where it crosses the mid-line, how it slants, and how far it reaches."""

    fish: Fish
    along: FloatArray
    height: FloatArray
    slant: FloatArray  # along, for each metre across
    tilt: FloatArray  # up, for each metre across
    reach: FloatArray  # (N, 2): from and to, across; NaN where the blade does not lie across the fish

    @classmethod
    def of(cls, trace: Trace, fish: Fish, edge_length: float) -> Sweep:
        on_board = np.array([trace.along, trace.across, trace.height]) + trace.shift.T
        tip, heel = (
            np.array([*fish.from_board(x, y), z]) for x, y, z in (on_board, on_board - edge_length * trace.axis.T)
        )
        run = tip - heel
        across = np.abs(run[1]) >= LEAST_ACROSS * edge_length
        slant, tilt = run[[0, 2]] / np.where(across, run[1], np.inf)
        reach = np.where(across[:, None], np.sort(np.column_stack([heel[1], tip[1]])), np.nan)
        return cls(fish, tip[0] - slant * tip[1], tip[2] - tilt * tip[1], slant, tilt, reach)

    def in_flesh(self) -> NDArray[np.bool_]:
        near, far = self.engaged().T
        return far > near

    def engaged(self) -> FloatArray:
        """(N, 2): from and to, across, the part of the edge that is in the fish. Where none is, `to` is no greater."""
        skin = self.fish.skin_at(self.along)
        half = self.fish.width_at(self.along) * np.sqrt(np.maximum(self.height * (skin - self.height), 0.0))
        half /= np.maximum(skin, 1e-9)
        return np.column_stack([np.maximum(self.reach[:, 0], -half), np.minimum(self.reach[:, 1], half)])

    def bone_penetration(self, facing: FloatArray, width: float) -> float:
        """Metres by which a blade's edge, flat or back went into the undisturbed bone at most, along its normal."""
        skeleton, deepest = Skeleton(self.fish), 0.0
        for behind in (0.0, width / 2, width):
            places = self.along - behind * facing[:, 0], self.height - behind * facing[:, 2]
            samples = np.column_stack([*places, self.slant, self.reach])[self.in_flesh()]
            for along, height, slant, near, far in samples.tolist():
                if (dent := skeleton.dent(along, height, slant)) and near <= dent.across <= far:
                    deepest = max(deepest, dent.depth)
        return deepest


def broadside_share(trace: Trace, in_flesh: NDArray[np.bool_]) -> float:
    """Of the blade's travel in flesh, the share that is over 25° off its plane."""
    tips = np.column_stack([trace.along, trace.across, trace.height]) + trace.shift
    marks = [0] if len(tips) else []
    points = tips.tolist()
    for index, point in enumerate(points):
        if math.dist(point, points[marks[-1]]) >= _HEADING_OVER:
            marks.append(index)
    steps, ends = np.diff(tips[marks], axis=0), marks[1:]
    lengths = np.linalg.norm(steps, axis=1)
    off_plane = np.abs(np.sum(steps * np.cross(trace.axis[ends], trace.facing[ends]), axis=1))
    counted = in_flesh[ends]
    broadside = counted & (off_plane > math.sin(BROADSIDE_FROM) * lengths)
    return float(lengths[broadside].sum() / lengths[counted].sum()) if counted.any() else 0.0
