import csv
import io
import json
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from puma560.main import main
from puma560.output import open_output
from puma560_kinematics import Puma560, pose_to

ARM = Puma560.load("kang")
Q_DEG = [10, 20, 30, 40, 50, 60]
Q = np.radians(Q_DEG)
JOINTS = ["q1", "q2", "q3", "q4", "q5", "q6"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(word) for argument in arguments for word in np.ravel(argument)])
        return status, *capsys.readouterr()

    return run


def columns(text, names):
    return np.array([[row[name] or "nan" for name in names] for row in csv.DictReader(io.StringIO(text))], float)


def save_angles(name, angles):
    np.savetxt(name, angles, delimiter=",", header=",".join(JOINTS), comments="")


def test_fk_prints_the_home_pose_from_a_process_of_its_own():
    text = subprocess.check_output([sys.executable, "-m", "puma560", "fk", *"000000"], text=True)
    assert "position 0.452100 -0.125400 0.183780 quaternion 1.000000 0.000000" in " ".join(text.split())


def test_fk_takes_degrees_a_base_a_tool_and_a_knife(run):
    mounting = ["--base", 0, 0, 0.5, 0, 0, 0, 1, "--tool", 0, 0, 0.04, 0, 0, 0, 1, "--knife-length", 0.02]
    status, out, _ = run("fk", "0,0,-90,0,0,0", "--deg", "--json", "--model", "craig", *mounting)
    assert status == 0
    assert_allclose(json.loads(out)["position"], (0.92487, 0.14909, 0.52032))


def test_fk_converts_between_models_and_refuses_different_arms(run):
    answer = json.loads(
        run("fk", 0, 0, -90, 0, 0, 90, "--deg", "--json", "--from-model", "craig", "--model", "paul")[1]
    )
    assert_allclose(answer["q_deg"], (0, 0, 90, 0, 0, -90), atol=1e-12)
    status, out, err = run("fk", Q, "--from-model", "craig")
    assert (status, out, "mirror image" in err) == (1, "", True)


def test_fk_notes_degrees_given_as_radians(run):
    assert "pass --deg" in run("fk", Q_DEG)[2]


@pytest.mark.parametrize("forms", [("position", "quaternion"), ("cylindrical", "matrix"), ("spherical", "euler_zyz")])
def test_ik_takes_a_pose_in_any_form(run, forms):
    options = [word for form in forms for word in (f"--{form.replace('_', '-')}", pose_to(ARM.fk(Q), form))]
    status, out, _ = run("ik", *options, "--seed", Q, "--ignore-limits", "--json")
    solutions = json.loads(out)["solutions"]
    assert (status, len(solutions)) == (0, 8)
    assert_allclose(solutions[0]["q"], Q, atol=1e-12)
    assert [solutions[0][key] for key in ("shoulder", "elbow", "wrist", "within_limits")] == [
        "right",
        "up",
        "noflip",
        True,
    ]


def test_ik_describes_a_singular_wrist(run):
    _, out, _ = run(
        "ik", 0.4521, -0.1254, 0.18378, "--rpy", 180, 0, 0, "--deg", "--seed", 0, 0, 0, 40, 0, 0, "--nearest"
    )
    _, row = (" ".join(line.split()) for line in out.splitlines())
    assert row.startswith("right up noflip 0.000000 0.000000 0.000000 40.000000 0.000000 -40.000000")
    assert row.endswith("singular: wrist; only q4 + q6 is fixed")


def test_ik_without_a_solution_says_why(run):
    status, _, err = run("ik", 2, 0, 0, 1, 0, 0, 0)
    assert (status, "too far" in err) == (1, True)
    status, out, _ = run("ik", 2, 0, 0, 1, 0, 0, 0, "--json")
    assert (status, json.loads(out)["failure"]["cause"]) == (1, "too_far")


