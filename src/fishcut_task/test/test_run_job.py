"""`run_job`: a job on the caller's physics, which may be broken."""

import json
import math
import re
from pathlib import Path

import pytest
from fish_samples import SHORT_JOB, write

from fishcut_task import run_job
from fishcut_task.simulation.tissue_file import load_tissue
from puma560_common import InputError

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "simulation.md"


def test_the_manuals_example_runs_as_printed_and_feels_its_own_figures(tmp_path, monkeypatch, capsys):
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example, names)
    assert capsys.readouterr().out == example.rpartition("# ")[2]
    assert names["report"] == json.loads(Path("slab/report.json").read_text())
    assert names["report"]["yield"] is None
    felt = load_tissue(Path("slab/tissue.yaml"))
    assert (felt["skin_drag"][0], felt["drag_per_depth"][0]) == pytest.approx((2, 100), rel=0.1)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda: [0, 0, math.nan, 0, 0, 0], "returned [0, 0, nan"),
        (lambda: (0, 0, 0), "not six finite numbers"),
        (lambda: None, "returned None"),
    ],
)
def test_a_bad_answer_ends_the_job_with_its_time_and_cause(tmp_path, answer, cause):
    asked = []

    def feel(t, joints):
        asked.append(t)
        return answer() if t > 0.499 else [0.0] * 6

    report = run_job("side", feel, tmp_path)
    assert report["outcome"] == "sensor_fault"
    assert report["detail"].startswith("at 0.500 s, feel ") and cause in report["detail"]
    assert asked == pytest.approx([0.004 * step for step in range(1, 126)])
    assert load_tissue(tmp_path / "tissue.yaml") == {}


def test_what_cannot_work_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match=r"feel.*expected a function"):
        run_job("side", [0.0] * 6, tmp_path / "out")
    recipe = write(tmp_path, "switch.yaml", SHORT_JOB + "sensing: {source: contact}")
    with pytest.raises(InputError, match=r"switch\.yaml.*sensing\.source is contact"):
        run_job(recipe, lambda t, joints: [0.0] * 6, tmp_path / "out")
    assert not (tmp_path / "out").exists()
