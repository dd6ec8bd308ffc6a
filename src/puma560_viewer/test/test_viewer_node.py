"""The node's refusals at start-up."""

import os
import signal
import subprocess
import sys

import pytest

pytest.importorskip("rclpy")

from puma560_common.ros.testing import private_domain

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


def test_with_a_broken_viser_it_says_so_and_stays_so_that_the_stack_does(tmp_path):
    (tmp_path / "viser.py").write_text("raise RuntimeError('built for another NumPy')")
    command = [sys.executable, "-m", "puma560_viewer.node"]
    with private_domain():
        variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
        with subprocess.Popen(command, env=variables, stderr=subprocess.PIPE, text=True) as node:
            said = any("built for another NumPy" in line for line in node.stderr)
            node.send_signal(signal.SIGINT)
    assert said
    assert node.returncode == 0


@pytest.mark.parametrize(("name", "value"), [("marker_topics", "['two words']"), ("port", "70000")])
def test_a_bad_parameter_is_named(name, value):
    pytest.importorskip("viser")
    result = run_python("-m", "puma560_viewer.node", "--ros-args", "-p", f"{name}:={value}")
    assert result.returncode == 2
    assert name in result.stderr
    assert "Traceback" not in result.stderr
