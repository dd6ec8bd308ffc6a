"""Finding where a curve meets the wrist singularity, and how joint 4 is to get through.

The tool's axis as seen along the forearm (see `damped_wrist`) is a complex number here, and the singularity is 0.
"""

from __future__ import annotations

import cmath
import itertools
import math
from typing import NamedTuple

import numpy as np

from puma560_common.kernels.tuples import Joints
from puma560_common.trajectory import FloatArray
from puma560_kinematics.toolkit import branch_of
from puma560_planner import layout
from puma560_planner.robot import Robot
from puma560_planner.tracing.joint_table import solve_in_passage, survey

# rad. Even with no tolerance, a miss this narrow counts as a crossing: encoder steps alone can make one, and
# following it exactly would stop the tool to turn joint 4 by half a turn.
LEAST_TOLERANCE = 1e-3
ON_SINGULARITY = 1e-4  # sin(q5) under which the wrist can turn in place with the tip all but still

_SURVEY_STEP = 0.02  # m
_DIFFERENCE_STEP = 1e-4  # m
_SAME_HEADING = 0.01  # rad; not worth a turn of the wrist in place
_ENDLESS, _RIGID = 1e3, 1e3  # a passage's reach in metres, and a damping that leaves joint 4 no freedom


class Meeting(NamedTuple):
    """A closest approach to the singularity: where, how near, and the first two derivatives there."""

    s: float
    miss: float
    velocity: complex
    acceleration: complex


