"""Files that a program writes only for the processes that it starts."""

from __future__ import annotations

import atexit
import shutil
import tempfile
from pathlib import Path


def scratch_file(name: str, text: str) -> str:
    """The path of a new file, which goes when this process ends."""
    folder = Path(tempfile.mkdtemp(prefix="puma560-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)
