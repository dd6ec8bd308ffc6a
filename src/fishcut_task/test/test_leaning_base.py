"""A slit with a calibrated arm, whose base is never quite level."""

import numpy as np
import pytest
from fish_samples import BOARD, write
from lockstep_jobs import cut

from fishcut_task.recipe import load_recipe
from fishcut_task.simulation.seeded import headless_fish
from puma560_description import load_model


def slit(folder, rpy_deg):
    """The stations of `fillet` between which the forearm passes the vertical."""
    model = write(folder, "arm.yaml", f"{load_model('kang').path.read_text()}base: {{rpy_deg: {rpy_deg}}}")
    recipe = load_recipe(write(folder, "recipe.yaml", f"{BOARD}stations: [0.22, 0.30]"), str(model))
    return cut(recipe, headless_fish(9001))


def test_the_knife_leans_with_the_base_and_so_goes_through_the_wrist_singularity(tmp_path):
    report, trace = slit(tmp_path, [0.7, 0.7, -0.7])
    assert report["outcome"] == "completed"
    for found, station in zip(report["stations"], (220, 300), strict=True):
        assert found["along_mm"] == pytest.approx(station, abs=0.2)
    q5 = trace.joints[trace.phase != "travel", 4]
    assert q5.min() < -0.02 < 0.02 < q5.max()
    assert np.abs(trace.joints[:, 3]).max() < 0.01


def test_on_too_steep_a_base_the_refusal_names_what_a_recipe_can_change(tmp_path):
    report, _ = slit(tmp_path, [0.0, 3.0, 0.0])
    assert report["outcome"] == "refused"
    assert "wrist singularity" in report["detail"]
    assert report["detail"].endswith("; give the knife a tilt_deg of 10, or move the board")
