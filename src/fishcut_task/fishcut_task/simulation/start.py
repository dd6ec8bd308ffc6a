"""Where a simulated arm starts."""

from __future__ import annotations

from typing import Any

from fishcut_task.recipe import Recipe
from puma560_hw_interface.backends.plugins import hardware_class
from puma560_hw_interface.backends.simulated import SimulatedOptions


def start_options(recipe: Recipe, hardware: str) -> dict[str, Any]:
    """The back end's options that put a blade at home. At q = 0 it would be under the floor."""
    return (
        {"start": recipe.home}
        if recipe.has_blade and issubclass(hardware_class(hardware).Options, SimulatedOptions)
        else {}
    )
