"""A job's report: the contents of report.json, and the same in a few lines for the terminal."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fishcut_task.recipe import Recipe
from fishcut_task.results.score import bone_penetration, flesh_yield
from fishcut_task.results.trace import Trace
from fishcut_task.simulation.fish import Fish
from fishcut_task.state import JobState

FORMAT_VERSION = 1

Report = dict[str, Any]


@dataclass(frozen=True)
class Setup:
    """What a job ran with. `fish` is None when it is real, and so unknown."""

    recipe: Recipe
    fish: Fish | None
    hardware: str
    clock: str  # "live" or "lockstep"


def make_report(setup: Setup, state: JobState, trace: Trace) -> Report:
    recipe, fish = setup.recipe, setup.fish
    model = recipe.model
    margins = np.minimum(trace.joints - model.lower, model.upper - trace.joints)
    return {
        "format_version": FORMAT_VERSION,
        "outcome": state.outcome,
        "detail": state.detail,
        "cycle_time_s": round(state.elapsed, 3),
        "yield": round(flesh_yield(trace, fish, recipe), 5) if fish else None,
        "max_bone_penetration_mm": round(1000 * bone_penetration(trace, fish), 3) if fish else None,
        "max_force_n": round(state.peak_force, 2) if recipe.sensor == "wrench" else None,
        "min_joint_margin_deg": round(float(np.degrees(margins.min())), 2) if margins.size else None,
        "stations": [
            {
                "along_mm": round(1000 * probe.along, 2),
                "skin_mm": round(1000 * probe.skin, 2),
                "height_mm": round(1000 * probe.height, 2),
                "bone": probe.bone,
            }
            for probe in state.probes
        ],
        "strategy": state.strategy,
        "recipe": str(recipe.path),
        "model": model.name,
        "hardware": setup.hardware,
        "clock": setup.clock,
        "simulated_fish": fish.name if fish else None,
    }


def summarise(report: Report, folder: Path) -> str:
    stations = report["stations"]
    fish = f"simulated, {report['simulated_fish']}" if report["simulated_fish"] else "real, so not scored"
    lines = {
        "Outcome": ": ".join(filter(None, (report["outcome"], report["detail"]))),
        "Fish": fish,
        "Job": f"{report['strategy']} on {report['hardware']} hardware, {report['cycle_time_s']:.1f} s",
        "Stations": f"{len(stations)} probed, bone at {sum(station['bone'] for station in stations)}",
    }
    if report["yield"] is not None:
        lines["Yield"] = f"{report['yield']:.1%} (simulated)"
        lines["Into bone"] = f"{report['max_bone_penetration_mm']:.2f} mm at most (simulated)"
    lines["Results"] = str(folder)
    return "\n".join(f"{name:<10} {text}" for name, text in lines.items())
