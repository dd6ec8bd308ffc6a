import dataclasses

import numpy as np
import pytest

pytest.importorskip("rclpy")

import arm_scenarios as arm

from puma560_bringup.nodes import ArmOptions, arm_nodes
from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.starter import Starter
from puma560_bringup.testing import running_stack
from puma560_common import InputError
from puma560_common.ros_testing import Probe
from puma560_interfaces.msg import Motion

pytestmark = pytest.mark.ros

OPTIONS = ArmOptions(model=arm.MODEL, knife_length=arm.KNIFE_LENGTH, scene=arm.SCENE, viewer=False)


@pytest.fixture(scope="module")
def probe():
    with running_stack(arm_nodes(OPTIONS), arm.NAMESPACE) as (stack, probe):
        yield probe
        assert [str(ended) for ended in stack.stop() if ended.status] == []


@pytest.mark.parametrize("scenario", arm.SCENARIOS)
def test_scenario(probe, scenario):
    scenario(probe)


def test_a_second_arm_in_another_namespace_moves_alone(probe):
    before = arm.joints(probe)
    with Starter(arm_nodes(ArmOptions(viewer=False)), "right") as stack, Probe("right") as other:
        wait_until_ready(other.node, stack)
        arm.move(other, Motion(type=Motion.JOINT, joints=[-0.3] * 6))
        arm.wait_until_at(other, [-0.3] * 6)
    np.testing.assert_allclose(arm.joints(probe), before, atol=arm.SETTLED)


def test_a_missing_parameter_file_is_refused():
    with pytest.raises(InputError, match=r"no_such_limits\.yaml"):
        arm_nodes(dataclasses.replace(OPTIONS, params_file="no_such_limits.yaml"))
