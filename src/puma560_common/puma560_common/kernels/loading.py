"""Loads compiled kernels from Numba's cache without first readying its compiler, which takes half a second."""

from __future__ import annotations

import functools
from typing import Any

import numba

_KNOWN_NUMBA = ("0.68.",)  # this needs its internals, so any other release loads in its own way


def keep_on_disk(dispatcher: Any) -> None:
    if numba.__version__.startswith(_KNOWN_NUMBA):
        dispatcher._cache = _load_only_cache()(dispatcher.py_func)
    else:
        dispatcher.enable_caching()


@functools.cache
def _load_only_cache() -> type:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class LoadOnlyCache(FunctionCache):  # type: ignore[misc]
        def load_overload(self, sig: Any, target_context: Any) -> Any:
            rtsys.initialize(target_context)  # the allocator, which is all that our machine code needs
            with self._guard_against_spurious_io_errors():
                return self._load_overload(sig, target_context)
            return None

    return LoadOnlyCache
