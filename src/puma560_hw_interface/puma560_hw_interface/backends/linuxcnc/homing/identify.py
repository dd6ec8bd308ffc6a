"""Which index was it? An *offset* is what must be added to a motor's raw count to give its true count."""

from __future__ import annotations

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray
from puma560_hw_interface.backends.linuxcnc.homing_table import Potentiometer

# All in motor turns. A coarse angle must be wrong by three quarters of a turn before a wrong index is taken.
_NEAR_AN_INDEX = 0.25
_DRIFT = 0.3  # between the first and the last third of the way; a stuck potentiometer shows 0.73
_SCATTER = 0.4


def coarse_offset(pot: Potentiometer, counts: FloatArray, readings: FloatArray, turn: float) -> float:
    """From readings along a turn of the motor, over which the potentiometer must be seen to follow the encoder."""
    offsets = (pot.to_counts(readings) - counts) / turn
    thirds = np.digitize(counts, np.linspace(counts.min(), counts.max(), 4)[1:3])
    if not (drift := abs(offsets[thirds == 0].mean() - offsets[thirds == 2].mean())) <= _DRIFT:
        raise Refused(f"its potentiometer does not follow its encoder: they drift apart by {drift:.2f} of a motor turn")
    if not (scatter := offsets.std()) <= _SCATTER:
        raise Refused(f"its potentiometer is too noisy: {scatter:.2f} of a motor turn rms")
    return float(offsets.mean()) * turn


def exact_offset(coarse: float, latched: float, index: float, turn: float, source: str) -> tuple[float, float]:
    """The offset that makes the `latched` count an index, and by how much of a turn the `coarse` one missed it."""
    turns = (latched + coarse - index) / turn
    if (miss := abs(turns - round(turns))) > _NEAR_AN_INDEX:
        raise Refused(
            f"its {source} puts it between two indexes, {miss:.2f} of a motor turn from the nearer; "
            f"{_NEAR_AN_INDEX} is allowed"
        )
    return index + round(turns) * turn - latched, miss
