"""Kernels are written once, in the Python that Numba compiles, and run as they stand where Numba is absent.

Setting the environment variable PUMA560_NO_JIT=1 runs them as plain Python even where it is present.
"""

from __future__ import annotations

import ast
import contextlib
import functools
import hashlib
import inspect
import logging
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

from puma560_common.kernels.compiling import listen_to_numba

Function = TypeVar("Function", bound=Callable[..., Any])

# "numpy" drops the test before each division, so a kernel must itself keep clear of dividing by zero.
# "contract" allows fused multiply-add, and none of the other liberties of fast math: NaN stays NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}
_IMPORT = re.compile(rb"^(from \S+ )?import (\([^)]*\)|.*)", re.MULTILINE)
_STALE_AFTER = 24 * 3600.0  # s; until then a process that runs the older source may still want its cache


def _import_numba() -> Any:
    if os.environ.get("PUMA560_NO_JIT", "0") not in ("", "0"):
        return None
    try:
        import numba.extending
    except Exception as error:  # its import runs code of other packages, whose versions may not suit it
        if not (isinstance(error, ModuleNotFoundError) and error.name == "numba"):
            hint = ". It needs coverage>=7.6.1, or none" if "coverage" in str(error) else ""
            logging.getLogger(__name__).warning(
                "Running as plain Python, which is slower, since Numba cannot be imported (%r)%s", error, hint
            )
        return None
    return None if numba.config.DISABLE_JIT else numba


_numba = _import_numba()

ENABLED = _numba is not None

# Numba documents neither `_nrt` nor `get_overload`. Both only save time, so an untested release does without them.
_IS_TESTED_NUMBA = ENABLED and _numba.__version__.startswith("0.68.")
_LEAN = {"_nrt": False} if _IS_TESTED_NUMBA else {}

if ENABLED:
    listen_to_numba()

_typed_kernels: list[Any] = []  # the machine code lasts only as long as its dispatcher


def kernel(function: Function) -> Function:
    """Compile `function` at its first call with each set of types, and keep the result on disk."""
    return cast(Function, _compile(function)) if ENABLED else function


def lean_kernel(function: Function) -> Function:
    """A `kernel` that cannot allocate, and so need not count references each time that it takes a row of an array."""
    return cast(Function, _compile(function, **_LEAN)) if ENABLED else function


def typed_kernel(result: str, *parameters: str) -> Callable[[Function], Function]:
    """Compile a function for Python to call, now, for the types given, and never again. It cannot allocate.

    The call may go straight to the machine code, which saves a quarter of a microsecond and checks no type: the
    caller must pass exactly what is declared. Types are spelt as Numba does: "float64", "int64[:, ::1]". A
    "const float64[:]" may be strided and read-only.
    """

    def decorate(function: Function) -> Function:
        if not ENABLED:
            return function
        signature = _parse_type(result)(*map(_parse_type, parameters))
        dispatcher = _compile(function, signature, **_LEAN)
        _typed_kernels.append(dispatcher)
        return cast(Function, dispatcher.get_overload(signature) if _IS_TESTED_NUMBA else dispatcher)

    return decorate


def inline(function: Function) -> Function:
    """Mark a helper that is compiled into each kernel that calls it. Called from Python, it stays plain Python."""
    if ENABLED:
        _numba.extending.register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


def compiled_as(replacement: Callable[..., Any]) -> Callable[[Function], Function]:
    """Mark a helper for which compiled code inlines `replacement`, because the fast way differs between the two."""

    def decorate(function: Function) -> Function:
        if ENABLED:
            options = {"forceinline": True, **_OPTIONS}
            _numba.extending.overload(function, jit_options=options, strict=False)(lambda *_: replacement)
        return function

    return decorate


@compiled_as(lambda array: array)
def floats(array: Any) -> Any:
    """Something to index as `array[i][j]`. Plain Python computes several times faster with its own floats."""
    return array.tolist()


def _plain_scratch(size: int) -> Any:
    return [0.0] * size


def _stack_scratch(_typing_context: Any, size: Any) -> Any:
    from numba.types import CPointer, float64

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        with builder.goto_entry_block():  # in a loop, it would take more of the stack on each pass
            return builder.alloca(context.get_value_type(float64), size=size.literal_value)

    return CPointer(float64)(size), generate


# scratch(size) is room for `size` floats, a constant, until the kernel returns. Compiled, it is on the stack: that
# costs nothing, and the compiler knows that it overlaps no other memory, so it can vectorise the loops over it.
scratch: Callable[[int], Any] = (
    _numba.extending.intrinsic(prefer_literal=True)(_stack_scratch) if ENABLED else _plain_scratch
)


def _parse_type(text: str) -> Any:
    name, _, axes = text.removeprefix("const ").partition("[")
    scalar = getattr(_numba.types, name)
    if not axes:
        return scalar
    layout = "C" if "::1" in axes else "A"
    return _numba.types.Array(scalar, axes.count(",") + 1, layout, readonly=text.startswith("const "))


def _compile(function: Function, signature: Any = None, **options: Any) -> Any:
    directory = _cache_directory(function.__module__)
    users_directory, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, directory
    try:
        return _numba.njit(signature, cache=bool(directory), **_OPTIONS, **options)(function)
    finally:
        _numba.config.CACHE_DIR = users_directory


@functools.cache
def _cache_directory(module: str) -> str:
    """Where to keep a module's kernels, or "" if nowhere is writable.

    Numba notices an edit to a kernel's own file but not to one that it calls, and would go on running the old code.
    So the directory is named after the text of every file of ours that the module imports, however indirectly.
    """
    own_file = _source_file(module)
    if own_file is None:
        return ""
    sources = b"".join(path.read_bytes() for path in sorted(_imported_files(module)))
    try:
        family = _cache_root() / f"{module}-{_digest(os.fsencode(own_file))}"
        directory = family / _digest(sources)
        directory.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):  # RuntimeError: a user with no home directory
        return ""
    _remove_stale(family, keep=directory)
    return str(directory) if os.access(directory, os.W_OK) else ""


def _cache_root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "puma560"
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "puma560" / "numba"


def _remove_stale(family: Path, keep: Path) -> None:
    with contextlib.suppress(OSError):
        for directory in family.iterdir():
            if directory != keep and time.time() - directory.stat().st_mtime > _STALE_AFTER:
                shutil.rmtree(directory)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _source_file(module: str) -> Path | None:
    name = getattr(sys.modules.get(module), "__file__", None)
    return Path(name) if name and name.endswith(".py") and Path(name).is_file() else None


def _imported_files(module: str) -> set[Path]:
    ours = ("puma560_", module.partition(".")[0])
    files: set[Path] = set()
    pending = [module]
    while pending:
        name = pending.pop()
        path = _source_file(name)
        if path and path not in files and name.startswith(ours):
            files.add(path)
            pending += _imports(name, path)
    return files


@functools.cache
def _imports(module: str, path: Path) -> list[str]:
    source = path.read_bytes()
    last = max((found.end() for found in _IMPORT.finditer(source)), default=0)
    try:
        tree = ast.parse(source[:last])  # parsing all of each file would add 0.15 s to a node's start
    except SyntaxError:  # that was no import, but a line of a string
        tree = ast.parse(source)
    return list(_imported_names(tree, sys.modules[module]))


def _imported_names(tree: ast.Module, module: Any) -> Iterator[str]:
    """The modules that a file imports at its top level, by absolute name."""
    for statement in tree.body:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            for alias in statement.names:
                value = getattr(module, alias.asname or alias.name, None)
                yield value.__name__ if inspect.ismodule(value) else statement.module
