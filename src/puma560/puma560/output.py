"""Where a command writes: standard output, or a file that appears whole or not at all."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from puma560_common import InputError

_IMAGE_FORMATS = ("png", "svg", "pdf")


def image_format(name: str) -> str:
    if (suffix := Path(name).suffix[1:].lower()) not in _IMAGE_FORMATS:
        raise InputError(f"a plot's name must end in one of: {', '.join(_IMAGE_FORMATS)}", name)
    return suffix


@contextlib.contextmanager
def open_output(name: str | None, overwrite: bool) -> Iterator[TextIO]:
    """Standard output if there is no `name`. A file gets its name only if the block ends without an exception."""
    if name in (None, "-"):
        yield sys.stdout
        return
    path = Path(name)
    if path.is_dir():
        raise InputError("is a directory; name a file", name)
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
        return
    if path.exists() and not overwrite:
        raise InputError("exists already; choose another name, or pass --overwrite", name)
    path = path.resolve()
    partial = path.with_name(f".{path.name[:200]}.{os.getpid()}.partial")
    try:
        file = partial.open("w", encoding="utf-8", newline="")
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", name) from None
    terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it, too, leaves nothing behind
    try:
        with file:
            yield file
        partial.replace(path)
    finally:
        signal.signal(signal.SIGTERM, terminate)
        partial.unlink(missing_ok=True)
