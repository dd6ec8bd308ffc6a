"""The protocol of joint_trajectory_controller, and the node's own interface, on the mock."""

import math
import signal
import subprocess

import pytest

pytest.importorskip("rclpy")

from action_msgs.msg import GoalStatus
from control_msgs.msg import JointTolerance, JointTrajectoryControllerState
from diagnostic_msgs.msg import DiagnosticStatus
from hw_client import node_command, point, running_controller, seconds, trajectory
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Empty
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from puma560_common.ros.node import to_duration
from puma560_common.ros.testing import private_domain
from puma560_description import JOINT_NAMES

pytestmark = pytest.mark.ros

SUCCEEDED, ABORTED, CANCELED = GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_CANCELED


def _tolerances(position):
    return [JointTolerance(name=name, position=position) for name in JOINT_NAMES]


def _connected_publisher(arm, kind, topic, qos):
    publisher = arm.probe.node.create_publisher(kind, topic, qos)
    arm.wait_for(publisher.get_subscription_count, f"a subscriber to {topic}")
    return publisher


class TestOnOneNode:
    @pytest.fixture(scope="class")
    def node(self):
        with running_controller(feedback_timeout=0.1) as client:
            yield client

    @pytest.fixture
    def arm(self, node):
        assert node.set_parameter("mock.offset", 0.0)
        assert node.trigger("reset").success
        distance = max(map(abs, node.measure().position))
        assert node.result(node.send(trajectory(point(0.05 + distance, 0.0))))[0] == SUCCEEDED
        return node

    def test_joints_are_matched_by_name_in_any_order(self, arm):
        goal = trajectory(point(0.3, [0.06, 0.05, 0.04, 0.03, 0.02, 0.01]), names=JOINT_NAMES[::-1])
        assert arm.result(arm.send(goal)) == (SUCCEEDED, 0, "")
        assert arm.measure().position == pytest.approx([0.01, 0.02, 0.03, 0.04, 0.05, 0.06], abs=1e-3)

    def test_bad_goals_are_refused_with_a_reason_and_leave_the_running_one_alone(self, arm):
        stale = trajectory(point(1.0, 0.0))
        stale.header.stamp = (arm.probe.node.get_clock().now() - Duration(seconds=5)).to_msg()
        refusals = {
            "has no points": trajectory(),
            "unknown joint 'elbow'": trajectory(point(9, 0), names=["elbow", *JOINT_NAMES[1:]]),
            "joint_2 is named twice": trajectory(point(9, 0), names=["joint_2", *JOINT_NAMES[1:]]),
            "leaves out joint_6": trajectory(point(9, 0, count=5), names=JOINT_NAMES[:5]),
            "point 1 has 5 positions for 6 joints": trajectory(point(8, 0), point(9, 0, count=5)),
            "point 1 has 0 velocities": trajectory(point(7, 0, 0), point(8, 0), point(9, 0, 0)),
            "every point needs positions": trajectory(JointTrajectoryPoint(velocities=[0.0] * 6)),
            "has efforts": trajectory(JointTrajectoryPoint(positions=[0.0] * 6, effort=[1.0] * 6)),
            "strictly increase": trajectory(point(9, 0), point(9, 0)),
            "must end at rest": trajectory(point(9, 0, 0.5)),
            "has nan": trajectory(point(9, math.nan)),
            "outside its range": trajectory(point(9, 3.0)),
            "over its speed limit": trajectory(point(0.1, -0.7)),
            "would jump": trajectory(point(0, 0.5), point(9, 0)),
            "s ago": stale,
        }
        running = arm.start_long_move()
        for reason, message in refusals.items():
            assert not arm.send(message).accepted
            assert reason in arm.log().splitlines()[-1]
        for tolerances in (_tolerances(-2.0), _tolerances(math.nan), [JointTolerance(name="elbow")]):
            assert not arm.send(trajectory(point(9, 0)), goal_tolerance=tolerances).accepted
        running.cancel_goal_async()
        assert arm.result(running)[0] == CANCELED

    def test_a_new_goal_aborts_the_old(self, arm):
        old = arm.start_long_move()
        new = arm.send(trajectory(point(1.0, 0.0)))
        assert arm.result(old) == (ABORTED, -1, "replaced by a new trajectory")
        assert arm.result(new)[0] == SUCCEEDED

    def test_the_topic_replaces_a_goal_and_survives_nonsense(self, arm):
        publisher = _connected_publisher(arm, JointTrajectory, "joint_trajectory_controller/joint_trajectory", 10)
        old = arm.start_long_move()
        publisher.publish(JointTrajectory())
        publisher.publish(trajectory(point(1.0, -0.05)))
        assert arm.result(old)[:2] == (ABORTED, -1)
        arm.wait_for(lambda: arm.joint_states[-1].position == pytest.approx([-0.05] * 6, abs=1e-4), "the end")

    @pytest.mark.parametrize(
        ("fields", "code"),
        [
            ({}, -5),
            ({"goal_tolerance": _tolerances(0.001)}, -5),
            ({"goal_tolerance": _tolerances(0.0), "goal_time_tolerance": to_duration(0.1)}, -5),
            ({"goal_tolerance": _tolerances(0.02)}, 0),
            ({"goal_tolerance": _tolerances(-1.0)}, 0),
            ({"goal_tolerance": _tolerances(-1.0), "path_tolerance": _tolerances(0.005)}, -4),
            ({"goal_tolerance": _tolerances(-1.0), "path_tolerance": _tolerances(-1.0)}, 0),
        ],
    )
    def test_tolerances_on_hardware_with_an_offset(self, arm, fields, code):
        assert arm.set_parameter("mock.offset", 0.01)
        assert arm.result(arm.send(trajectory(point(0.3, 0.002)), **fields))[:2] == (
            ABORTED if code else SUCCEEDED,
            code,
        )

    def test_errors_are_desired_minus_actual(self, arm):
        states = arm.probe.collect(JointTrajectoryControllerState, "joint_trajectory_controller/controller_state", 1)
        feedbacks = []
        assert arm.set_parameter("mock.offset", 0.01)
        handle = arm.send(trajectory(point(30.0, 0.03)), lambda message: feedbacks.append(message.feedback))
        arm.wait_for(lambda: len(feedbacks) > 2 and states and seconds(states[-1]) > seconds(feedbacks[0]), "feedback")
        feedback, state = feedbacks[-1], states[-1]
        assert feedback.joint_names == state.joint_names == list(JOINT_NAMES)
        for desired, actual, error in (
            (feedback.desired, feedback.actual, feedback.error),
            (state.reference, state.feedback, state.error),
        ):
            assert error.positions[0] == desired.positions[0] - actual.positions[0] == pytest.approx(-0.01, abs=1e-3)
        handle.cancel_goal_async()
        assert arm.result(handle)[0] == CANCELED

    def test_200_cancels_around_completion_give_one_result_each(self, arm):
        clock = arm.probe.node.get_clock()
        for index in range(200):
            handle = arm.send(trajectory(point(0.011, 0.0)))
            due = clock.now() + Duration(nanoseconds=index % 20 * 700_000)
            while clock.now() < due:
                arm.probe.executor.spin_once(timeout_sec=0.0003)
            cancel = arm.probe.result(handle.cancel_goal_async(), "an answer to the cancel")
            status, code, _ = arm.result(handle)
            assert (status, code) == (CANCELED if cancel.goals_canceling else SUCCEEDED, 0)
        assert arm.result(arm.send(trajectory(point(0.1, 0.01))))[0] == SUCCEEDED

    @pytest.mark.parametrize("qos", [10, qos_profile_sensor_data], ids=["reliable", "best effort"])
    def test_the_emergency_stop_topic(self, arm, qos):
        publisher = _connected_publisher(arm, Empty, "hardware/emergency_stop", qos)
        handle = arm.start_long_move()
        publisher.publish(Empty())
        assert arm.result(handle)[2].startswith("emergency_stop")
        arm.assert_stays_put()

    @pytest.mark.parametrize(
        ("switch", "value", "fault", "code"),
        [
            ("frozen_joint", 1, "following_error", -4),
            ("lost_link", True, "stale_feedback", -1),
            ("nan", True, "invalid_feedback", -1),
            ("broken", True, "hardware_error", -1),
        ],
    )
    def test_a_fault_aborts_the_goal_shows_everywhere_and_can_be_reset(self, arm, switch, value, fault, code):
        handle = arm.start_long_move()
        assert arm.set_parameter(f"mock.{switch}", value)
        result = arm.result(handle)
        assert result[:2] == (ABORTED, code)
        assert result[2].startswith(fault)
        arm.wait_for(lambda: arm.statuses[-1].fault == fault and not arm.statuses[-1].ready, "the status")
        arm.wait_for(lambda: arm.diagnostics[-1].status[0].message.startswith(fault), "the diagnostics")
        assert arm.diagnostics[-1].status[0].level == DiagnosticStatus.ERROR
        assert arm.set_parameter(f"mock.{switch}", type(value)())
        arm.measure(0.2)
        assert arm.trigger("reset").success
        arm.wait_for(lambda: arm.diagnostics[-1].status[0].level == DiagnosticStatus.OK, "the diagnostics")
        arm.assert_stays_put()
        assert all(math.isfinite(sum(state.position)) for state in arm.joint_states)

    def test_limits_cannot_be_changed_while_it_runs(self, arm):
        assert not arm.set_parameter("following_error", 0.4)
        assert not arm.set_parameter("mock.frozen_joint", 7)


