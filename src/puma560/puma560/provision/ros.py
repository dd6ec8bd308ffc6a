"""The two kinds of ROS 2 that the suite runs on, an installed one and PyPI's wheels, and the paths that reach them."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from puma560.provision.steps import SetupError

_TOO_OLD = ("foxy", "galactic", "humble", "iron")
_UNUSABLE = ":;"
_BUILDERS_INCLUDES = re.compile(r'(?<=INTERFACE_INCLUDE_DIRECTORIES ")[^"]*numpy[^"]*')
_PRINT_INCLUDES = "import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), sep=';')"


@dataclass(frozen=True)
class SourcedRos:
    distribution: str
    prefix: Path
    python_version: str


def find_sourced_ros() -> SourcedRos | None:
    """The ROS 2 whose setup file this shell has sourced. The wheels have no such file, and set no ROS_DISTRO."""
    distribution = os.environ.get("ROS_DISTRO", "")
    if distribution in _TOO_OLD:
        raise SetupError(f"ROS 2 {distribution} is sourced, and too old; source Jazzy or later, or no ROS at all")
    for prefix in prefixes(os.environ) if distribution else ():
        for rclpy in prefix.glob("lib/python3.*/*-packages/rclpy"):
            return SourcedRos(distribution, prefix, rclpy.parent.parent.name.removeprefix("python"))
    return None


def prefixes(variables: Mapping[str, str]) -> list[Path]:
    return [Path(entry) for entry in variables.get("AMENT_PREFIX_PATH", "").split(os.pathsep) if entry]


def has_package(name: str, among: Iterable[Path]) -> bool:
    return any((prefix / "share/ament_index/resource_index/packages" / name).exists() for prefix in among)


def check_path(path: Path) -> None:
    """Refuse a directory that cannot stand in a search path or in a CMake list."""
    if character := next((character for character in str(path) if character in _UNUSABLE), None):
        raise SetupError(f"Python and ROS cannot handle the {character!r} in {path}; use a path without it")


def prepend(variables: dict[str, str], name: str, *paths: Path) -> None:
    entries = [*map(str, paths), *variables.get(name, "").split(os.pathsep)]
    variables[name] = os.pathsep.join(dict.fromkeys(filter(None, entries)))


def site_packages(prefix: Path, python_version: str) -> Path:
    return prefix / "lib" / f"python{python_version}" / "site-packages"


def _add_prefix(variables: dict[str, str], prefix: Path) -> None:
    """Let ROS and CMake find the packages installed under `prefix`."""
    prepend(variables, "AMENT_PREFIX_PATH", prefix)
    prepend(variables, "CMAKE_PREFIX_PATH", prefix)
    prepend(variables, "LD_LIBRARY_PATH", prefix / "lib")


def add_workspace(variables: dict[str, str], prefix: Path, python_version: str) -> None:
    """Reach what colcon has installed under `prefix`."""
    _add_prefix(variables, prefix)
    prepend(variables, "PYTHONPATH", site_packages(prefix, python_version))
    prepend(variables, "PATH", prefix / "bin")
    variables.setdefault("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")


def add_wheels(variables: dict[str, str], prefix: Path) -> None:
    """Reach the ROS wheels in the virtual environment `prefix`."""
    _add_prefix(variables, prefix)
    prepend(variables, "LD_LIBRARY_PATH", *sorted(prefix.glob("lib/python3.*/site-packages/ros_*.libs")))
    # That is all that the wheels' start-up hook does, and it starts every Python a second time to do it.
    variables["_ROS_WHEELS_BOOTSTRAP_COMPLETE"] = "1"


def repair_wheels(prefix: Path, python: Path) -> None:
    """The wheels' CMake files name header folders on the machine that built them. Put in those of `python`."""
    includes = subprocess.run([python, "-c", _PRINT_INCLUDES], capture_output=True, text=True, check=True).stdout
    for export in prefix.glob("share/*/cmake/*generator_pyExport.cmake"):
        before = export.read_text()
        after = _BUILDERS_INCLUDES.sub(lambda _: includes.strip(), before)
        if after != before:
            # A new file, because the old one may be a hard link into the installer's cache.
            draft = export.with_suffix(".draft")
            draft.write_text(after)
            draft.replace(export)
