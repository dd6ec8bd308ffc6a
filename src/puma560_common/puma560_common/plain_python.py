"""For a process that needs a few poses and no speed: loading Numba would cost it more than a second."""

import importlib
import os

_SWITCH = "PUMA560_NO_JIT"


def skip_compilation() -> None:
    """Run kernels as plain Python in this process, but not in those it starts. Call it before any is imported."""
    if _SWITCH not in os.environ:
        os.environ[_SWITCH] = "1"
        importlib.import_module("puma560_common.jit")
        del os.environ[_SWITCH]
