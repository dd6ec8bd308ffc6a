"""Our component in the HAL: one pin on each of the signals that servo.hal names `puma560.*`."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

from puma560_common.errors import MissingDependency, Refused
from puma560_common.locks import claim
from puma560_hw_interface.backends.linuxcnc.session import hal_is_running
from puma560_hw_interface.component import JOINT_COUNT

_DEBIAN_MODULES = "/usr/lib/python3/dist-packages"
_PREFIX = "puma560-"


def joint_pins(name: str) -> list[str]:
    return [f"j{number}.{name}" for number in range(1, JOINT_COUNT + 1)]


def import_hal() -> ModuleType:
    """LinuxCNC's module, which a virtual environment does not see. Nothing else may come from beside it."""
    on_terminate = signal.getsignal(signal.SIGTERM)
    sys.path.append(_DEBIAN_MODULES)
    try:
        import hal
    except ImportError as error:
        raise MissingDependency(
            f"the hardware 'linuxcnc' needs LinuxCNC's module 'hal', built for this Python {sys.version.split()[0]} "
            f"({error}); run: apt install linuxcnc-uspace"
        ) from error
    finally:
        sys.path.pop()
    if signal.getsignal(signal.SIGTERM) is not on_terminate:
        signal.signal(signal.SIGTERM, on_terminate)  # the import took it over, and we need it to brake
    return hal


@contextmanager
def connect() -> Iterator[Any]:
    """Join the running HAL. Yields the component, whose pins are read and written as `component[name]`."""
    hal = import_hal()
    with claim("hal-client", "another controller is already connected to the HAL"):
        if not hal_is_running():
            raise Refused("no LinuxCNC HAL is running: start yours, or name it as hal_file in the calibration")
        component = hal.component(f"{_PREFIX}{os.getpid()}")  # a killed controller's component keeps its name
        try:
            _release_dead_pins(hal)
            _add_pins(hal, component)
            yield component
        finally:
            component.exit()


def _release_dead_pins(hal: ModuleType) -> None:
    """A signal takes one writer. We hold the lock, so any pins like ours are those of a controller that was killed."""
    for pin in hal.get_info_pins():
        if pin["NAME"].startswith(_PREFIX):
            hal.disconnect(pin["NAME"])


def _add_pins(hal: ModuleType, component: Any) -> None:
    outputs = [name for kind in ("command", "min", "max", "maxv", "maxa") for name in joint_pins(kind)]
    pins = (
        (["enable", "heartbeat"], hal.HAL_BIT, hal.HAL_OUT),
        (["enabled", "stop-input"], hal.HAL_BIT, hal.HAL_IN),
        (["clock", *joint_pins("feedback")], hal.HAL_FLOAT, hal.HAL_IN),
        (outputs, hal.HAL_FLOAT, hal.HAL_OUT),
    )
    for names, kind, direction in pins:
        for name in names:
            component.newpin(name, kind, direction)
    component.ready()
    signals = {entry["NAME"] for entry in hal.get_info_signals()}
    for names, _, _ in pins:
        for name in names:
            if f"puma560.{name}" not in signals:
                raise Refused(f"the running HAL has no signal puma560.{name}; does its file source servo.hal?")
            if hal.connect(f"{component.getprefix()}.{name}", f"puma560.{name}"):
                raise Refused(f"the HAL's signal puma560.{name} has another type, or already has a writer")
