"""How much later than the joints a sensor's readings are, beyond what their stamps say.

Many drivers stamp a reading when it arrives. Pressing on bone shows the rest: the force is a straight line in the
depth, also while the edge slows and stops, only if the two are in step.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

LONGEST_DELAY = 0.025  # s
_STEP = 0.001  # s
_CLEARLY_BETTER = 0.3  # of the squared misfit without a delay
_LEAST_READINGS = 6


class Delay(NamedTuple):
    seconds: float
    stiffness: float  # N/m, with that delay


def hidden_delay(times: Sequence[float], forces: Sequence[float], height_at: Callable[[float], float]) -> Delay | None:
    """From the readings of a press that ended at rest. None if they show no delay."""
    force = np.array(forces)
    light = np.flatnonzero(force < 0.3 * force[-1])
    first = light[-1] + 1 if len(light) else 0
    if len(force) - first < _LEAST_READINGS:
        return None
    fits = []
    for delay in np.arange(0.0, LONGEST_DELAY, _STEP).tolist():
        depth = -np.array([height_at(time - delay) for time in times[first:]])
        depth, rise = depth - depth.mean(), force[first:] - force[first:].mean()
        stiffness = float(depth @ rise / max(depth @ depth, 1e-12))
        fits.append((float(np.sum((rise - stiffness * depth) ** 2)), Delay(delay, stiffness)))
    misfit, best = min(fits)
    return best if misfit < _CLEARLY_BETTER * fits[0][0] else None
