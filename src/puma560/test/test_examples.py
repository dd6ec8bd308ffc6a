"""Runs every numbered example as the manual says to."""

import subprocess
import sys
from pathlib import Path

import pytest

from puma560_bringup.nodes import ArmOptions, arm_nodes

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
SCRIPTS = sorted([*EXAMPLES.glob("[0-9][0-9]_*.py"), *EXAMPLES.glob("[0-9][0-9]_*/*.py")])
NODES = [script for script in SCRIPTS if "puma560 up" in script.read_text()]


def run(script, folder):
    result = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True, timeout=180)
    assert result.returncode == 0, result.stderr
    assert "Traceback" not in result.stderr
    assert result.stdout


@pytest.fixture(scope="module")
def running_arm():
    pytest.importorskip("rclpy")
    from puma560_bringup.testing import running_stack

    with running_stack(arm_nodes(ArmOptions(viewer=False))) as (stack, _):
        yield stack


def test_the_examples_are_numbered_from_one_without_a_gap():
    numbers = sorted({int(script.relative_to(EXAMPLES).parts[0][:2]) for script in SCRIPTS})
    assert numbers == list(range(1, max(numbers) + 1))


@pytest.mark.parametrize("script", [script for script in SCRIPTS if script not in NODES], ids=lambda path: path.stem)
def test_an_example_of_the_libraries(script, tmp_path):
    run(script, tmp_path)


@pytest.mark.ros
@pytest.mark.parametrize("script", NODES, ids=lambda path: path.stem)
def test_an_example_node(script, running_arm, tmp_path):
    run(script, tmp_path)
    assert running_arm.exited() is None
