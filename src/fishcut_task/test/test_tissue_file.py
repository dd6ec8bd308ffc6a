"""A tissue file replaces the figures that it names, and no others."""

import dataclasses
import random
from pathlib import Path

import numpy as np
import pytest
from fish_samples import BOARD, SHORT_JOB, write

from fishcut_task.recipe import load_recipe
from fishcut_task.simulation.envelope import rough_conditions
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE, draw, load_tissue
from puma560_common import InputError

SIDE = "job: side\nboard: {position: [0.88, -0.32, 0.60], yaw_deg: 90}\n"


def loaded(folder, text):
    return load_tissue(Path(write(folder, "tissue.yaml", text)))


def sensor(folder, job, tissue=None, seed=1, rough=False):
    if tissue:
        write(folder, "tissue.yaml", tissue)
    recipe = load_recipe(write(folder, "recipe.yaml", job + "tissue: tissue.yaml\n" * bool(tissue)))
    fish = load_fish(str(seed), for_blade=recipe.has_blade)
    return SimulatedSensor(fish, recipe, *rough_conditions(fish, recipe) if rough else ())


def figures(*arguments, **options):
    return dataclasses.asdict(sensor(*arguments, **options)._tissue._qualities)


def test_a_value_is_a_range_of_no_width_and_is_drawn_exactly(tmp_path):
    ranges = loaded(tmp_path, "flesh_toughness: 450\nskin_dent: [0.002, 3e-3]\nskin_strength: 0")
    assert ranges == {"flesh_toughness": (450, 450), "skin_dent": (0.002, 0.003), "skin_strength": (0, 0)}
    drawn = draw(ranges, random.Random(1))
    assert (drawn["flesh_toughness"], drawn["skin_strength"]) == (450, 0)


@pytest.mark.parametrize(("name", "median"), [("sink_stiffness", 10_000), ("bone_stiffness", 50_500)])
def test_a_range_is_drawn_evenly_or_evenly_in_the_logarithm(name, median):
    chance = random.Random(1)
    values = [draw({name: (1000, 100_000)}, chance)[name] for _ in range(4000)]
    assert 1000 <= min(values) < max(values) <= 100_000
    assert np.median(values) == pytest.approx(median, rel=0.1)


@pytest.mark.parametrize(("job", "rough"), [(SIDE, False), (SIDE, True), (SHORT_JOB, False), (SHORT_JOB, True)])
def test_it_changes_only_what_it_names_and_one_file_serves_both_knives(tmp_path, job, rough):
    before = figures(tmp_path, job, rough=rough)
    after = figures(tmp_path, job, "skin_strength: 33\nhold_strength: 3\nskin_drag: 7", rough=rough)
    assert after == before | {"skin_strength": 33} | ({"hold_strength": 3} if job == SIDE else {"skin_drag": 7})
    with_file, without = (sensor(tmp_path, job, tissue, rough=rough) for tissue in ("skin_strength: 33", None))
    assert with_file.flaws == without.flaws


def test_each_fish_draws_its_own_figure_from_a_range_and_always_the_same(tmp_path):
    drawn = [figures(tmp_path, SIDE, "hold_strength: [3, 5]", seed)["hold_strength"] for seed in (1, 2, 3, 1)]
    assert len(set(drawn)) == 3 and drawn[0] == drawn[-1]
    assert all(3 < each < 5 for each in drawn)


def test_a_file_that_holds_the_envelope_changes_nothing(tmp_path):
    envelope = "\n".join(f"{name}: {list(limits)}" for name, limits in reversed(BLADE_ENVELOPE.items()))
    assert figures(tmp_path, SIDE, envelope) == figures(tmp_path, SIDE)


@pytest.mark.parametrize(
    ("rough", "drag", "delay"),
    [(False, (1.928309, 85.946518), 0.006756546), (True, (1.635766, 94.963936), 0.004251627)],
)
def test_without_a_file_a_slits_seed_gives_what_it_did_when_released(tmp_path, rough, drag, delay):
    drawn = figures(tmp_path, SHORT_JOB, rough=rough)
    assert (drawn["skin_drag"], drawn["drag_per_depth"], drawn["edge_share"]) == pytest.approx((*drag, 0.7687711))
    assert sensor(tmp_path, SHORT_JOB, rough=rough).flaws.delay == pytest.approx(delay)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("flesh_tuoghness: 300", "unknown key.*flesh_toughness"),
        ("flesh_toughness: 0.3", "0.3.*N/m"),
        ("sink_stiffness: 5", "200.*N/m"),
        ("skin_dent: 4", "millimetres"),
        ("hold_strength: 0", "0.1"),
        ("hold_strength: firm", "number"),
        ("hold_strength: .nan", "number"),
        ("hold_strength: [80, 30]", "from low to high, not from 80 to 30"),
        ("hold_strength: [30, 50, 80]", "2"),
        ("skin_strength: 3", "given twice"),
        ("format_version: 2\nviscosity: 3", "newer release"),
    ],
)
def test_an_error_names_its_line_and_its_key(tmp_path, line, cause):
    with pytest.raises(InputError, match=rf"tissue\.yaml:3.*{line.partition(':')[0]}.*{cause}"):
        loaded(tmp_path, f"# cod\nskin_strength: 12\n{line}\n")


def test_a_recipe_that_names_no_such_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"recipe\.yaml:3.*there is no tissue file"):
        load_recipe(write(tmp_path, "recipe.yaml", f"{BOARD}stations: [0.1, 0.2]\ntissue: absent.yaml"))
