"""The node's refusals at start-up."""

import subprocess
import sys

import pytest

pytest.importorskip("rclpy")

from puma560_common.ros_testing import private_domain

pytestmark = pytest.mark.ros


def run_python(*arguments):
    with private_domain():
        return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120)


def test_without_viser_it_says_what_to_install():
    result = run_python(
        "-c", "import sys; sys.modules['viser'] = None; from puma560_viewer.node import main; exit(main())"
    )
    assert result.returncode == 1
    assert "pip install viser" in result.stderr


@pytest.mark.parametrize(("name", "value"), [("marker_topics", "['two words']"), ("port", "70000")])
def test_a_bad_parameter_is_named(name, value):
    pytest.importorskip("viser")
    result = run_python("-m", "puma560_viewer.node", "--ros-args", "-p", f"{name}:={value}")
    assert result.returncode == 2
    assert name in result.stderr
    assert "Traceback" not in result.stderr
