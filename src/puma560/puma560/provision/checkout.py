"""What `./puma560` does in a clone: set up what the command needs under .puma560/, then become that command."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from puma560.provision import ROS_COMMANDS, become_command, build
from puma560.provision.environment import ENVIRONMENTS, Environment
from puma560.provision.steps import SetupError, say

_ROS_COMMANDS = (*ROS_COMMANDS, "test")
_WHOLE_WORKSPACE = ("exec", "test")  # the other commands need only the interfaces built
_KERNELS = {  # whose a command needs; the planner's include the others
    **dict.fromkeys(("fk", "ik", "jacobian"), "puma560_kinematics"),
    **dict.fromkeys((*_ROS_COMMANDS, "plan", "simulate"), "puma560_planner"),
}
_KERNEL_PACKAGES = ("puma560_collision", "puma560_common", "puma560_kinematics", "puma560_planner")


def main(root: Path, arguments: Sequence[str]) -> int:
    # Help, or a misspelt command, needs only enough to start the real parser.
    command = "" if not arguments or {"-h", "--help"} & set(arguments[:2]) else arguments[0]
    try:
        environment = Environment(root, _chosen_environment(arguments))
        variables = set_up(environment, command)
    except (SetupError, OSError) as error:
        say(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        say("interrupted; the next run goes on from here")
        return 1
    return become_command(environment.python, arguments, variables)


def set_up(environment: Environment, command: str) -> dict[str, str]:
    """Bring `environment` up to date for `command`, and return the variables that the command runs with."""
    root, workshop = environment.root, environment.workshop
    with_ros = command in _ROS_COMMANDS
    with workshop.locked():
        environment.install(with_ros=with_ros, with_test_tools=command == "test")
        variables = environment.variables(with_ros=with_ros)
        jobs = []
        if with_ros:
            packages = [*(root / "compat" / name for name in build.STAND_INS), *environment.packages()]
            if command not in _WHOLE_WORKSPACE:
                packages = [package for package in packages if (package / "CMakeLists.txt").exists()]
            packages = build.wanted(packages, variables, environment.install_prefix)
            jobs += build.colcon_jobs(workshop, packages, environment.python, variables)
        if command in _KERNELS:
            sources = [path for name in _KERNEL_PACKAGES for path in (root / "src" / name / name).rglob("*.py")]
            jobs += build.warm_up_jobs(workshop, _KERNELS[command], sources, environment.python, variables)
        workshop.run(*jobs)
    return variables


def _chosen_environment(arguments: Sequence[str]) -> str | None:
    name = os.environ.get("PUMA560_ENVIRONMENT") or None
    if arguments[:1] == ["test"]:
        parser = argparse.ArgumentParser(prog="puma560 test", add_help=False, allow_abbrev=False)
        parser.add_argument("--environment", choices=ENVIRONMENTS, default=name)
        name = parser.parse_known_args(arguments[1:])[0].environment
    if name and name not in ENVIRONMENTS:
        raise SetupError(f"PUMA560_ENVIRONMENT is {name!r}; expected one of: {', '.join(ENVIRONMENTS)}")
    return name