def test_a_process_that_is_held_up_in_mid_move_reports_an_overrun():
    with running_controller(overrun_timeout=0.5) as arm:
        handle, clock = arm.start_long_move(), arm.probe.node.get_clock()
        arm.process.send_signal(signal.SIGSTOP)
        try:
            due = clock.now() + Duration(seconds=0.7)
            arm.wait_for(lambda: clock.now() > due, "the time-out to pass")
        finally:
            arm.process.send_signal(signal.SIGCONT)
        assert arm.result(handle)[2].startswith("overrun")
        arm.assert_stays_put()


def test_lifecycle_by_hand_then_a_partial_goal_then_sigint():
    with running_controller(ready=False, autostart=False, allow_partial_joints_goal=True) as arm:
        partial = trajectory(point(0.2, 0.1, count=1), names=["joint_3"])
        for label, state in (("configure", "unconfigured"), ("activate", "inactive")):
            assert arm.lifecycle_state() == state
            assert not arm.send(partial).accepted
            assert arm.transition(label)
        assert arm.result(arm.send(trajectory(point(0.2, 0.05))))[0] == SUCCEEDED
        assert arm.result(arm.send(partial))[0] == SUCCEEDED
        assert arm.measure().position == pytest.approx([0.05, 0.05, 0.1, 0.05, 0.05, 0.05], abs=1e-3)
        arm.start_long_move()
        arm.process.send_signal(signal.SIGINT)
        arm.probe.wait_for(lambda: not arm.statuses[-1].ready and abs(arm.joint_states[-1].velocity[0]) < 0.01, "rest")
        assert arm.process.wait(30) == 0
        assert "Traceback" not in arm.log()


