"""Homing: guess the pose, turn each motor once and back, latch its index, and decide which index that was."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Generator, Iterator

import numpy as np

from puma560_common.errors import Refused
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, Model
from puma560_hw_interface.backends.linuxcnc.calibration import Calibration, HomingKeys, out_of_range
from puma560_hw_interface.backends.linuxcnc.homing.encoders import Encoders
from puma560_hw_interface.backends.linuxcnc.homing.identify import coarse_offset, exact_offset
from puma560_hw_interface.backends.linuxcnc.homing_table import HomingTable
from puma560_hw_interface.hardware.homing import Mover, Search
from puma560_hw_interface.joints import JOINT_COUNT

_TRAVEL = 1.1  # motor turns
_PAUSE = 0.1  # s
# Each motor's way, as a factor of that towards the middle of its range. The fewest exceptions come first.
_WAYS = np.array(sorted(itertools.product((1.0, -1.0), repeat=JOINT_COUNT), key=sum, reverse=True))


class IndexReference:
    """The `Reference` of an arm behind the HAL."""

    def __init__(self, model: Model, calibration: Calibration, keys: HomingKeys) -> None:
        self._model, self._calibration, self._keys = model, calibration, keys
        self._turns = keys.counts_per_index
        self.encoders: Encoders | None = None  # while the HAL is connected

    @property
    def known(self) -> bool:
        return self.encoders is not None and self.encoders.referenced

    def search(self, mover: Mover, at_marks: bool) -> Search:
        encoders, table = self.encoders, self._keys.table
        assert encoders
        if not (at_marks or (table and table.potentiometers)):
            raise Refused("the calibration has no table of potentiometers; jog the arm to its marks and home there")
        readings = []
        for _ in mover.wait(_PAUSE):
            readings.append(encoders.potentiometers())
            yield None
        was_referenced = encoders.referenced
        if table and not at_marks:
            offsets = _read_table(table, np.mean(readings, axis=0)) - encoders.counts()
        else:
            offsets = np.round(self._calibration.to_counts(self._keys.marks.tolist()) - encoders.counts())
        found = "Referenced at the marks, as exactly as the arm stood on them."
        if table:
            way = self._choose_way(encoders.counts() + offsets, mover, None if at_marks else table)
            encoders.forget()
            samples, latched = yield from self._turn_and_return(encoders, mover, way)
            offsets, found = self._identify(table, offsets if at_marks else None, samples, latched)
        if stray := out_of_range(self._model, self._calibration.to_angles((encoders.counts() + offsets).tolist())):
            raise Refused(stray)
        change = offsets - encoders.offsets
        encoders.adopt(offsets)
        yield self._calibration.angles_per_count @ change
        yield from mover.wait(_PAUSE)  # whoever hears that the arm is ready has heard its new angles by then
        encoders.confirm()
        return found + _describe_change(change) * was_referenced

    def _choose_way(self, counts: FloatArray, mover: Mover, table: HomingTable | None) -> FloatArray:
        """The counts by which each motor is to turn, so that the arm stays in range and hits nothing that is known."""
        model, per_count = self._model, self._calibration.angles_per_count
        start = np.array(self._calibration.to_angles(counts.tolist()))
        lower, upper = np.minimum(model.lower, start), np.maximum(model.upper, start)
        middle = self._calibration.to_counts(((model.lower + model.upper) / 2.0).tolist())
        pots = table.potentiometers if table else ()
        for way in _WAYS * np.copysign(_TRAVEL * self._turns, middle - counts):
            end = start + per_count @ way
            in_table = all(pot.first < count < pot.last for pot, count in zip(pots, counts + way, strict=False))
            if in_table and np.all((lower <= end) & (end <= upper)) and mover.is_clear(start, end):
                return way
        raise Refused("there is no room to turn each motor once; jog the arm into the open")

    def _turn_and_return(
        self, encoders: Encoders, mover: Mover, way: FloatArray
    ) -> Generator[None, None, tuple[FloatArray, FloatArray]]:
        """An index pulse is several counts wide, so each is latched on the leg on which the counts rise."""
        samples, latched = [], np.full(JOINT_COUNT, np.nan)
        try:
            for leg in (way, -way):
                encoders.await_indexes(leg > 0.0)
                for _ in itertools.chain(mover.go(self._calibration.angles_per_count @ leg), mover.wait(_PAUSE)):
                    samples.append((encoders.counts(), encoders.potentiometers()))
                    yield
                latched = np.where(leg > 0.0, encoders.latched(), latched)
        finally:
            encoders.await_indexes(np.zeros(JOINT_COUNT, bool))
        return np.transpose(samples), latched

    def _identify(
        self, table: HomingTable, by_marks: FloatArray | None, samples: FloatArray, latched: FloatArray
    ) -> tuple[FloatArray, str]:
        source = "potentiometer" if by_marks is None else "mark"
        offsets, misses = np.zeros((2, JOINT_COUNT))
        for joint, (turn, (counts, readings)) in enumerate(zip(self._turns, samples, strict=True)):
            with _blaming(joint):
                if np.isnan(latched[joint]):
                    raise Refused("no index pulse came in a whole turn of its motor")
                if by_marks is None:
                    coarse = coarse_offset(table.potentiometers[joint], counts, readings, turn)
                else:
                    coarse = by_marks[joint]
                offsets[joint], misses[joint] = exact_offset(coarse, latched[joint], table.indexes[joint], turn, source)
        worst = f"{JOINT_NAMES[misses.argmax()]}'s, by {misses.max():.2f} of a motor turn"
        return offsets, f"Referenced at the indexes. The {source} that was furthest off was {worst}."


def _read_table(table: HomingTable, readings: FloatArray) -> FloatArray:
    for joint, (pot, reading) in enumerate(zip(table.potentiometers, readings, strict=True)):
        low, high = sorted(pot.readings[[0, -1]])
        if not low < reading < high:
            raise Refused(
                f"{JOINT_NAMES[joint]}: its potentiometer reads {reading:.5g}, and the table goes from {low:.5g} to "
                f"{high:.5g}; jog the joint towards the middle of its range, or check the wire"
            )
    return table.to_counts(readings)


def _describe_change(change: FloatArray) -> str:
    moved = [f"{name} by {counts:.0f}" for name, counts in zip(JOINT_NAMES, change, strict=True) if abs(counts) > 1.0]
    return f" That changed the counts of {', '.join(moved)}." if moved else " That is as it was."


@contextlib.contextmanager
def _blaming(joint: int) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise Refused(f"{JOINT_NAMES[joint]}: {refusal}") from None
