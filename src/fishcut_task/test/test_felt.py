"""A job's tissue.yaml gives back the tissue that was cut, as nearly as docs/simulation.md says."""

import dataclasses
import re
import statistics
from pathlib import Path

import pytest
from fish_samples import BOARD, write
from other_physics import OtherFish

from fishcut_task import run_job
from fishcut_task.choices import RECIPE_FOLDER
from fishcut_task.lockstep.study import Trial, run_trial
from fishcut_task.recipe import load_recipe
from fishcut_task.results.felt.findings import Finding, tissue_text
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.simulation.tissue_file import load_tissue

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "simulation.md"
SIDE = (RECIPE_FOLDER / "side.yaml").read_text()
SLIT = BOARD + "stations: [0.22, 0.25]\n"


def read(folder):
    return {name: low for name, (low, _) in load_tissue(folder / "tissue.yaml").items()}


def cut(folder, recipe, seed, **tissue):
    trial = Trial(write(folder, "recipe.yaml", recipe), str(seed), "follow", tissue=tissue, folder=folder / "out")
    return run_trial(trial).report["outcome"], read(folder / "out")


def in_series(tissue):
    return 1 / (1 / tissue["bone_stiffness"] + 1 / tissue["sink_stiffness"])


def within(factor, truth):
    return pytest.approx(truth * (factor + 1 / factor) / 2, abs=truth * (factor - 1 / factor) / 2)


@pytest.mark.parametrize(("seed", "flesh", "sink", "hold"), [(2, 220, 3000, 9000), (3, 700, 12_000, 3000)])
def test_a_side_gives_back_the_flesh_and_the_springs_and_the_simulator_takes_them(tmp_path, seed, flesh, sink, hold):
    truth = {"flesh_toughness": flesh, "bone_stiffness": 40_000, "sink_stiffness": sink, "hold_stiffness": hold}
    outcome, felt = cut(tmp_path, SIDE, seed, **truth)
    assert (outcome, set(felt)) == ("completed", set(truth))
    assert felt["flesh_toughness"] == within(1.5, flesh)
    assert in_series(felt) == within(1.3, in_series(truth))
    assert felt["hold_stiffness"] == within(1.5, hold)

    again = load_recipe(write(tmp_path, "again.yaml", SIDE + "tissue: out/tissue.yaml\n"))
    simulated = SimulatedSensor(load_fish("7", for_blade=True), again)._tissue._qualities
    assert felt.items() <= dataclasses.asdict(simulated).items()


def test_so_it_does_on_another_physics_whose_sensors_delay_is_stated(tmp_path):
    write(tmp_path, "sensor.yaml", "mass: 0\ncenter_of_mass: [0, 0, 0]\ndelay: 0.016")
    recipe, springs = write(tmp_path, "recipe.yaml", SIDE.replace("# calibration:", "calibration:")), []
    for seed in (101, 102, 104):
        fish = OtherFish(seed)
        fish.tissue["flesh_n_mm"] = 0.35
        assert run_job(recipe, fish.feel, tmp_path / "out")["outcome"] == "completed"
        felt, truth = read(tmp_path / "out"), fish.tissue
        assert felt["flesh_toughness"] == within(1.5, 350)
        assert felt["hold_stiffness"] == within(1.5, 1000 * truth["hold_n_mm"])
        springs.append(in_series(felt) * (1 / truth["bone_n_mm"] + 1 / truth["sink_n_mm"]) / 1000)
    assert statistics.median(springs) == within(2.0, 1.0)  # each rests on one touch, and can be several times off


def test_a_fish_that_slides_gives_the_holds_strength_and_nothing_of_its_flesh(tmp_path):
    outcome, felt = cut(tmp_path, SIDE, 2, hold_strength=4.0)
    assert (outcome, felt["hold_strength"]) == ("fish_moved", within(1.15, 4.0))
    assert "flesh_toughness" not in felt


@pytest.mark.parametrize("skin", [{"skin_strength": 9.0, "skin_dent": 0.006}, {}], ids=["tough skin", "none"])
def test_a_slit_gives_back_the_drag_the_bone_and_any_skin(tmp_path, skin):
    truth = {"skin_drag": 2.5, "drag_per_depth": 140.0, "bone_stiffness": 14_000.0, **skin}
    assert cut(tmp_path, SLIT, 1, **truth) == ("completed", {name: within(1.3, value) for name, value in truth.items()})


def test_a_sensor_that_gives_no_force_gives_a_file_with_no_figures(tmp_path):
    assert cut(tmp_path, SLIT + "sensing: {source: contact}", 1) == ("completed", {})


def test_the_manuals_example_runs_as_printed_and_feels_its_own_figures(tmp_path, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]
    felt = load_tissue(Path("slab/tissue.yaml"))
    assert (felt["skin_drag"][0], felt["drag_per_depth"][0]) == pytest.approx((2, 100), rel=0.1)


def test_a_figure_that_no_file_may_hold_is_left_out(tmp_path):
    findings = [Finding("flesh_toughness", -40.0, "Why."), Finding("skin_dent", float("nan"))]
    text = tissue_text([*findings, Finding("sink_stiffness", 1_234_567.0, "A long reason. " * 20)])
    assert load_tissue(Path(write(tmp_path, "tissue.yaml", text))) == {"sink_stiffness": (1.23e6, 1.23e6)}
    assert "Why." not in text
