"""Makes a homing table from what the HAL shows while a referenced arm is swept, one motor at a time."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from puma560_common.errors import InputError, Refused
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.backends.linuxcnc.calibration import Calibration
from puma560_hw_interface.backends.linuxcnc.homing.encoders import EncoderPins
from puma560_hw_interface.backends.linuxcnc.homing_table import MIN_READINGS, HomingTable, Potentiometer
from puma560_hw_interface.backends.linuxcnc.pins import FEEDBACK, HOMING, connect
from puma560_hw_interface.joints import JOINT_COUNT

_INSIDE = np.radians(0.5)  # of each range, for a sweep
_STEP = 0.5  # motor turns between a table's readings
_FLAT = 0.3  # of the usual change between two readings; a potentiometer's ends can be too flat to tell turns apart
_REVERSAL = 5.0  # counts
_SAME_INDEX = 1.0  # count


def sweep_ends(model: Model, calibration: Calibration, start: FloatArray, motor: int, reach: float) -> list[FloatArray]:
    """The two poses, within `reach` of `start`, at which `motor` has turned furthest. On the wrist, others help it."""
    ways = np.sign(np.round(calibration.counts_per_angle[motor], 6))
    lower, upper = np.minimum(model.lower + _INSIDE, start), np.maximum(model.upper - _INSIDE, start)
    return [np.clip(start + side * ways * reach, lower, upper) for side in (1.0, -1.0)]


@contextlib.contextmanager
def recording(calibration: Calibration) -> Iterator[Recorder]:
    """Beside the controller, on the machine that runs the HAL."""
    if not calibration.homing:
        raise InputError("the calibration has no homing keys; see arm.yaml")
    with connect((FEEDBACK, *HOMING), controls=False) as pins:
        encoders = EncoderPins(pins)
        if (offsets := encoders.stored_offsets(calibration.homing.fingerprint)) is None:
            raise Refused("the arm is not referenced under this calibration; run 'puma560 home --marks'")
        try:
            yield Recorder(encoders, offsets, calibration.homing.counts_per_index)
        finally:
            encoders.await_indexes([False] * JOINT_COUNT)


class Recorder:
    """Call `sample` every few milliseconds while a motor goes to both ends and back, which cancels any lag."""

    def __init__(self, encoders: EncoderPins, offsets: FloatArray, turns: FloatArray) -> None:
        self._encoders, self._offsets, self._turns = encoders, offsets, turns
        self._samples: list[list[tuple[float, float]]] = [[] for _ in turns]
        self._indexes: list[list[float]] = [[] for _ in turns]
        self._armed_at: float | None = None

    def sample(self, motor: int) -> None:
        encoders, samples = self._encoders, self._samples[motor]
        index = encoders.latched()[motor] + self._offsets[motor]  # first, or it could lie beyond the count
        count = encoders.counts()[motor] + self._offsets[motor]
        samples.append((count, encoders.potentiometers()[motor]))
        if len(samples) == 1 or self._armed_at is None:
            self._armed_at = count
            encoders.await_indexes(np.arange(JOINT_COUNT) == motor)
        elif not np.isnan(index):
            if self._armed_at + _REVERSAL < index <= count:  # met with the counts rising, as homing does
                self._indexes[motor].append(index)
            self._armed_at = None

    def index(self, motor: int) -> float:
        """The count at an index of that motor. Raises `Refused` unless all that were seen are whole turns apart."""
        indexes, turn = np.unique(self._indexes[motor]), self._turns[motor]
        gaps = np.diff(indexes)[np.diff(indexes) > _SAME_INDEX]
        if not len(gaps):
            raise Refused(f"{JOINT_NAMES[motor]}: fewer than two index pulses came; sweep further, or check the wire")
        slips = (indexes - indexes[0] + turn / 2.0) % turn - turn / 2.0
        if np.ptp(slips) > _SAME_INDEX or gaps.min() > 1.5 * turn:  # a busy computer may miss some
            raise Refused(
                f"{JOINT_NAMES[motor]}: its indexes came {gaps.min():.0f} to {gaps.max():.0f} counts apart, and "
                f"counts_per_index is {turn:g}. Correct that and urad_per_count, or find where counts are lost"
            )
        return float(np.round(indexes[0] + np.median(slips)) % turn)

    def potentiometer(self, motor: int) -> Potentiometer:
        counts, readings = np.transpose(self._samples[motor])
        steps = int(np.ceil(np.ptp(counts) / (_STEP * self._turns[motor])))
        step = float(np.ceil(np.ptp(counts) / max(steps, 1)))
        places = counts.min() + step * np.arange(steps + 1)
        means = np.array([_reading_at(place, step, counts, readings) for place in places])
        changes = np.diff(means) * np.sign(means[-1] - means[0])
        flat = _FLAT * float(np.median(np.abs(changes)))
        steep = np.flatnonzero(changes > flat)
        if len(steep) < max(MIN_READINGS - 1, steps / 2) or np.ptp(steep) >= len(steep) or changes.min() < -flat:
            raise Refused(
                f"{JOINT_NAMES[motor]}: its potentiometer does not rise or fall steadily; it read from "
                f"{readings.min():.5g} to {readings.max():.5g}. Check its wire, or pass --no-potentiometers"
            )
        return Potentiometer(float(places[steep[0]]), step, means[steep[0] : steep[-1] + 2])

    def table(self, potentiometers: bool) -> HomingTable:
        motors = range(JOINT_COUNT)
        pots = [self.potentiometer(motor) for motor in motors] if potentiometers else []
        return HomingTable(np.array([self.index(motor) for motor in motors]), pots)


def _reading_at(place: float, step: float, counts: FloatArray, readings: FloatArray) -> float:
    """By a line through the samples near it, which holds at the table's ends too. NaN if there are too few."""
    near = np.abs(counts - place) <= step
    if np.count_nonzero(near) < 3 or np.ptp(counts[near]) < step / 4.0:
        return np.nan
    return float(np.polyfit(counts[near] - place, readings[near], 1)[1])
