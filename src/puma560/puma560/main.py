"""Parses the command line, runs the command, and turns its errors into messages and exit statuses."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence

from puma560 import __version__
from puma560.commands import calibrate, execute, fishcut, home, kinematics, plan, replay, test, up
from puma560.provision import ROS_COMMANDS
from puma560.provision.installed import provide_ros
from puma560.provision.steps import SetupError
from puma560_common import InputError, MissingDependency, Refused

_FAILED = 1
_BAD_INPUT = 2


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="puma560",
        description="Kinematics, planning, control and fish cutting for the PUMA 560 arm.",
        epilog="Exit status: 0 done, 1 the job failed or was refused, 2 bad usage or input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command_name", required=True)
    for command in (fishcut, up, home, execute, kinematics, plan, calibrate, replay, test):
        command.add_parsers(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    args = _parse(arguments)
    try:
        if args.command_name in ROS_COMMANDS and getattr(args, "needs_ros", bool)(args):
            provide_ros(arguments)
        status: int = args.run(args)
        sys.stdout.flush()
    except InputError as error:
        return _fail(f"error: {error}", _BAD_INPUT)
    except Refused as error:
        return _fail(f"refused: {error}", _FAILED)
    except KeyboardInterrupt:
        return _fail("interrupted", _FAILED)
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _FAILED
    except (MissingDependency, SetupError, OSError) as error:
        return _fail(f"error: {error}", _FAILED)
    return status


def _parse(arguments: list[str]) -> argparse.Namespace:
    """A command that hands unknown arguments to another program says so with a default for `passed_on`."""
    parser = build_parser()
    args, unknown = parser.parse_known_args(arguments)
    if hasattr(args, "passed_on"):
        args.passed_on = unknown
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return args


def _fail(message: str, status: int) -> int:
    print(f"puma560: {message}", file=sys.stderr)
    return status
