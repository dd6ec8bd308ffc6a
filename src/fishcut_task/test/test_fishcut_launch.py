"""The cell's scenarios under launch_testing. pytest runs this file, and so does `launch_test`."""

import sys
import tempfile
import unittest
from importlib.util import find_spec
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="PyPI has no launch; the starter runs these scenarios")
sys.path.insert(0, str(Path(__file__).parent))  # launch_test does not, as pytest does

from cell_scenarios import SIDE_SCENARIOS, SLIT_SCENARIOS, Operator, write_inputs  # noqa: E402
from fish_samples import write_whole_fish  # noqa: E402

from puma560_bringup.readiness import wait_until_ready  # noqa: E402
from puma560_bringup.testing import launch_test_description  # noqa: E402
from puma560_common.ros.testing import Probe  # noqa: E402

CELLS = [("side", "false"), ("slit", "false")] + [("side", "true")] * bool(find_spec("controller_manager"))


@pytest.mark.ros
@pytest.mark.launch_test
@launch_testing.parametrize("job, ros2_control", CELLS)
def generate_test_description(job, ros2_control):
    folder = tempfile.TemporaryDirectory()
    arguments = {"out": f"{folder.name}/out", "autostart": "false", "viewer": "false", "namespace": "cell"}
    arguments["ros2_control"] = ros2_control
    if job == "slit":
        arguments["recipe"], arguments["fish"] = write_inputs(Path(folder.name))
    else:  # the default
        arguments["fish"] = write_whole_fish(Path(folder.name))
    return launch_test_description("fishcut_task", "fishcut.launch.py", **arguments), {"folder": folder}


class TestRunningCell(unittest.TestCase):
    def test_scenarios(self, folder, job):
        with Probe("cell") as probe:
            wait_until_ready(probe.node)
            operator = Operator(probe)
            for scenario in SLIT_SCENARIOS if job == "slit" else SIDE_SCENARIOS:
                scenario(operator, Path(folder.name))  # no subtest: one that fails may leave its job running


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_exits_cleanly(self, proc_info, folder):
        folder.cleanup()
        launch_testing.asserts.assertExitCodes(proc_info)
