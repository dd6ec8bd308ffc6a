"""The encoders' side of the HAL, and the reference. That is kept in the HAL, so it lasts just as long as the counts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from puma560_common.trajectory import FloatArray
from puma560_hw_interface.backends.linuxcnc.calibration import HomingKeys
from puma560_hw_interface.backends.linuxcnc.pins import joint_pins

_COUNTS, _POTS, _OFFSETS = joint_pins("feedback"), joint_pins("potentiometer"), joint_pins("offset")
_INDEXES, _AWAITED = joint_pins("index"), joint_pins("index-enable")


class EncoderPins:
    def __init__(self, pins: Any) -> None:
        self._pins = pins

    def counts(self) -> FloatArray:
        """From an arbitrary start, which holds for as long as the card's driver is loaded."""
        return self._read(_COUNTS)

    def potentiometers(self) -> FloatArray:
        return self._read(_POTS)

    def await_indexes(self, motors: Iterable[bool]) -> None:
        for name, wanted in zip(_AWAITED, motors, strict=True):
            self._pins[name] = bool(wanted)

    def latched(self) -> FloatArray:
        """The counts at the last indexes; NaN for one that is still awaited."""
        return np.where(self._read(_AWAITED), np.nan, self._read(_INDEXES))

    def stored_offsets(self, key: int) -> FloatArray | None:
        """None unless the arm has been referenced, under the calibration that has this `key`."""
        return self._read(_OFFSETS) if self._pins["referenced"] and self._pins["reference-key"] == key else None

    def _read(self, names: list[str]) -> FloatArray:
        return np.array([self._pins[name] for name in names], float)


class Encoders(EncoderPins):
    """For the controller. `on_change` follows each change of `offsets` or `referenced`."""

    def __init__(self, pins: Any, keys: HomingKeys, on_change: Callable[[], None]) -> None:
        super().__init__(pins)
        self._key, self._on_change = keys.fingerprint, on_change
        stored = self.stored_offsets(self._key)
        self.referenced = pins["referenced"] = stored is not None
        self.offsets = np.zeros(len(_COUNTS)) if stored is None else stored
        if stored is None and keys.table and keys.table.potentiometers:  # a better guess for those who watch
            self.offsets = np.round(keys.table.to_counts(self.potentiometers()) - self.counts())

    def is_lost(self) -> bool:
        """Whether the HAL has dropped the reference."""
        return self.referenced and not self._pins["referenced"]

    def forget(self) -> None:
        self.referenced = self._pins["referenced"] = False
        self._on_change()

    def adopt(self, offsets: FloatArray) -> None:
        self.offsets = offsets
        self.forget()

    def confirm(self) -> None:
        for name, offset in zip(_OFFSETS, self.offsets.tolist(), strict=True):
            self._pins[name] = offset
        self._pins["reference-key"] = float(self._key)
        self.referenced = self._pins["referenced"] = True
        self._on_change()
