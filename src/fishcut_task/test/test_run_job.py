"""`run_job` on physics that share nothing with the simulator."""

import json
import math

import pytest
from other_physics import OtherFish

from fishcut_task import run_job
from puma560_common import InputError


@pytest.mark.parametrize(
    ("seed", "options"),
    [(9001, {}), (9003, {"rigid": True}), (9004, {"skin": "sooner", "sinks_under": "all", "flat": "weak_spring"})],
    ids=["gives way", "rigid", "other laws"],
)
def test_side_fillets_a_fish_of_other_physics(seed, options):
    fish = OtherFish(seed, **options)
    report, score = run_job("side", fish.feel), fish.score()
    assert (report["outcome"], report["yield"]) == ("completed", None)
    assert score["yield"] > 0.9
    assert score["into_bone"] < 0.0015
    assert score["peak_force"] < 55.0
    assert score["broadside"] < 0.1


def test_a_loose_fish_of_other_physics_is_named():
    fish = OtherFish(9003, loose=True)
    assert run_job("side", fish.feel)["outcome"] == "fish_moved"
    assert fish.score()["slip"] < 0.025


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: [0, 0, math.nan, 0, 0, 0], "nan"),
        (lambda: [0, 0, 0], "not six finite numbers"),
        (lambda: None, "returned None"),
        (lambda: 1 / 0, "raised ZeroDivisionError: division by zero"),
    ],
)
def test_a_callback_that_fails_ends_the_job_with_its_cause(tmp_path, answer, cause):
    fish, times = OtherFish(1), []

    def feel(t, joints):
        times.append(t)
        return fish.feel(t, joints) if t < 1.5 else answer()

    report = run_job("side", feel, tmp_path / "out")
    assert (report["outcome"], cause in report["detail"]) == ("sensor_fault", True)
    assert times == pytest.approx([0.004 * (1 + index) for index in range(375)])
    assert json.loads((tmp_path / "out" / "report.json").read_text()) == report


@pytest.mark.parametrize(
    ("recipe", "feel", "message"), [("side", 3, "expected a function"), ("published", print, "source is contact")]
)
def test_what_cannot_be_run_is_refused(recipe, feel, message):
    with pytest.raises(InputError, match=message):
        run_job(recipe, feel)
