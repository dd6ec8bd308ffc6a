"""What set-up decides to install and build, and what it refuses."""

import dataclasses
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from puma560.provision import build, checkout, ros
from puma560.provision.environment import Environment
from puma560.provision.python import check_build_tools, describe, find_python
from puma560.provision.steps import SetupError, Workshop


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.fixture
def sourced_jazzy(tmp_path, monkeypatch):
    prefix = tmp_path / "opt/ros/jazzy"
    write(prefix / "lib/python3.12/site-packages/rclpy/__init__.py")
    write(prefix / "share/ament_index/resource_index/packages/tf2_msgs")
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{tmp_path}/overlay:{prefix}")
    return prefix


def test_a_sourced_ros_is_found_beneath_an_overlay(sourced_jazzy, tmp_path):
    assert ros.find_sourced_ros() == ros.SourcedRos("jazzy", sourced_jazzy, "3.12")
    assert Environment(tmp_path, None).workshop.directory.name == "sourced-jazzy"


@pytest.mark.parametrize(
    ("distribution", "python", "numpy"),
    [("jazzy", "3.12", "1.26"), ("kilted", "3.12", "1.26"), ("lyrical", "3.14", "2")],
)
def test_a_clone_and_the_image_keep_the_numpy_that_a_ros_was_built_with(
    tmp_path, monkeypatch, distribution, python, numpy
):
    write(tmp_path / f"lib/python{python}/site-packages/rclpy/__init__.py")
    monkeypatch.setenv("ROS_DISTRO", distribution)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
    root = Path(__file__).resolve().parents[3]
    pins = Environment(root, None)._pins
    assert f"\nnumpy=={numpy}." in pins.read_text()
    choice = re.search("case .* esac", (root / "docker" / "Dockerfile").read_text())[0]
    assert subprocess.check_output(["sh", "-c", f"{choice}; printf $pins"], text=True) == pins.stem


def test_a_sourced_ros_is_never_mixed_with_wheels(sourced_jazzy, tmp_path):
    with pytest.raises(SetupError, match="use a shell in which none is sourced"):
        Environment(tmp_path, "kilted")


def test_an_old_ros_is_refused(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with pytest.raises(SetupError, match="humble is sourced, and too old"):
        ros.find_sourced_ros()


def test_a_stand_in_is_built_only_where_the_real_package_is_absent(sourced_jazzy):
    packages = [Path("compat/control_msgs"), Path("compat/tf2_msgs"), Path("src/puma560")]
    assert build.wanted(packages, os.environ, Path("install")) == [packages[0], packages[2]]
    assert build.wanted(packages, os.environ, install=sourced_jazzy) == packages


def test_only_packages_whose_build_inputs_changed_are_built_again(tmp_path, capsys):
    write(tmp_path / "arm_msgs/package.xml")
    write(tmp_path / "arm_msgs/msg/Pose.msg", "float64 x")
    write(tmp_path / "job_msgs/package.xml", "<depend>arm_msgs</depend>")
    write(tmp_path / "node/package.xml", "<exec_depend>arm_msgs</exec_depend>")
    packages = [tmp_path / name for name in ("arm_msgs", "job_msgs", "node")]
    workshop = Workshop(tmp_path / "shop")
    # In place of a Python with colcon: a script that reports each package that it is given.
    script = '#!/bin/sh\nfor word; do [ -f "$word/package.xml" ] && echo "Finished <<< ${word##*/}"; done; true'
    python = write(tmp_path / "venv/bin/python", script)
    python.chmod(0o755)

    def build_what_is_stale():
        workshop.run(*build.colcon_jobs(workshop, packages, python, {}))
        return [line.split()[2] for line in capsys.readouterr().err.splitlines() if " built " in line]

    assert build_what_is_stale() == ["arm_msgs", "job_msgs", "node"]
    for harmless in ("node/node/main.py", "node/test/test_main.py", "node/launch/__pycache__/arm.pyc"):
        write(tmp_path / harmless)
    assert build_what_is_stale() == []
    write(tmp_path / "node/launch/arm.launch.py")
    assert build_what_is_stale() == ["node"]
    write(tmp_path / "arm_msgs/msg/Pose.msg", "float32 x")
    assert build_what_is_stale() == ["arm_msgs", "job_msgs"]


def test_repairing_the_wheels_leaves_the_installers_cache_alone(tmp_path):
    original = 'INTERFACE_INCLUDE_DIRECTORIES "/opt/python/include;/opt/python/numpy/include"\nOTHER "numpy"\n'
    export = write(tmp_path / "venv/share/std_msgs/cmake/export_std_msgs__rosidl_generator_pyExport.cmake", original)
    (tmp_path / "cached").hardlink_to(export)
    ros.repair_wheels(tmp_path / "venv", Path(sys.executable))
    assert export.read_text().endswith(f';{np.get_include()}"\nOTHER "numpy"\n')
    assert (tmp_path / "cached").read_text() == original


def test_all_missing_build_tools_are_named_at_once(tmp_path, monkeypatch):
    python = dataclasses.replace(describe(sys.executable), version="3.12", headers=str(tmp_path))
    monkeypatch.setenv("CXX", "no-such-compiler")
    with pytest.raises(SetupError, match=r"C\+\+ compiler and Python's headers.*apt install g\+\+ python3.12-dev"):
        check_build_tools(python)


def test_a_missing_python_is_named():
    with pytest.raises(SetupError, match=r"Python 3\.99 is needed"):
        find_python(["3.99"])


@pytest.mark.parametrize(
    ("folder", "environment", "complaint"),
    [("clone", "rolling", "expected one of: kilted, jazzy, minimal"), ("a:b", "", "cannot handle the ':'")],
)
def test_what_cannot_work_is_refused_before_anything_is_made(
    tmp_path, monkeypatch, capsys, folder, environment, complaint
):
    monkeypatch.delenv("ROS_DISTRO", raising=False)
    monkeypatch.setenv("PUMA560_ENVIRONMENT", environment)
    assert checkout.main(tmp_path / folder, ["up"]) == 1
    assert complaint in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []
