"""The second fillet, and a side that has been cut already. In lockstep."""

import dataclasses
import json

import numpy as np
import pytest
from fish_samples import WHOLE_FISH_MM, fish_from_mm, write, write_whole_fish
from lockstep_jobs import cut, make_cell
from other_physics import OtherFish

from fishcut_task import run_job
from fishcut_task.lockstep.study import Trial, run_trial
from fishcut_task.recipe import load_recipe
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup
from fishcut_task.simulation.sources import load_fish
from puma560_common import InputError

SIDE = load_recipe("side")


@pytest.mark.parametrize("seed", range(20))
def test_a_turned_fish_keeps_its_head_lies_on_its_cut_and_has_as_much_fillet(seed):
    whole, turned = (load_fish(f"{seed}{how}", for_blade=True) for how in ("", ":turned"))
    share = (whole.along - whole.skull_end) / np.ptp(whole.along)
    assert turned.skin[share <= 0.0] == pytest.approx(whole.skin[share <= 0.0])
    assert turned.skin[share > 0.35] == pytest.approx(whole.bone[share > 0.35])
    assert turned.bone[share > 0.35] == pytest.approx((2 * whole.bone - whole.skin)[share > 0.35])
    assert turned.area_above_bone(turned.along).sum() == pytest.approx(whole.area_above_bone(whole.along).sum(), 0.02)


def test_both_takes_two_fillets_and_reports_their_share_of_the_fish(tmp_path):
    report = run_trial(Trial("both", write_whole_fish(tmp_path), "follow", folder=tmp_path / "out")).report
    sides = [json.loads((tmp_path / f"out/side-{side}/report.json").read_text()) for side in (1, 2)]
    assert report == json.loads((tmp_path / "out/report.json").read_text())
    assert (report["outcome"], report["sides"]) == ("completed", ["completed"] * 2)
    assert min(side["yield"] for side in sides) > 0.87
    assert report["max_bone_penetration_mm"] < 1.5
    assert report["cycle_time_s"] == pytest.approx(sum(side["cycle_time_s"] for side in sides))
    along = np.arange(0.0, 280.0, 0.1)
    skin, width = (np.interp(along, WHOLE_FISH_MM[:, 0], WHOLE_FISH_MM[:, column]) for column in (1, 3))
    volume = np.sum(np.pi / 4 * skin * width) * 0.1 / 1000
    assert report["share_of_fish"] == pytest.approx(
        sum(piece["volume_cm3"] for piece in report["pieces"]) / volume, 0.03
    )


@pytest.mark.parametrize("rigid", [False, True])
def test_the_second_side_comes_off_on_another_physics(rigid):
    fish = OtherFish(9201, turned=True, rigid=rigid)
    assert run_job("side", fish.feel)["outcome"] == "completed"
    assert fish.score()["yield"] > 0.88
    assert fish.score()["into_bone"] < 0.0015


def test_a_fillet_that_still_lies_in_place_is_not_cut_twice_but_its_twin_is_cut():
    fish, last = fish_from_mm(*WHOLE_FISH_MM), None
    outcomes = []
    for is_same_fish in (False, True, False):
        cell = make_cell(SIDE, fish)
        if last:
            cell.job.follow(last.job)
        if is_same_fish:
            cell.sensor._tissue = last.sensor._tissue
        outcomes.append(cell.run(JobLog(Setup(SIDE, fish, "mock", "lockstep"))).outcome)
        last = cell
    assert outcomes == ["completed", "already_cut", "completed"]


@pytest.mark.parametrize("name", ["9002", "9005", "9009:turned"])
def test_a_side_without_its_fillet_is_named(name):
    fish = load_fish(name, for_blade=True)
    bare = dataclasses.replace(fish, skin=np.where(fish.along > fish.skull_end, fish.bone + 0.0005, fish.skin))
    vars(bare)["skull_end"] = fish.skull_end
    report, _ = cut(SIDE, bare)
    assert report["outcome"] == "already_cut"
    assert report["max_bone_penetration_mm"] < 1.5


def test_two_sides_need_the_job_side_and_someone_to_turn_the_fish(tmp_path):
    text = load_recipe("portions").path.read_text() + "sides: 2\n"
    with pytest.raises(InputError, match=r"r.yaml:\d+.*sides.*only the job 'side'"):
        load_recipe(write(tmp_path, "r.yaml", text))
    with pytest.raises(InputError, match="once for each side"):
        run_job("both", lambda *_: [0.0] * 6)
