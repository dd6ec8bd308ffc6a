"""`puma560 exec`: runs a command with ROS and this workspace on its paths."""

from __future__ import annotations

import argparse
import os
import signal
from typing import Any

from puma560_common import InputError


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser("exec", help="run a command with ROS and this workspace", description=__doc__)
    parser.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND...", help="a program and its arguments")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """By now this process has the paths, so it only has to become the command."""
    command = args.command[1:] if args.command[:1] == ["--"] else args.command
    if not command or not command[0]:
        raise InputError("expected a command, such as: puma560 exec python examples/02_service_client.py")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
    try:
        os.execvp(command[0], command)
    except OSError as error:
        raise InputError(f"cannot be run: {error.strerror}", command[0]) from error
