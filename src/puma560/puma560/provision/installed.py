"""What `puma560` does when it was installed from a wheel: build its interfaces, once, into the user's cache."""

from __future__ import annotations

import importlib.util
import os
import sys
import sysconfig
from collections.abc import Sequence
from pathlib import Path

from puma560.provision import become_command, build, ros
from puma560.provision.python import check_build_tools, describe
from puma560.provision.steps import SetupError, Workshop, fingerprint

_SOURCES = Path(__file__).parents[1] / "interface_sources"  # only a wheel has this


def provide_ros(arguments: Sequence[str]) -> None:
    """Return if ROS and the interfaces are on the paths; otherwise put them there, and start the command again."""
    if importlib.util.find_spec("rclpy") is None:
        raise SetupError("this command needs ROS 2: source it, or install puma560 with its extra, as in '.[ros]'")
    if ros.has_package("puma560_interfaces", ros.prefixes(os.environ)):
        return
    if not _SOURCES.is_dir():
        raise SetupError("puma560_interfaces is not built; run colcon build and source install/setup.bash")
    become_command(Path(sys.executable), arguments, _build_in_cache())


def _build_in_cache() -> dict[str, str]:
    from importlib.metadata import version  # slow to import, and most commands never come here

    python, prefix = Path(sys.executable), Path(sys.prefix)
    variables = dict(os.environ)
    sourced = ros.find_sourced_ros()
    has_wheels = ros.has_package("rclpy", [prefix])
    if sourced and has_wheels:
        raise SetupError("ROS 2 is both sourced and installed from PyPI; use a shell in which none is sourced")
    if has_wheels:
        ros.add_wheels(variables, prefix)
    ros.prepend(variables, "PATH", python.parent)

    packages = sorted(_SOURCES.iterdir())
    versions = [version(name) for name in ("numpy", "rclpy")]
    key = fingerprint(
        (file for path in packages for file in build.build_inputs(path)), prefix, sys.version, sourced, versions
    )
    workshop = Workshop(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "puma560" / "ros" / key)
    install = workshop.directory / "install"
    ros.add_workspace(variables, install, sysconfig.get_python_version())
    with workshop.locked():
        if jobs := build.colcon_jobs(workshop, build.wanted(packages, variables, install), python, variables):
            _check_can_build(python, workshop)
            if has_wheels:
                ros.repair_wheels(prefix, python)
            workshop.run(*jobs, *build.warm_up_jobs(workshop, "puma560_planner", [], python, variables))
    if not ros.has_package("puma560_interfaces", [install]):
        raise SetupError(f"part of {workshop.directory} has been deleted; delete the rest, and it will be built again")
    return variables


def _check_can_build(python: Path, workshop: Workshop) -> None:
    if description := describe(python):
        check_build_tools(description)
    for path in (workshop.directory, _SOURCES):
        ros.check_path(path)
    if importlib.util.find_spec("colcon_ros") is None:
        raise SetupError(f"building the interfaces needs colcon; run: {python} -m pip install colcon-common-extensions")
