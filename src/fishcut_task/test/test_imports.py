"""If the simulator and the cutter shared code or figures, they would agree by construction."""

import subprocess
import sys
from pathlib import Path

import fishcut_task

ROOT = Path(fishcut_task.__file__).parent
# Where things are and what they are called. Nothing in these says what a fish is like.
NEUTRAL = {"fishcut_task", *(f"fishcut_task.{name}" for name in ("board", "choices", "knife", "recipe", "state"))}


def loaded_by(*folders):
    files = [file.relative_to(ROOT.parent) for folder in folders for file in (ROOT / folder).rglob("[a-z]*.py")]
    code = f"import sys, {', '.join('.'.join(file.with_suffix('').parts) for file in files)}; print(*sys.modules)"
    return set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split())


def test_the_cutter_and_the_simulator_share_only_geometry_and_neither_needs_ros():
    cutter, simulator = loaded_by("behaviour", "sensing"), loaded_by("simulation")
    assert {name for name in cutter & simulator if name.startswith("fishcut")} <= NEUTRAL
    assert "fishcut_task.sensing.senses" in cutter
    assert "fishcut_task.simulation.sensor" in simulator
    assert "rclpy" not in cutter | simulator


def test_what_a_job_felt_takes_only_the_file_format_from_the_simulator():
    from_simulator = {name for name in loaded_by("results/felt") if name.startswith("fishcut_task.simulation.")}
    assert from_simulator == {"fishcut_task.simulation.tissue_file"}
