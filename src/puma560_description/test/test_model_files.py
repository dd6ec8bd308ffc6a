"""The shipped tables against published values, and users' own tables."""

import re

import numpy as np
import pytest

from puma560_common import InputError
from puma560_description import MODEL_NAMES, load_model
from puma560_description.model import table_place

KANG = load_model("kang").path.read_text()


def write_table(tmp_path, old="", new="", encoding="utf-8"):
    assert old in KANG
    path = tmp_path / "my arm.yaml"
    path.write_text(KANG.replace(old, new, 1), encoding=encoding)
    return path


@pytest.mark.parametrize(
    ("name", "q_deg", "rotation", "position"),
    [
        ("kang", [0] * 6, np.diag([1, -1, -1]), [0.4521, -0.1254, 0.24003 - 0.67183]),
        ("craig", [90, 0, -90, 0, 0, 0], [[0, 1, 0], [0, 0, 1], [1, 0, 0]], [-0.14909, 0.86487, 0.02032]),
        ("craig", [0, 0, -90, 0, 0, 0], [[0, 0, 1], [0, -1, 0], [1, 0, 0]], [0.86487, 0.14909, 0.02032]),
        ("paul", [90, 0, 90, 0, 0, 0], [[0, -1, 0], [0, 0, 1], [-1, 0, 0]], [-0.14909, 0.86487, 0.02032]),
        ("robodk", [0] * 6, np.eye(3), [0.4318, 0.1397, 0.48958]),
    ],
)
def test_the_tables_give_the_published_poses(name, q_deg, rotation, position):
    frames = load_model(name).link_frames(np.radians(q_deg))
    pose = np.linalg.inv(frames[0]) @ frames[6]
    np.testing.assert_allclose(pose[:3, :3], rotation, atol=1e-12)
    np.testing.assert_allclose(pose[:3, 3], position, atol=1e-12)


def test_corke_matches_the_robotics_toolbox():
    toolbox = pytest.importorskip("roboticstoolbox").models.DH.Puma560()
    model = load_model("corke")
    for q in np.random.default_rng(1).uniform(-3, 3, (20, 6)):
        np.testing.assert_allclose(model.link_frames(q)[1:], toolbox.fkine_all(q).A[1:], atol=1e-12)
    np.testing.assert_allclose(model.motor_inertia, [link.G**2 * link.Jm for link in toolbox.links])
    np.testing.assert_allclose(model.viscous_friction, [link.G**2 * link.B for link in toolbox.links])
    np.testing.assert_allclose(model.coulomb_friction, [np.abs(link.G * link.Tc).mean() for link in toolbox.links])


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_zero_is_within_every_range(name):
    model = load_model(name)
    assert model.name == name
    assert (model.lower < 0).all()
    assert (model.upper > 0).all()


def test_a_model_cannot_be_changed_by_accident():
    with pytest.raises(ValueError, match="read-only"):
        load_model("kang").upper[0] = 10


def test_link_frames_refuses_the_wrong_number_of_angles():
    with pytest.raises(InputError, match="expected 6 joint angles"):
        load_model("kang").link_frames([0.0])


def test_a_row_may_override_a_limit(tmp_path):
    model = load_model(write_table(tmp_path, "[-45, 225]}", "[-45, 225], max_velocity: 5e-1}"))
    assert model.name == "my arm"
    assert model.max_velocity.tolist() == [1.92, 0.5, 2.40, 5.34, 5.09, 5.74]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_any_editors_encoding_reads_the_same(tmp_path, encoding):
    assert load_model(write_table(tmp_path, encoding=encoding)).d.tolist() == load_model("kang").d.tolist()


def test_a_file_without_a_version_is_the_first(tmp_path):
    assert load_model(write_table(tmp_path, "format_version: 1\n", "")).convention == "standard"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("a: 0.4318", "a: 431.8", ":10: joints.joint_2.a: 431.8 is outside"),
        ("a: 0.4318", "a: 431.8", "if that is in millimetres, write 0.4318"),
        ("a: 0.4318", "a: .nan", ":10: joints.joint_2.a: expected a finite number"),
        ("a: 0.4318", "a: 0,4318", "write decimals with a point"),
        ("a: 0.4318,", "", ":10: joints.joint_2: the key 'a' is missing"),
        ("alpha_deg: 90", "alpha: 90", ":9: joints.joint_1.alpha: unknown key; did you mean 'alpha_deg'?"),
        ("[-160, 160]", "[160, -160]", ":9: joints.joint_1.range_deg: expected the lower end first"),
        ("[-160, 160]", "[-160, 160], max_velocity: 110", ":9: joints.joint_1.max_velocity: 110 is outside"),
        ("convention: standard", "convention: modifed", ":5: convention: unknown value 'modifed'; did you mean"),
        ("joint_6:", "joint_5:", ":14: joints.joint_5: given twice"),
        ("  joint_6:", "#", "the key 'joint_6' is missing"),
        ("format_version: 1", "format_version: 2", ":4: format_version: written for a newer release"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load_model(write_table(tmp_path, old, new))


def test_an_entry_can_be_blamed_after_loading(tmp_path):
    path = write_table(tmp_path)
    assert table_place(load_model(path), 2, "d") == f"{path}:11: joints.joint_3.d"


@pytest.mark.parametrize(
    ("name", "message"),
    [("Kangg", "did you mean 'kang'"), ("", "expected one of: kang, craig"), ("absent.yaml", "cannot be read")],
)
def test_an_unknown_model_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        load_model(name)
