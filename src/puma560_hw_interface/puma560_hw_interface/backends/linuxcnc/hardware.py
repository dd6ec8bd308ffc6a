"""Commands, feedback, enable and a heartbeat across HAL pins. The HAL closes the position loops at 1 kHz.

Tested against LinuxCNC over simulated motors; not yet tried on a physical arm.
"""

from __future__ import annotations

import time
from contextlib import ExitStack
from typing import Any

from puma560_common.errors import Refused
from puma560_description import JOINT_NAMES
from puma560_hw_interface.backends.linuxcnc.calibration import load_calibration
from puma560_hw_interface.backends.linuxcnc.pins import connect, import_hal, joint_pins
from puma560_hw_interface.backends.linuxcnc.session import hal_session
from puma560_hw_interface.component import Fault, HardwareComponent, HardwareInfo
from puma560_hw_interface.settings import Settings

_COMMANDS, _FEEDBACKS = joint_pins("command"), joint_pins("feedback")
_HANDSHAKE = 0.005  # s of the HAL's time in which a change has passed through its enable chain
_HANDSHAKE_TIMEOUT = 2.0  # s
_RANGE_MARGIN = 0.05  # rad; an arm that reads further out of range than this is not calibrated
_HEADROOM = 1.25  # of limit3 over the speed and acceleration that commands may have, so that it can catch up


class LinuxCncHardware(HardwareComponent):
    needs_explicit_model = True

    def __init__(self, info: HardwareInfo, options: Settings) -> None:
        super().__init__(info, options)
        self._calibration = load_calibration(info.calibration, info.model)
        self.speed_scale = self._calibration.speed_scale
        self._resources = ExitStack()
        self._pins: Any = None
        self._read_clock = self._heartbeat_clock = -1.0

    def configure(self) -> None:
        import_hal()  # before anything is started
        if self._calibration.hal_file:
            self._resources.enter_context(hal_session(self._calibration.hal_file))
        self._pins = self._resources.enter_context(connect())
        self.deactivate()
        self._set_limits()
        self._wait_for_hal()

    def activate(self, now: float) -> None:
        self._check_calibrated()
        self._write_command()
        self._wait_for_hal()  # with enable low, limit3 takes the command as its start
        self._pins["enable"] = True
        self._wait_for_hal()
        self._check_enabled()

    def deactivate(self) -> None:
        self._pins["enable"] = False

    def cleanup(self) -> None:
        self._resources.close()

    def read(self, now: float) -> float | None:
        pins = self._pins
        previous, self._read_clock = self._read_clock, pins["clock"]
        if self._read_clock == previous:
            return None
        self.state["position"] = self._calibration.to_angles([pins[name] for name in _FEEDBACKS])
        return now

    def write(self, now: float) -> None:
        self._check_enabled()
        self._write_command()
        # Two toggles within one cycle of the HAL would look like none.
        previous, self._heartbeat_clock = self._heartbeat_clock, self._pins["clock"]
        if self._heartbeat_clock != previous:
            self._pins["heartbeat"] = not self._pins["heartbeat"]

    def _write_command(self) -> None:
        for name, counts in zip(_COMMANDS, self._calibration.to_counts(self.command["position"]), strict=True):
            self._pins[name] = counts

    def _set_limits(self) -> None:
        model, calibration = self.info.model, self._calibration
        centre = calibration.to_counts(((model.lower + model.upper) / 2).tolist())
        reach = calibration.largest_counts((model.upper - model.lower) / 2 + _RANGE_MARGIN)
        for kind, values in (
            ("min", centre - reach),
            ("max", centre + reach),
            ("maxv", calibration.largest_counts(model.max_velocity * self.speed_scale * _HEADROOM)),
            ("maxa", calibration.largest_counts(model.max_acceleration * _HEADROOM)),
        ):
            for name, value in zip(joint_pins(kind), values.tolist(), strict=True):
                self._pins[name] = value

    def _check_calibrated(self) -> None:
        model = self.info.model
        for name, angle, lower, upper in zip(
            JOINT_NAMES, self.command["position"], model.lower, model.upper, strict=True
        ):
            if not lower - _RANGE_MARGIN <= angle <= upper + _RANGE_MARGIN:
                raise Fault("not_calibrated", f"{name} reads {angle:.3f} rad, outside its range; check zero_counts")

    def _check_enabled(self) -> None:
        if self._pins["stop-input"]:
            raise Fault("emergency_stop", "the stop circuit wired to the HAL is open")
        if not self._pins["enabled"]:
            raise Fault("drives_disabled", "the HAL switched the drives off: its watchdog or its stop input tripped")

    def _wait_for_hal(self) -> None:
        until, deadline = self._pins["clock"] + _HANDSHAKE, time.monotonic() + _HANDSHAKE_TIMEOUT
        while self._pins["clock"] < until:
            if time.monotonic() > deadline:
                raise Refused("the HAL's servo thread is not running; does its file end with 'start'?")
            time.sleep(0.001)
