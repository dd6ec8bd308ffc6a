"""ROS packages that only some features need."""

from __future__ import annotations

import os

from ament_index_python import get_packages_with_prefixes

from puma560_common.errors import MissingDependency


def require_packages(feature: str, *packages: str) -> None:
    """Raise `MissingDependency`, with the command that installs those that are missing."""
    installed = get_packages_with_prefixes()
    if missing := [package for package in packages if package not in installed]:
        distribution = os.environ.get("ROS_DISTRO", "jazzy")
        names = " ".join(f"ros-{distribution}-{package.replace('_', '-')}" for package in missing)
        raise MissingDependency(f"{feature} needs ROS packages that are not installed; run: sudo apt install {names}")
