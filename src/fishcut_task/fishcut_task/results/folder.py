"""Where results go. An earlier result is moved aside, never overwritten."""

from __future__ import annotations

import itertools
import logging
import os
import time
from collections.abc import Sequence
from pathlib import Path

from puma560_common.errors import InputError


def default_folder() -> Path:
    return Path("out") / time.strftime("%Y%m%d-%H%M%S")


def make_folder(folder: Path) -> None:
    """Create `folder`, or say why results could not be written there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {error.strerror}", str(folder)) from None
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError("cannot be written to", str(folder))


def make_room(folder: Path, names: Sequence[str]) -> None:
    """Create `folder`, and move whatever has one of `names` into a new subfolder."""
    make_folder(folder)
    earlier = [folder / name for name in names if os.path.lexists(folder / name)]
    if not earlier:
        return
    archive = next(path for n in itertools.count(1) if not os.path.lexists(path := folder / f"earlier-{n}"))
    archive.mkdir()
    for path in earlier:
        path.rename(archive / path.name)
    logging.getLogger(__name__).warning("The earlier result is now in %s", archive)


def replace_file(path: Path, content: bytes) -> dict[str, str]:
    """All at once, so that a crash leaves the old file or the new. Returns the cause of a failure, by path."""
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        logging.getLogger(__name__).error("%s cannot be written: %s", path, cause := error.strerror or str(error))
        return {str(path): cause}
    return {}
