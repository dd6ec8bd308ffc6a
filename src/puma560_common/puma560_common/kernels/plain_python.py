"""For a process that needs a few poses and no speed: loading Numba would cost it more than a second."""

import importlib
import os
import sys
from typing import NoReturn

_SWITCH = "PUMA560_NO_JIT"


def skip_compilation() -> None:
    """Run kernels as plain Python in this process, but not in those it starts. Call it before any is imported."""
    if _SWITCH not in os.environ:
        os.environ[_SWITCH] = "1"
        importlib.import_module("puma560_common.kernels.jit")
        del os.environ[_SWITCH]


def restart_without_compilation() -> NoReturn:
    """For when kernels have been imported already. The process keeps its id and its standard streams."""
    os.execve(sys.executable, sys.orig_argv, os.environ | {_SWITCH: "1"})
