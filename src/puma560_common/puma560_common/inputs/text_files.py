"""Opening users' text files, whatever their editor or spreadsheet saved."""

from __future__ import annotations

import codecs
import io
import os
import re
from pathlib import Path
from typing import TextIO

from puma560_common.errors import InputError

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FENCE = re.compile(r"^ {0,3}(```+|~~~+)[ \t]*[\w+.-]*[ \t]*$", re.MULTILINE)


def detect_encoding(head: bytes) -> str:
    """The encoding of a file that starts with `head`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return "utf-8"


def open_text(path: str | os.PathLike[str]) -> TextIO:
    """Open a file for reading, with any Unicode encoding and line ending.

    Every key and number of our formats is ASCII, so a legacy code page needs no guess: its other letters become
    U+FFFD, which is harmless in a comment and an error anywhere else.
    """
    try:
        binary = Path(path).open("rb")  # noqa: SIM115 - the wrapper closes it
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", os.fspath(path)) from None
    return io.TextIOWrapper(binary, detect_encoding(binary.peek(256)[:256]), errors="replace")


def read_text(path: str | os.PathLike[str], max_characters: int) -> str:
    """The whole of a small file."""
    with open_text(path) as file:
        text = file.read(max_characters + 1)
    if len(text) > max_characters:
        raise InputError(f"is longer than the limit of {max_characters:,} characters", os.fspath(path))
    return without_fences(text)


def without_fences(text: str) -> str:
    """Blank the lines of a Markdown fence, which come along when a file is copied from a page."""
    return _FENCE.sub("", text)
