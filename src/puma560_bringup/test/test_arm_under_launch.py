"""The arm's scenarios under launch_testing. pytest runs this file, and so does `launch_test`."""

import sys
import unittest
from importlib.util import find_spec
from pathlib import Path

import pytest

launch_testing = pytest.importorskip("launch_testing", reason="PyPI has no launch; the starter runs these scenarios")
sys.path.insert(0, str(Path(__file__).parent))  # launch_test does not, as pytest does

import arm_scenarios as arm  # noqa: E402

from puma560_bringup.readiness import wait_until_ready  # noqa: E402
from puma560_bringup.testing import launch_test_description  # noqa: E402
from puma560_common.ros.testing import Probe  # noqa: E402


@pytest.mark.ros
@pytest.mark.launch_test
@launch_testing.parametrize("ros2_control", ["false"] + ["true"] * bool(find_spec("controller_manager")))
def generate_test_description(ros2_control):
    return launch_test_description(
        "puma560_bringup", "arm.launch.py", ros2_control=ros2_control, **arm.LAUNCH_ARGUMENTS
    )


class TestRunningArm(unittest.TestCase):
    def test_scenarios(self, ros2_control):
        with Probe(arm.NAMESPACE) as probe:
            wait_until_ready(probe.node)
            for scenario in arm.SCENARIOS_OF_ANY_CONTROLLER if ros2_control == "true" else arm.SCENARIOS:
                with self.subTest(scenario.__name__):
                    scenario(probe)


@launch_testing.post_shutdown_test()
class TestShutdown(unittest.TestCase):
    def test_every_node_exits_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)