def test_jacobian_gives_rates_and_singularities(run):
    q, twist = [0, 0.5, 0, 0, "-1e-7", 0], [0.1, 0, 0, 0.1, 0, 0]
    answer = json.loads(run("jacobian", q, "--frame", "tool", "--twist", twist, "--json")[1])
    assert_allclose(answer["jacobian"], ARM.jacobian(q, "tool"), atol=1e-15)
    assert_allclose(np.dot(answer["jacobian"], answer["qd"]) + answer["residual"], twist, atol=1e-15)
    assert answer["singularities"]["wrist"]["distance"] == pytest.approx(1e-7)
    assert "from losing turning about" in run("jacobian", q)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fk 1 2 3", "expected 6 numbers"),
        ("fk 0 0 0 0 0 nan", "q6: is nan"),
        ("fk missing.csv", "missing.csv: cannot be read"),
        ("fk 0 0 0 0 0 0 --tool 0 0 0 0 0 0 0", "--tool: quaternion: is the zero quaternion"),
        ("fk 0 0 0 0 0 0 --out no/such/folder.txt", "cannot be written"),
        ("ik 0.4 0 0.3", "expected 7 numbers"),
        ("ik 0.4 0 0.3 --matrix 1 0 0 0 1 0 0 0 -1", "reflection"),
        ("ik 1 --position 0 0 0 --rpy 0 0 0", "one too many"),
        ("ik poses.csv --rpy 0 0 0", "--rpy: is for one pose"),
        ("jacobian 0 0 0 0 0 0 --twist 0 0 0 0 0 inf", "twist[5]: is inf"),
    ],
)
def test_bad_input_is_named_and_exits_with_2(run, arguments, message):
    status, out, err = run(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("options", [[], ["--forms", "spherical", "rpy", "--deg"], ["--forms", "position", "matrix"]])
def test_a_path_goes_through_fk_and_back_through_ik(run, options):
    path = np.linspace([0, 10, 10, 20, -30, 100], [30, 40, 20, 20, 30, 250], 1201)  # past q5 = 0 and q6 = 180
    save_angles("angles.csv", path if "--deg" in options else np.radians(path))
    assert run("fk", "angles.csv", "--out", "poses.csv", *options) == (0, "", "")
    status, out, _ = run("ik", "poses.csv", "--follow", "--deg", "--seed", path[0])
    assert status == 0
    assert_allclose(columns(out, [f"{name}_deg" for name in JOINTS]), path, atol=1e-6)


def test_a_spreadsheets_file_is_read_in_the_units_of_its_header(run, tmp_path):
    text = "Stations;;\r\nName;X (mm);Y [mm];Z_mm;Roll (°);Pitch deg;YAW_DEG\r\n=1+1;452,1;-125,4;183,78;180;0;0\r\n"
    (tmp_path / "poses.csv").write_bytes(text.encode("utf-16"))
    assert run("ik", "poses.csv")[1].splitlines()[1] == "3,0,0,0,0,0,0,right,up,noflip,true,wrist,"
    rows = json.loads(run("ik", "poses.csv", "--all", "--ignore-limits", "--json")[1])
    assert [row["line"] for row in rows] == [3] * 8


def test_rows_without_an_answer_are_reported_by_line_and_keep_their_place(run, tmp_path):
    good, far = "0.45,0.1,0.25,1,0,0,0\n", "5,0,0,1,0,0,0\n"
    (tmp_path / "poses.csv").write_text(f"x,y,z,qx,qy,qz,qw\n{good}{far}=cmd,0,0,1,0,0,0\n0,0,0,0,0,0,0\n{good}")
    status, out, err = run("ik", "poses.csv")
    assert status == 2
    assert [row["error"] for row in csv.DictReader(io.StringIO(out))] == ["", "too_far", "bad_row", "bad_row", ""]
    for report in ("csv:3: no solution", "csv:4: x is '=cmd'", "csv:5: quaternion is the zero", "5 rows, 2 bad and 1 "):
        assert report in err
    (tmp_path / "poses.csv").write_text(good + far)
    assert run("ik", "poses.csv")[0] == 1


def test_jacobian_converts_a_file(run):
    save_angles("angles.csv", [Q, Q / 2])
    out = run("jacobian", "angles.csv", "--twist", Q)[1]
    assert_allclose(columns(out, ["j23"])[:, 0], ARM.jacobian([Q, Q / 2])[:, 1, 2], atol=1e-12)
    assert_allclose(columns(out, [f"qd{joint}" for joint in "123456"])[0], ARM.joint_rates(Q, Q).qd, atol=1e-11)


def test_memory_does_not_grow_with_the_file(run):
    peaks = []
    for rows in (1, 2000, 10_000):  # the first run does the importing
        save_angles("angles.csv", np.tile(Q, (rows, 1)))
        tracemalloc.start()
        assert run("fk", "angles.csv", "--out", "poses.csv", "--overwrite")[0] == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_no_file_is_replaced_unasked_or_left_half_written(run, tmp_path):
    save_angles("angles.csv", [Q])
    (tmp_path / "kept.csv").write_text("kept")
    assert "exists already" in run("fk", "angles.csv", "--out", "kept.csv")[2]
    assert "is also the input" in run("fk", "angles.csv", "--out", "angles.csv", "--overwrite")[2]
    with pytest.raises(KeyboardInterrupt), open_output("kept.csv", overwrite=True) as out:
        out.write("half")
        raise KeyboardInterrupt
    assert (tmp_path / "kept.csv").read_text() == "kept"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["angles.csv", "kept.csv"]


def test_ik_can_leave_out_what_hits_a_scene(run):
    Path("scene.yaml").write_text("obstacles: [{name: ball, sphere: {radius: 0.05}, position: [0.45, 0.1, 0.25]}]")
    pose = [0.45, 0.1, 0.25, 1, 0, 0, 0]
    assert run("ik", pose, "--clear")[0] == 0
    status, out, err = run("ik", pose, "--scene", "scene.yaml")
    assert status == 1 and "would hit the obstacle 'ball'" in out + err