def test_topics_waits_for_its_board_and_faults_when_that_misbehaves():
    with running_controller(ready=False, hardware="topics", feedback_timeout=0.5) as arm:
        commands = arm.probe.collect(JointState, "hardware/joint_commands")
        board = _connected_publisher(arm, JointState, "hardware/joint_states", 1)
        arm.wait_for(lambda: "no feedback" in arm.statuses[-1].detail, "the reason")
        assert not commands

        def publish_until(condition, count=6):
            message = JointState(name=JOINT_NAMES[:count], position=[0.25] * count)
            arm.wait_for(lambda: board.publish(message) or condition(), "the controller")

        publish_until(lambda: commands and arm.statuses[-1].ready)
        assert {tuple(command.position) for command in commands} == {(0.25,) * 6}
        publish_until(lambda: arm.statuses[-1].fault, count=5)
        assert "no position for joint_6" in arm.statuses[-1].detail
        publish_until(lambda: arm.trigger("reset").success)
        arm.wait_for(lambda: arm.statuses[-1].fault == "stale_feedback", "the fault")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"hardware": "mujoko"}, "did you mean 'mujoco'"),
        ({"hardware": "linuxcnc", "calibration": "simulated"}, "name its model"),
        ({"hardware": "linuxcnc", "model": "kang"}, "needs a calibration"),
        ({"rate": 5.0}, "rate"),
    ],
)
def test_bad_parameters_end_the_node_with_a_reason(parameters, message):
    with private_domain():
        run = subprocess.run(node_command(**parameters), capture_output=True, text=True, timeout=60)
    assert run.returncode == 2
    assert message in run.stderr
    assert "Traceback" not in run.stderr
