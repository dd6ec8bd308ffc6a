"""`puma560 plan` and the motion programs that it reads."""

from pathlib import Path

import numpy as np
import pytest

from puma560.main import main
from puma560_description import load_model
from puma560_kinematics import Puma560

PROGRAMS = sorted((Path(__file__).parents[3] / "examples" / "programs").glob("*.yaml"))
LINE = "moves:\n  - line: {position: [0.5, 0, 0.3]}\n"


@pytest.fixture
def plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        Path("program.yaml").write_text(text, encoding="utf-8")
        return main(["plan", "program.yaml", *options]), capsys.readouterr()

    return run


def samples(name="out.csv"):
    return np.loadtxt(name, delimiter=",", skiprows=1, ndmin=2)


@pytest.mark.parametrize("path", PROGRAMS, ids=lambda path: path.stem)
def test_each_example_runs_from_rest_to_rest_within_the_limits(plan, path):
    assert plan(path.read_text(encoding="utf-8"), "--out", "out.csv")[0] == 0
    assert Path("out.csv").read_text().startswith("t,q1,q2,q3,q4,q5,q6,qd1,qd2,qd3,qd4,qd5,qd6\n0,")
    rows, model = samples(), load_model("kang")
    t, q, qd = rows[:, 0], rows[:, 1:7], rows[:, 7:]
    assert np.diff(t) == pytest.approx(0.008) and not qd[[0, -1]].any()
    assert (np.abs(qd) <= model.max_velocity).all() and (
        np.abs(np.diff(qd, axis=0)) <= 0.008 * model.max_acceleration
    ).all()
    assert np.diff(q, axis=0) / 0.008 == pytest.approx((qd[1:] + qd[:-1]) / 2, abs=0.06)


def test_every_key_has_its_effect(plan):
    status, output = plan(
        "format_version: 1\nmodel: corke\nknife_length: 0.1\nrate: 50\nfloor: -1\ndefaults: {joint_speed: 9}\n"
        "start: {joints: [0, 0, 0, 0, 0.5, 0]}\nmoves:\n  - joint: {joints_deg: [90, 0, 0, 0, 30, 0]}\n"
        "  - line: {position: [0.2, 0.5, 1.1], rpy_deg: [0, 0, 90]}\n",
        "--out=out.csv",
    )
    assert status == 0 and "slowed by joint_1 speed" in output.err
    assert samples()[1, 0] == 0.02 and samples()[0, 5] == 0.5
    expected = [[0, -1, 0, 0.2], [1, 0, 0, 0.5], [0, 0, 1, 1.1], [0, 0, 0, 1]]
    assert Puma560.load("corke", knife_length=0.1).fk(samples()[-1, 1:7]) == pytest.approx(np.array(expected), abs=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("moves:\n  - line: {postion: [0.5, 0, 0.3]}\n", ":2: moves[0].line.postion: unknown key; did you"),
        ("moves:\n  - semicircle: {position: [0.5, 0, 0.3]}\n", "did you mean 'semicircle_up'?"),
        ("moves:\n  - line:\n      position: [500, 0, 300]\n", "program.yaml:3: moves[0].line.position: 500"),
        ("moves:\n  - line: {position: [0.5, 0, 0.3], speed: 200}\n", "if that is in millimetres, write 0.2"),
        ("moves:\n  - line: {position: [0.5, 0, 0.3]}\n    speed: 0.1\n", ":3: moves[0].speed: indent this"),
        ("moves:\n  - line: {position: [0.5, 0, 0.3], quaternion: [2, 0, 0, 0]}\n", "quaternion: its length is 2"),
        ("moves:\n  - line: {position: [0.5, 0, 0.3], quaternion: [1, 0, 0, 0], rpy_deg: [0,0,0]}\n", "not both"),
        ("moves:\n  - arc: {position: [0.5, 0, 0.3]}\n", "'via' is missing"),
        ("moves:\n  - joint: {joints: [0, 45, 0, 0, 0, 0]}\n", "for degrees, write joints_deg"),
        ("moves:\n  - {}\n", "expected one of: line, arc"),
        ("moves: []\n", "at least one move"),
        ("model: kong\n" + LINE, "program.yaml:1: model: unknown value 'kong'; did you mean 'kang'?"),
        ("format_version: 2\n" + LINE, "newer release"),
        ("start: {joints_deg: [170, 0, 0, 0, 0, 0]}\n" + LINE, "joint_1 at 170° is outside its range"),
        ("keep_out: [{lower: [0, 0, 0], upper: [1, 0, 1]}]\n" + LINE, "keep_out[0].upper: its y"),
    ],
)  # fmt: skip
def test_a_malformed_program_is_named_by_line_and_key(plan, text, words):
    status, output = plan(text, "--out", "out.csv")
    assert status == 2 and words in output.err
    assert [path.name for path in Path().iterdir()] == ["program.yaml"]


def test_a_refused_move_is_named_by_its_line_and_leaves_no_file(plan):
    status, output = plan(LINE + "  - line: {position: [2, 0, 0.3]}\n", "--out", "out.csv", "--plot")
    assert status == 1 and "program.yaml:3: moves[1]" in output.err and "too far" in output.err
    assert [path.name for path in Path().iterdir()] == ["program.yaml"]


def test_a_program_that_would_run_for_days_is_refused_at_once(plan):
    status, output = plan("moves:\n  - line: {position: [0.5, 0, 0.3], speed: 0.00001}\n")
    assert (status, output.out) == (1, "") and "limit of 1,000,000 samples" in output.err


def test_nothing_is_overwritten_unasked(plan):
    Path("out.png").write_text("mine")
    assert plan(LINE, "--out", "out.csv", "--plot")[0] == 2
    assert plan(LINE, "--out", "program.yaml", "--overwrite")[0] == 2
    assert Path("out.png").read_text() == "mine" and not Path("out.csv").exists()
    assert plan(LINE, "--out", "out.csv", "--plot", "--overwrite")[0] == 0
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_has_its_three_views_even_for_no_motion(plan):
    status, output = plan("moves:\n  - joint: {joints: [0, 0, 0, 0, 0, 0]}\n", "--plot", "still.svg")
    assert status == 0 and output.out.splitlines()[1] == ",".join(["0"] * 13)
    picture = Path("still.svg").read_text(encoding="utf-8")
    assert all(title in picture for title in ("Path of the tool", "Joint speeds", "Distance to the singularities"))


@pytest.mark.parametrize(
    ("move", "status", "words"),
    [
        ("line: {position: [0.5, 0, 0.3]}", 1, "would hit the obstacle 'crate'"),
        ("travel: {position: [0.5, 0, 0.3]}", 1, "the goal failed: no branch is clear"),
        ("travel: {speed: 1}", 2, "expected one of: joints, joints_deg, position"),
        ("travel: {joints: [0, 0, 0, 0, 0, 0], position: [0.5, 0, 0.3]}", 2, "not both"),
        ("travel: {joints: [0, 0, 0, 0, 0, 0], rpy_deg: [0, 0, 0]}", 2, "rpy_deg: goes with a position"),
    ],
)
def test_a_move_that_meets_an_obstacle_or_has_no_target_is_named_with_its_line(plan, move, status, words):
    crate = "obstacles:\n  - {name: crate, box: [0.1, 0.1, 0.1], position: [0.5, 0, 0.3]}\n"
    result, output = plan(f"{crate}moves:\n  - {move}\n")
    assert result == status and "program.yaml:4: moves[0]" in output.err and words in output.err
