import dataclasses

import numpy as np
import pytest

pytest.importorskip("rclpy")

import arm_scenarios as arm
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState

from puma560_bringup.nodes import ArmOptions, arm_nodes
from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.starter import Starter
from puma560_bringup.testing import patient_parameters, running_stack
from puma560_common import InputError
from puma560_common.ros.executor import STOCK_SWITCH, spin_until
from puma560_common.ros.node import LATCHED, stamp_nanoseconds
from puma560_common.ros.testing import Probe
from puma560_interfaces.msg import HardwareStatus, Motion

pytestmark = pytest.mark.ros

OPTIONS = ArmOptions(
    model=arm.MODEL,
    knife_length=arm.KNIFE_LENGTH,
    scene=arm.SCENE,
    tf_prefix=arm.PREFIX,
    params_file=arm.PARAMS_FILE,
    viewer=False,
)


def test_the_scenarios_pass_with_rclpys_own_executor_too(monkeypatch):
    monkeypatch.setenv(STOCK_SWITCH, "1")
    with running_stack(arm_nodes(OPTIONS), arm.NAMESPACE) as (stack, probe):
        for scenario in arm.SCENARIOS:
            scenario(probe)
        assert [str(ended) for ended in stack.stop() if ended.status] == []


@pytest.fixture(scope="module")
def probe():
    with running_stack(arm_nodes(OPTIONS), arm.NAMESPACE) as (stack, probe):
        yield probe
        assert [str(ended) for ended in stack.stop() if ended.status] == []


@pytest.mark.parametrize("scenario", arm.SCENARIOS)
def test_scenario(probe, scenario):
    scenario(probe)


def test_a_second_arm_in_another_namespace_moves_alone(probe):
    before, options = arm.joints(probe), ArmOptions(viewer=False, params_file=patient_parameters())
    with Starter(arm_nodes(options), "right") as stack, Probe("right") as other:
        wait_until_ready(other.node, stack)
        arm.move(other, Motion(type=Motion.JOINT, joints=[-0.3] * 6))
        arm.wait_until_at(other, [-0.3] * 6)
    np.testing.assert_allclose(arm.joints(probe), before, atol=arm.SETTLED)


def test_with_simulated_time_the_arm_moves_by_that_clock_and_waits_for_it(probe):
    simulated = ArmOptions(viewer=False, use_sim_time=True, params_file=patient_parameters(state_timeout=0.5))
    with (
        Starter(arm_nodes(simulated), "simulated") as stack,
        Probe("simulated") as other,
    ):
        clock, now = other.node.create_publisher(Clock, "/clock", 10), [1000.0]
        states = other.collect(JointState, "joint_states")

        def tick():
            now[0] += 0.004
            clock.publish(Clock(clock=Time(seconds=now[0]).to_msg()))

        def pause():
            assert not states  # the goal has been taken, and waits for time to begin
            timer.reset()
            other.wait_for(lambda: states and states[-1].position[0] > 0.05, "the arm to move")
            timer.cancel()
            assert not spin_until(other.executor, lambda: states[-1].position[0] > 0.29, 1.0)  # twice state_timeout
            timer.reset()

        timer = other.node.create_timer(0.01, tick, autostart=False)
        statuses = other.collect(HardwareStatus, "hardware/status", LATCHED)
        other.wait_for(lambda: stack.check() or (statuses and statuses[-1].ready), "the controller")
        arm.move(other, Motion(type=Motion.JOINT, joints=[0.3] * 6, speed=0.5, acceleration=5.0), meanwhile=pause)
    first, *_, last = (state for state in states if 0.05 < state.position[0] < 0.25)  # the earliest may be lost
    began, ended = (stamp_nanoseconds(state.header.stamp) / 1e9 for state in (first, last))
    assert 1000.0 < began < now[0]
    assert ended - began > 0.875 * (last.position[0] - first.position[0]) / 0.5


def test_a_missing_parameter_file_is_refused():
    with pytest.raises(InputError, match=r"no_such_limits\.yaml"):
        arm_nodes(dataclasses.replace(OPTIONS, params_file="no_such_limits.yaml"))