class Survey:
    """A coarse look along a tool curve, on the arm branch of `q`."""

    def __init__(self, robot: Robot, curve: FloatArray, q: Joints) -> None:
        self._robot, self._curve, self._q = robot, curve, q
        self._length = float(curve[layout.LENGTH])
        steps = max(math.ceil(self._length / _SURVEY_STEP), 2)
        self._step = self._length / steps
        samples = self._sample(0.0, self._step, steps + 1)
        self._axes = [complex(x, y) for x, y, _ in samples]
        misses = [miss for _, _, miss in samples]
        self.worst_miss = max(misses, key=abs)  # metres out of reach: too far if positive, too near if negative
        self.worst_place = misses.index(self.worst_miss) * self._step

    def passages(self, tolerance: float) -> FloatArray:
        """A passage for each meeting that is within `tolerance`. Wider misses are followed exactly."""
        if (held := self._held_throughout(tolerance)) is not None:
            return held[None]
        meetings = [meeting for meeting in self._meetings(tolerance) if meeting.miss <= tolerance]
        # A passage stops at the curve's end, where the pose must be exact, unless that is itself on the singularity.
        first = -math.inf if abs(self._axes[0]) < ON_SINGULARITY else 0.0
        last = math.inf if abs(self._axes[-1]) < ON_SINGULARITY else self._length
        fences = [first, *((one.s + other.s) / 2.0 for one, other in itertools.pairwise(meetings)), last]
        found = [
            self._widest_passage(meeting, meeting.s - low, high - meeting.s, tolerance)
            for meeting, (low, high) in zip(meetings, itertools.pairwise(fences), strict=False)
            if low < meeting.s < high
        ]
        return np.array([passage for passage in found if passage is not None]).reshape(-1, layout.PASSAGE_WIDTH)

    def crossings(self) -> list[float]:
        """The distances, short of either end, at which the curve is on the singularity."""
        meetings = self._meetings(ON_SINGULARITY)
        return [s for s, miss, _, _ in meetings if miss < ON_SINGULARITY and 1e-6 < s < self._length - 1e-6]

    def narrowest_miss(self, within: float) -> float:
        """How near the curve comes to the singularity between its ends, if that is `within` so much; else infinity."""
        misses = [miss for s, miss, _, _ in self._meetings(within) if miss <= within and 0.0 < s < self._length]
        return min(misses, default=math.inf)

    def _held_throughout(self, tolerance: float) -> FloatArray | None:
        """For a curve that runs along the singularity, where rounding alone would steer joint 4: one that holds it."""
        sizes = [abs(axis) for axis in self._axes]
        if max(sizes[0], sizes[-1]) >= ON_SINGULARITY or max(sizes) > tolerance:
            return None
        passage = np.array([self._length / 2.0, _ENDLESS, _ENDLESS, self._q[3], 0.0, _RIGID])
        return passage if self._worst_error(passage) <= 0.98 * tolerance else None

    def _meetings(self, tolerance: float) -> list[Meeting]:
        axes, meetings = self._axes, []
        for index, axis in enumerate(axes):
            before, after = axes[max(index - 1, 0)], axes[min(index + 1, len(axes) - 1)]
            lowest = (index == 0 or abs(axis) < abs(before) - 1e-9) and abs(axis) <= abs(after) + 1e-9
            if lowest and abs(axis) <= tolerance + max(abs(axis - before), abs(after - axis)):
                meetings.append(self._closest_approach(index * self._step))
        return meetings

    def _closest_approach(self, s: float) -> Meeting:
        """Gauss-Newton from a sample that is nearer than its neighbours."""
        low, high = max(s - self._step, 0.0), min(s + self._step, self._length)
        for _ in range(12):
            axis, velocity, acceleration = self._derivatives(s)
            curvature = abs(velocity) ** 2 + max((axis.conjugate() * acceleration).real, 0.0)
            closer = min(max(s - (axis.conjugate() * velocity).real / (curvature + 1e-12), low), high)
            if abs(closer - s) < 1e-10:
                break
            s = closer
        return Meeting(s, abs(axis), velocity, acceleration)

    def _derivatives(self, s: float) -> tuple[complex, complex, complex]:
        step = _DIFFERENCE_STEP
        before, axis, after = (complex(x, y) for x, y, _ in self._sample(s - step, step, 3))
        return axis, (after - before) / (2.0 * step), (after - 2.0 * axis + before) / step**2

    def _widest_passage(self, meeting: Meeting, before: float, after: float, tolerance: float) -> FloatArray | None:
        """Joint 4 accelerates as miss / damping³, which sets the damping. Narrow that until the error is allowed."""
        heading, heading_rate = self._heading(meeting)
        damping = min(max(2.0 * meeting.miss ** (1.0 / 3.0), 0.01), 0.8)
        # Close to the curve's end there is little room for the damping to fade in.
        if (room := min(before, after)) < math.inf:
            away = room * abs(meeting.velocity) + room * room * abs(meeting.acceleration) / 2.0
            damping = min(damping, 8.0 * math.hypot(meeting.miss, away))
        for _ in range(10):
            reach = min(
                damping / (abs(meeting.velocity) + 1e-9), math.sqrt(2.0 * damping / (abs(meeting.acceleration) + 1e-9))
            )
            passage = np.array([meeting.s, min(reach, before), min(reach, after), heading, heading_rate, damping])
            if self._worst_error(passage) <= 0.98 * tolerance:
                return passage
            damping *= 0.6
        return None

    def _heading(self, meeting: Meeting) -> tuple[float, float]:
        """Joint 4's angle at the meeting, to within half turns, and its slope: the limits that exact IK would have."""
        velocity, acceleration, q4 = meeting.velocity, meeting.acceleration, self._q[3]
        if abs(velocity) > 1e-3 * abs(acceleration) + 1e-7:
            heading, rate = cmath.phase(velocity), (acceleration / velocity).imag / 2.0
        else:  # the curve only touches the singularity, or runs along it
            heading, rate = cmath.phase(acceleration) if abs(acceleration) > 1e-4 else q4, 0.0
        at_start = meeting.s * abs(velocity) < ON_SINGULARITY and abs(self._axes[0]) < ON_SINGULARITY
        return (q4 if at_start and abs(math.remainder(heading - q4, math.pi)) < _SAME_HEADING else heading), rate

    def _worst_error(self, passage: FloatArray) -> float:
        centre, before, after = passage[: layout.HEADING].tolist()
        low, high = max(centre - before, 0.0), min(centre + after, self._length)
        places = [centre + (end - centre) * step / 8 for end in (low, high) for step in range(9)]
        packed, branch = self._robot.packed, branch_of(self._robot.packed, self._q)
        return max(solve_in_passage(packed, self._curve, passage, branch, s, self._q)[2] for s in places)

    def _sample(self, begin: float, step: float, count: int) -> list[list[float]]:
        samples = np.empty((count, 3))
        survey(self._robot.packed, self._curve, self._q, begin, step, samples)
        return samples.tolist()
