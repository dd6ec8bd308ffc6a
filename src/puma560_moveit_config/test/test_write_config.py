import pytest
import yaml

from puma560_description import load_model
from puma560_moveit_config.write_config import main

JOINTS = [f"left_joint_{number}" for number in range(1, 7)]


def test_the_files_hold_the_limits_and_names_of_a_table_of_your_own(tmp_path):
    table, folder = tmp_path / "mine.yaml", tmp_path / "my package" / "config"
    slow = "[-160, 160], max_velocity: 1, max_acceleration: 2"
    table.write_text(load_model("kang").path.read_text().replace("[-160, 160]", slow))
    assert main([str(folder), "--model", str(table), "--tf-prefix", "left_", "--knife-length", "0.1"]) == 0

    limits = yaml.safe_load((folder / "joint_limits.yaml").read_text())["joint_limits"]
    assert list(limits) == JOINTS
    assert [limit["max_velocity"] for limit in limits.values()] == [1, 1.51, 2.40, 5.34, 5.09, 5.74]
    assert [limit["max_acceleration"] for limit in limits.values()] == [2, 6, 12, 30, 30, 30]
    # MoveIt refuses a whole number where it has declared a double.
    assert {type(value) for limit in limits.values() for value in limit.values()} == {bool, float}
    manager = yaml.safe_load((folder / "moveit_controllers.yaml").read_text())["moveit_simple_controller_manager"]
    assert manager["joint_trajectory_controller"]["joints"] == JOINTS
    assert all("left_knife" in (folder / f"puma560.{kind}").read_text() for kind in ("urdf", "srdf"))


def test_an_edited_file_is_replaced_only_by_force(tmp_path, capsys):
    edited = tmp_path / "kinematics.yaml"
    edited.write_text("mine")
    assert main([str(tmp_path)]) == 2
    assert "already holds kinematics.yaml; --overwrite" in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), edited.read_text()) == ([edited], "mine")
    assert main([str(tmp_path), "--overwrite"]) == 0
    assert "manipulator" in yaml.safe_load(edited.read_text())


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--model", "kong", "did you mean 'kang'"),
        ("--knife-length", "150", "knife_length: 150 is outside"),
        ("--knife-heel", "0.1", "knife_heel: 0.1 does not lie between"),
        ("--tf-prefix", "two words", "tf_prefix: expected a letter"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, option, value, message):
    assert main([str(tmp_path / "config"), option, value]) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_cannot_be_made_is_reported(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main([str(tmp_path / "file" / "config")]) == 1
    assert "Not a directory" in capsys.readouterr().err
