"""Gets a machine ready to run a command. It runs before anything is installed, so it uses only the standard library."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

# The commands that may talk to ROS. The others never wait for its set-up.
ROS_COMMANDS = ("calibrate", "exec", "fishcut", "home", "up")


def become_command(python: Path, arguments: Sequence[str], variables: Mapping[str, str]) -> NoReturn:
    """Start `puma560 ARGUMENTS` afresh in this process: the loader reads LD_LIBRARY_PATH only at the start."""
    os.execve(python, [str(python), "-m", "puma560", *arguments], variables)
