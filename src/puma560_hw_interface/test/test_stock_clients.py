"""What ros2_control's tools, rqt and MoveIt ask of a controller manager; and our monitor of one."""

import sys

import pytest

pytest.importorskip("rclpy")

from action_msgs.msg import GoalStatus
from control_msgs.srv import QueryTrajectoryState
from controller_manager_msgs import srv
from hw_client import point, process, running_controller, trajectory
from rclpy.duration import Duration
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory

from puma560_common.ros.node import LATCHED
from puma560_description import JOINT_NAMES
from puma560_interfaces.msg import HardwareStatus

pytestmark = pytest.mark.ros

CONTROLLER = "joint_trajectory_controller"


@pytest.fixture(scope="module")
def node():
    with running_controller(allow_nonzero_velocity_at_trajectory_end=True) as client:
        yield client


@pytest.fixture
def arm(node):
    distance = max(map(abs, node.measure().position))
    node.result(node.send(trajectory(point(0.05 + distance, 0.0))))
    return node


def ask(arm, kind, service, **fields):
    return arm.probe.call(kind, f"controller_manager/{service}", kind.Request(**fields))


def switch(arm, **fields):
    return ask(
        arm, srv.SwitchController, "switch_controller", strictness=srv.SwitchController.Request.STRICT, **fields
    ).ok


def listed(arm):
    return {entry.name: entry for entry in ask(arm, srv.ListControllers, "list_controllers").controller}


def test_the_controller_is_listed_with_the_joints_that_it_claims(arm):
    entry = listed(arm)[CONTROLLER]
    assert (entry.state, entry.type) == ("active", f"{CONTROLLER}/JointTrajectoryController")
    assert {f"{joint}/position" for joint in JOINT_NAMES} <= set(entry.required_command_interfaces)
    interfaces = ask(arm, srv.ListHardwareInterfaces, "list_hardware_interfaces")
    assert [each.name for each in interfaces.command_interfaces if each.is_claimed] == entry.claimed_interfaces
    assert "joint_6/velocity" in [each.name for each in interfaces.state_interfaces if each.is_available]
    assert entry.type in ask(arm, srv.ListControllerTypes, "list_controller_types").types


def test_no_other_controller_can_be_had(arm):
    assert not ask(arm, srv.LoadController, "load_controller", name="other").ok
    assert not ask(arm, srv.UnloadController, "unload_controller", name=CONTROLLER).ok
    assert not ask(arm, srv.ReloadControllerLibraries, "reload_controller_libraries").ok
    assert not switch(arm, activate_controllers=["other"], deactivate_controllers=[CONTROLLER])
    assert listed(arm)[CONTROLLER].state == "active"


def test_a_deactivated_controller_brakes_and_holds_with_the_motors_on(arm):
    goal = arm.start_long_move()
    assert switch(arm, deactivate_controllers=[CONTROLLER])
    assert arm.result(goal)[0] == GoalStatus.STATUS_ABORTED
    arm.wait_for(lambda: not arm.statuses[-1].ready, "the status")
    assert not arm.send(trajectory(point(5.0, 0.0))).accepted
    arm.assert_stays_put()
    assert (listed(arm)[CONTROLLER].state, arm.lifecycle_state()) == ("inactive", "active")
    assert switch(arm, activate_controllers=[CONTROLLER])
    arm.wait_until_ready()


def test_activating_the_controller_clears_no_fault(arm):
    arm.trigger("emergency_stop")
    assert not switch(arm, activate_controllers=[CONTROLLER])
    assert listed(arm)[CONTROLLER].state == "inactive"
    assert arm.trigger("reset").success


def test_query_state_samples_the_trajectory_and_feedback_counts_its_points(arm):
    def query(seconds):
        request = QueryTrajectoryState.Request(time=(start + Duration(seconds=seconds)).to_msg())
        return arm.probe.call(QueryTrajectoryState, f"{CONTROLLER}/query_state", request)

    start, news = arm.probe.node.get_clock().now(), []
    message = trajectory(point(0.0, 0.0, 0.0), point(0.01, 0.0, 0.0), point(100.0, 0.0, 0.0), point(102.0, 0.4, 0.0))
    message.header.stamp = start.to_msg()
    goal = arm.send(message, news.append)
    state = query(100.5)  # a quarter of the way along 3s² - 2s³
    assert (state.success, tuple(state.name)) == (True, JOINT_NAMES)
    assert (state.position[0], state.velocity[0], state.acceleration[0]) == pytest.approx(
        (0.0625, 0.225, 0.3), abs=1e-4
    )
    assert not query(-10.0).success
    assert getattr(arm.wait_for(lambda: news, "feedback")[0].feedback, "index", 2) == 2  # Jazzy's has none
    arm.probe.result(goal.cancel_goal_async(), "the cancel")


def test_a_piece_that_ends_moving_is_followed_by_braking(arm):
    publisher = arm.probe.node.create_publisher(JointTrajectory, f"{CONTROLLER}/joint_trajectory", 1)
    arm.wait_for(publisher.get_subscription_count, "the controller")
    publisher.publish(trajectory(point(0.4, 0.12, 0.6)))
    arm.wait_for(lambda: arm.joint_states[-1].position[0] > 0.12, "the end of the piece")
    arm.wait_for(lambda: max(map(abs, arm.measure(0.05).velocity)) < 1e-3, "rest")
    assert arm.measure().position == pytest.approx([0.12 + 0.6**2 / (2 * 6.0)] * 6, abs=1e-3)  # joint 2's limit


def test_the_monitor_gives_any_controller_manager_a_status_a_stop_and_a_reset(arm):
    remaps = [f"hardware/{name}:=monitor/{name}" for name in ("status", "emergency_stop", "reset")]
    command = [sys.executable, "-m", "puma560_hw_interface.ros.stock_monitor", "--ros-args"]
    with process(command + [word for remap in remaps for word in ("-r", remap)]):
        statuses = arm.probe.collect(HardwareStatus, "monitor/status", LATCHED)
        arm.wait_for(lambda: statuses and statuses[-1].ready, "the monitor")
        goal = arm.start_long_move()
        assert arm.probe.call(Trigger, "monitor/emergency_stop").success
        assert arm.result(goal)[0] == GoalStatus.STATUS_ABORTED
        arm.wait_for(lambda: statuses[-1].fault == "emergency_stop", "the fault")

        switch(arm, activate_controllers=[CONTROLLER])  # as MoveIt would
        arm.wait_for(lambda: listed(arm)[CONTROLLER].state == "inactive", "the stop to be made again")
        assert arm.probe.call(Trigger, "monitor/reset").success
        arm.wait_for(lambda: statuses[-1].ready, "the reset")

        switch(arm, deactivate_controllers=[CONTROLLER])
        arm.wait_for(lambda: statuses[-1].detail == f"{CONTROLLER} is inactive", "the status")
        answer = arm.probe.call(Trigger, "monitor/reset")
        assert (answer.success, answer.message) == (False, f"{CONTROLLER} is inactive")
    assert switch(arm, activate_controllers=[CONTROLLER])
