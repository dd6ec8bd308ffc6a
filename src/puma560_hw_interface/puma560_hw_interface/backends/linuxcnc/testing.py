"""For tests that need LinuxCNC, here and in the packages above."""

from __future__ import annotations

import pytest

from puma560_common.errors import MissingDependency, Refused
from puma560_common.process.locks import claim
from puma560_common.process.waiting import sleep_until
from puma560_hw_interface.backends.linuxcnc.pins import import_hal
from puma560_hw_interface.backends.linuxcnc.session import hal_is_running


def require_linuxcnc(patience: float = 120.0) -> None:
    """Skip the test unless it can start a HAL. Somebody else's is waited for, and never ended."""
    try:
        import_hal()
    except MissingDependency as missing:
        pytest.skip(str(missing))
    if not sleep_until(lambda: not hal_is_busy(), patience, 0.1):
        pytest.skip("another LinuxCNC HAL is running, and a machine can run only one")


def hal_is_busy() -> bool:
    """Whether a HAL is running, starting or being ended."""
    try:
        with claim("hal-session", ""):
            return hal_is_running()
    except Refused:
        return True
