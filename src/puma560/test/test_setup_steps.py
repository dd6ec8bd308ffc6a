import os
import signal
import subprocess
import sys

import pytest

from puma560.provision.steps import Job, SetupError, Workshop, fingerprint


def python_job(name, program, **options):
    return Job(name, f"doing {name}", [sys.executable, "-u", "-c", program], **options)


def test_a_step_is_done_only_for_the_inputs_it_was_done_with(tmp_path):
    workshop, source = Workshop(tmp_path / "shop"), tmp_path / "pins.txt"
    source.write_text("numpy==1")
    assert not workshop.is_done("install", fingerprint([source]))
    workshop.mark_done("install", fingerprint([source]))
    source.touch()
    assert workshop.is_done("install", fingerprint([source]))
    assert not workshop.is_done("install", fingerprint([source], "another Python"))
    source.write_text("numpy==2")
    assert not workshop.is_done("install", fingerprint([source]))


def test_progress_goes_to_standard_error_and_each_line_is_seen_once(tmp_path, capsys):
    events = []
    job = python_job("work", "print('a'); print('b')", on_line=events.append, on_success=lambda: events.append("end"))
    Workshop(tmp_path).run(job)
    assert events == ["a", "b", "end"]
    output = capsys.readouterr()
    assert output.out == ""
    assert "set-up: doing work took" in output.err


def test_a_failure_shows_its_output_and_stops_the_other_jobs(tmp_path):
    successes = []
    endless = python_job("endless", "import signal; signal.pause()", on_success=lambda: successes.append("endless"))
    failing = python_job("failing", "raise SystemExit('no such compiler')", on_success=lambda: successes.append("it"))
    with pytest.raises(SetupError, match=r"doing failing failed:\nno such compiler\nThe whole log is .*failing\.log"):
        Workshop(tmp_path).run(endless, failing)
    with pytest.raises(SetupError):
        endless.has_finished()
    assert successes == []


SLOW_SETUP = """
import sys
from pathlib import Path
from puma560.provision.steps import Job, Workshop
workshop = Workshop(Path(sys.argv[1]))
child = [sys.executable, "-u", "-c", "import os, signal; print(os.getpid()); signal.pause()"]
with workshop.locked():
    workshop.run(Job("slow", "slow", child, on_line=print, on_success=lambda: workshop.mark_done("slow", "")))
"""


def start_slow_setup(directory):
    command = [sys.executable, "-u", "-c", SLOW_SETUP, directory]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_an_interrupted_step_leaves_neither_stamp_nor_process(tmp_path):
    with start_slow_setup(tmp_path / "shop") as setup:
        child = int(setup.stdout.readline())
        setup.terminate()
    with pytest.raises(ProcessLookupError):
        os.kill(child, 0)
    assert not Workshop(tmp_path / "shop").is_done("slow", "")


def test_the_next_set_up_waits_for_the_children_of_a_killed_one(tmp_path):
    with start_slow_setup(tmp_path / "shop") as first:
        orphan = int(first.stdout.readline())
        first.kill()
    with start_slow_setup(tmp_path / "shop") as second:
        message = second.stderr.readline()
        os.kill(orphan, signal.SIGKILL)
        its_own_child = int(second.stdout.readline())
        second.terminate()
    assert "waiting for another set-up" in message
    assert its_own_child != orphan
