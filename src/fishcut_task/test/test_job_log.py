"""What a job's results say when samples are missing, or the disk takes no more."""

import contextlib
import json
import resource

import pytest
from fish_samples import SHORT_JOB, THIN_FISH_CSV, write
from lockstep_jobs import make_cell

from fishcut_task.recipe import load_recipe
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup, summarise
from fishcut_task.simulation.sources import load_fish


@pytest.fixture
def setup(tmp_path):
    recipe = load_recipe(write(tmp_path, "short.yaml", SHORT_JOB))
    return Setup(recipe, load_fish(write(tmp_path, "thin.csv", THIN_FISH_CSV)), "mock", "lockstep")


@contextlib.contextmanager
def files_no_larger_than(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_gap_in_the_trace_is_noted(setup, tmp_path):
    class Deaf(JobLog):
        def add(self, elapsed, *others):
            if not 2.0 < elapsed < 2.5:
                super().add(elapsed, *others)

    log = Deaf(setup)
    report, _ = log.finish(make_cell(setup.recipe, setup.fish).run(log))
    assert report["trace_gaps_s"] == [pytest.approx([2.0, 2.5], abs=0.005)]
    assert "the trace lacks 0.5 s" in summarise(report, tmp_path)


@pytest.mark.parametrize("record", [False, True])
def test_a_full_disk_names_the_files_and_lets_the_job_finish(setup, tmp_path, record):
    if record:
        pytest.importorskip("mcap_ros2")
    cell, out = make_cell(setup.recipe, setup.fish), tmp_path / "out"
    make_cell(setup.recipe, setup.fish).run(JobLog(setup))  # so that no kernel is left to compile and store
    with files_no_larger_than(20_000):
        log = JobLog(setup, out, record=cell.frames if record else None)
        report, _ = log.finish(cell.run(log))
    assert (report["outcome"], report["trace_gaps_s"]) == ("completed", [])
    assert set(report["unwritten"]) == {
        str(out / name) for name in ["trace.csv", "report.png"] + ["recording.mcap"] * record
    }
    assert f"{out / 'trace.csv'}: File too large" in summarise(report, out)
    assert str(out / "trace.csv") in json.loads((out / "report.json").read_text())["unwritten"]
