"""Locks that hold across the whole machine."""

from __future__ import annotations

import socket

from puma560_common.errors import Refused


def claim(name: str, refusal: str) -> socket.socket:
    """Take the lock `name` until the result is closed, or raise `Refused(refusal)`.

    The lock is an abstract socket's address. It leaves no file, and goes when every process that holds it has gone.
    """
    lock = socket.socket(socket.AF_UNIX)
    try:
        lock.bind(f"\0puma560-{name}")
    except OSError:
        lock.close()
        raise Refused(refusal) from None
    return lock
