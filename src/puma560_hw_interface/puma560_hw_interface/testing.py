"""For tests that run the controller or need LinuxCNC, here and in the packages above."""

from __future__ import annotations

import time

import pytest

from puma560_common.errors import MissingDependency, Refused
from puma560_common.process.locks import claim
from puma560_hw_interface.backends.linuxcnc.pins import import_hal
from puma560_hw_interface.backends.linuxcnc.session import hal_is_running

# The controller's parameters, such that a busy computer causes no fault of its own. They are not for a real arm.
PATIENT = {"overrun_timeout": 2.0, "feedback_timeout": 1.0, "following_lag": 0.5}


def require_linuxcnc(patience: float = 120.0) -> None:
    """Skip the test unless it can start a HAL. Somebody else's is waited for, and never ended."""
    try:
        import_hal()
    except MissingDependency as missing:
        pytest.skip(str(missing))
    deadline = time.monotonic() + patience
    while hal_is_busy():
        if time.monotonic() > deadline:
            pytest.skip("another LinuxCNC HAL is running, and a machine can run only one")
        time.sleep(0.1)


def hal_is_busy() -> bool:
    """Whether a HAL is running, starting or being ended."""
    try:
        with claim("hal-session", ""):
            return hal_is_running()
    except Refused:
        return True
