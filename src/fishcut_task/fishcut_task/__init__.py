"""The fish-cutting cell. Its public surface is `run_job`, its launch file, its ROS names and its file formats."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fishcut_task.lockstep.own_physics import FeelCallback

__all__ = ["run_job"]


def run_job(
    recipe: str | os.PathLike[str], feel: FeelCallback, out: str | os.PathLike[str] | None = None
) -> dict[str, Any]:
    """Run one job in lockstep on your own physics, and return its report.

    `recipe` is a shipped recipe's name, or a YAML file. `feel(t, joints)` is called every 4 ms, with the time in
    seconds and the six measured angles in radians. It returns what a sensor in `tool0` would read, along that frame's
    axes: three forces on the tool in N, then three torques about its origin in N·m. If it raises, or returns anything
    else, the arm stops and the outcome is `sensor_fault`. With `out`, the results are also written to that folder.
    """
    # The command line's help imports this package, so nothing heavy is loaded before it is needed.
    from fishcut_task.lockstep.own_physics import run_on
    from fishcut_task.recipe import load_recipe

    return run_on(load_recipe(recipe), feel, None if out is None else Path(out))
