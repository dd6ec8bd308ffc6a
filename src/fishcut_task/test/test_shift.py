"""A shift's folders, rows and words, from made-up reports."""

import csv
import json
import os
import pty
import sys

import pytest

from fishcut_task.recipe import load_recipe
from fishcut_task.results.folder import make_room
from fishcut_task.results.report import Setup
from fishcut_task.shift import words
from fishcut_task.shift.shift import Shift, Stage
from fishcut_task.shift.terminal import Terminal
from puma560_common import InputError

SETUP = Setup(load_recipe("side"), None, "mock", "live")
UNKNOWN = ("yield", "max_bone_penetration_mm", "broadside_share", "max_slip_mm", "simulated_fish", "fish_volume_cm3")


def job(shift, outcome):
    report = dict.fromkeys(UNKNOWN) | {"outcome": outcome, "detail": "a cause", "strategy": "follow", "unwritten": {}}
    report |= {"cycle_time_s": 20.0, "max_force_n": 30.0, "format_version": 1}
    if folder := shift.begin_job(SETUP, outcome):
        make_room(folder, ["report.json"])
        (folder / "report.json").write_text(json.dumps(report))
    return shift.end_job(report)


def rows(folder, *columns):
    with (folder / "summary.csv").open(newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def test_each_fish_has_a_folder_and_a_row_as_soon_as_it_ends_and_a_refusal_has_neither(tmp_path):
    shift = Shift(tmp_path, count=3)
    job(shift, "completed")
    assert rows(tmp_path, "folder", "outcome") == [("fish-0001", "completed")]
    job(shift, "refused")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["fish-0001", "summary.csv"]
    job(shift, "emergency_stop")
    assert rows(tmp_path, "outcome") == [("completed",), ("emergency_stop",)]
    assert "press Reset" in words.between_jobs(shift, "Start", has_operator=True).advice
    job(shift, "completed")
    job(shift, "already_cut")
    assert rows(tmp_path, "folder", "outcome") == [
        ("fish-0001", "completed"),
        ("fish-0002", "completed"),
        ("fish-0003", "already_cut"),
    ]
    assert json.loads((tmp_path / "fish-0002/earlier-1/report.json").read_text())["outcome"] == "emergency_stop"
    assert words.totals(shift).startswith("2 of 3 fish completed")


def test_a_second_shift_goes_on_from_the_first_and_moves_another_summary_aside(tmp_path):
    (tmp_path / "summary.csv").write_text("a,study\n")
    for lot in ("monday", "tuesday"):
        job(Shift(tmp_path, lot=lot), "completed")
    assert rows(tmp_path, "folder", "lot") == [("fish-0001", "monday"), ("fish-0002", "tuesday")]
    assert (tmp_path / "earlier-1/summary.csv").read_text() == "a,study\n"


def test_single_jobs_go_to_the_folder_itself_until_the_operator_asks_for_the_next_fish(tmp_path):
    shift = Shift(tmp_path)
    job(shift, "completed")
    job(shift, "completed")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["earlier-1", "report.json"]
    shift.next_fish()
    job(shift, "no_fish")
    assert rows(tmp_path, "folder", "outcome") == [(".", "completed"), ("fish-0002", "no_fish")]


def test_a_fish_with_two_sides_is_one_row_and_is_done_only_after_both(tmp_path):
    shift = Shift(tmp_path, sides=2, count=1)
    job(shift, "completed")
    assert (shift.stage, rows(tmp_path, "outcome")) == (Stage.TURN, [("one_side_cut",)])
    assert job(shift, "already_cut")["outcome"] == "already_cut"  # it was not turned
    assert job(shift, "completed")["sides"] == ["completed", "completed"]
    assert (shift.stage, rows(tmp_path, "outcome", "cycle_time_s")) == (Stage.DONE, [("completed", "40.0")])
    assert sorted(path.name for path in (tmp_path / "fish-0001").iterdir()) == ["report.json", "side-1", "side-2"]


@pytest.mark.parametrize(
    ("lot", "cell"), [("=1+1", "'=1+1"), (" @x", "' @x"), ("-3", "'-3"), ('a,"b" å', 'a,"b" å'), ("007", "007")]
)
def test_a_lot_stays_text(tmp_path, lot, cell):
    shift = Shift(tmp_path, lot=lot)
    job(shift, "completed")
    assert rows(tmp_path, "lot") == [(cell,)]
    assert words.totals(shift).startswith(f"Lot {lot}: ")


@pytest.mark.parametrize("options", [{"lot": "a\nb"}, {"lot": "x" * 101}, {"count": -1}, {"count": 10_001}])
def test_a_bad_lot_or_count_is_refused_by_name(tmp_path, options):
    with pytest.raises(InputError, match=next(iter(options))):
        Shift(tmp_path, **options)


def test_a_summary_that_cannot_be_written_is_named_and_caught_up_later(tmp_path):
    shift = Shift(tmp_path, count=2)
    (tmp_path / ".summary.csv.new").mkdir()
    assert list(job(shift, "completed")["unwritten"]) == [str(tmp_path / "summary.csv")]
    (tmp_path / ".summary.csv.new").rmdir()
    job(shift, "completed")
    assert len(rows(tmp_path, "outcome")) == 2


def test_only_an_enter_typed_after_the_question_answers_it(monkeypatch):
    keyboard, device = pty.openpty()
    with os.fdopen(device) as keys, os.fdopen(keyboard, "wb", buffering=0) as typing:
        monkeypatch.setattr(sys, "stdin", keys)
        terminal = Terminal()
        typing.write(b"\n")
        assert not terminal.has_answer  # it is not this process's terminal
        monkeypatch.setattr(Terminal, "is_attended", True)
        terminal.ask("Turned?")
        assert not terminal.has_answer
        typing.write(b"\x04")  # the end of input
        assert not terminal.has_answer
        typing.write(b"N\n")
        assert os.read(keyboard, 100)  # its echo
        while not terminal.has_answer:
            pass
        assert terminal.take_answer() == "n"
