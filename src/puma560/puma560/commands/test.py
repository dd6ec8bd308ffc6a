"""`puma560 test`: lint, types and all tests. Other arguments go to pytest, which then runs alone."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from typing import Any

from puma560.provision.environment import ENVIRONMENTS
from puma560_common import Refused

_CHECKS = (
    ("ruff", "check"),
    ("ruff", "format", "--check"),
    ("mypy",),
    ("pytest", "-ra"),
)


def add_parsers(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "test", help="run lint, types and all tests", description=__doc__, allow_abbrev=False
    )
    # By the time this is parsed, ./puma560 has acted on it.
    parser.add_argument(
        "--environment",
        choices=ENVIRONMENTS,
        help="kilted; jazzy, with Python 3.12 and NumPy 1.26; or minimal, without what has no rosdep key",
    )
    parser.set_defaults(run=run, passed_on=[])


def run(args: argparse.Namespace) -> int:
    clone = os.environ.get("PUMA560_CLONE")
    if not clone:
        raise Refused("the tests are not installed; run ./puma560 test in a clone, or colcon test in a workspace")
    checks = [("pytest", *args.passed_on)] if args.passed_on else _CHECKS
    failed = []
    for check in checks:
        print(f"$ {' '.join(check)}", flush=True)
        if subprocess.run([sys.executable, "-m", *check], cwd=clone).returncode:
            failed.append(" ".join(check))
    if failed:
        print(f"puma560: failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0
