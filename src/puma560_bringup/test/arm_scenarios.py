"""What a running arm must do, whoever started it. Each scenario takes a `Probe` and leaves the arm ready."""

import math
from pathlib import Path

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from control_msgs.action import FollowJointTrajectory
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point
from rclpy.action import ActionClient
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage
from trajectory_msgs.msg import JointTrajectoryPoint
from visualization_msgs.msg import MarkerArray

from puma560_bringup.nodes import ArmOptions, arm_nodes
from puma560_bringup.starter import Starter
from puma560_bringup.testing import patient_parameters
from puma560_common import Refused
from puma560_common.ros.node import LATCHED, to_duration
from puma560_description import JOINT_NAMES
from puma560_interfaces.action import Move
from puma560_interfaces.msg import HardwareStatus, Motion
from puma560_interfaces.srv import ChangeScene, CheckCollisions, ComputeFk, SolveIk

# None of these is a default, so a node that misses one of them fails a scenario.
MODEL = "corke"
KNIFE_LENGTH = 0.1
NAMESPACE = "left/arm"
PREFIX = "left_"
PARAMS_FILE = patient_parameters(keep_out=[-0.6, 0.4, 0.0, 0.0, 0.9, 1.5])  # by plain names, despite the namespace
SCENE = str(Path(__file__).with_name("scene.yaml"))
LAUNCH_ARGUMENTS = {
    "model": MODEL,
    "knife_length": str(KNIFE_LENGTH),
    "namespace": NAMESPACE,
    "tf_prefix": PREFIX,
    "params_file": PARAMS_FILE,
    "scene": SCENE,
    "viewer": "false",
}

BENT = [0.2, 0.3, -0.2, 0.1, 0.5, -0.1]
SETTLED = 1e-3  # rad; ten encoder steps


def names_stay_in_the_namespace(probe):
    assert next_message(probe, JointState, "joint_states").name == [PREFIX + name for name in JOINT_NAMES]
    next_message(probe, TFMessage, "tf")
    assert f'name="{PREFIX}tcp"' in next_message(probe, String, "robot_description", LATCHED).data
    names = {name for name, _ in (*probe.node.get_topic_names_and_types(), *probe.node.get_service_names_and_types())}
    outside = {name for name in names if not name.startswith(f"/{NAMESPACE}/")}
    assert outside <= {"/rosout", "/parameter_events", "/diagnostics"}


def diagnostics_are_in_the_namespace_and_where_an_aggregator_listens(probe):
    for topic, source in (("diagnostics", "controller_manager"), ("/diagnostics", f"/{NAMESPACE}/controller_manager")):
        assert next_message(probe, DiagnosticArray, topic).status[0].name == f"{source}: hardware"


def the_planner_keeps_out_of_the_box_in_the_parameter_file(probe):
    into_the_box = Motion(type=Motion.JOINT, joints=[2.2, *BENT[1:]])
    assert "keep" in move(probe, into_the_box, expect="refused").detail


def a_frame_without_the_prefix_is_not_this_arm_s(probe):
    def error(frame):
        return probe.call(ComputeFk, "kinematics/compute_fk", ComputeFk.Request(positions=BENT, frame_id=frame)).error

    assert (error(f"{PREFIX}base_link"), error("base_link")) == ("", "unknown_frame")


def a_second_stack_in_the_namespace_is_refused(probe):
    with pytest.raises(Refused, match=f"already running in namespace /{NAMESPACE} "):
        Starter(arm_nodes(ArmOptions(viewer=False)), NAMESPACE).__enter__().stop()


def a_solution_from_the_ik_service_takes_the_knife_to_the_pose(probe):
    pose = compute_fk(probe, BENT)
    answer = probe.call(SolveIk, "kinematics/solve_ik", SolveIk.Request(poses=[pose], seed=BENT, nearest_only=True))
    assert answer.error == ""
    move(probe, Motion(type=Motion.JOINT, joints=answer.positions))
    wait_until_at(probe, BENT)
    probe.wait_for(lambda: np.allclose(tip_from_tf(probe), xyz(pose.position), atol=1e-3), "TF to agree with FK")


def the_planner_and_the_kinematics_agree_on_a_line(probe):
    move(probe, Motion(type=Motion.JOINT, joints=BENT))
    x, y, z = target = xyz(compute_fk(probe, BENT).position) - [0.05, 0.0, 0.05]
    move(probe, Motion(type=Motion.LINE, position=Point(x=x, y=y, z=z)))
    probe.wait_for(lambda: np.allclose(xyz(compute_fk(probe, joints(probe)).position), target, atol=5e-4), "the tip")


def the_planner_goes_on_from_where_the_controller_action_left_the_arm(probe):
    start = joints(probe)
    turned = [start[0] - 0.1, *start[1:]]
    goal = FollowJointTrajectory.Goal()
    goal.trajectory.joint_names = [PREFIX + name for name in JOINT_NAMES]
    goal.trajectory.points = [
        JointTrajectoryPoint(positions=turned, velocities=[0.0] * 6, time_from_start=to_duration(1.0))
    ]
    ended = send_goal(probe, FollowJointTrajectory, "joint_trajectory_controller/follow_joint_trajectory", goal)
    assert (ended.status, ended.result.error_code) == (GoalStatus.STATUS_SUCCEEDED, 0)
    wait_until_at(probe, turned)
    move(probe, Motion(type=Motion.JOINT, joints=start))
    wait_until_at(probe, start)


def an_emergency_stop_ends_the_goal_and_a_reset_does_not_resume_it(probe):
    start = joints(probe)
    crawl = Motion(type=Motion.JOINT, joints=[start[0] + 1.0, *start[1:]], speed=0.02)

    def stop_once_moving():
        probe.wait_for(lambda: joints(probe)[0] > start[0] + 0.005, "the arm to move")
        assert probe.call(Trigger, "hardware/emergency_stop").success

    move(probe, crawl, expect="emergency_stop", meanwhile=stop_once_moving)
    probe.wait_for(lambda: probe.call(Trigger, "hardware/reset").success, "the reset, which waits for rest")
    probe.wait_for(lambda: next_message(probe, HardwareStatus, "hardware/status", LATCHED).ready, "the hardware")
    stopped = joints(probe)
    np.testing.assert_allclose([joints(probe) for _ in range(20)], [stopped] * 20, atol=SETTLED)
    move(probe, Motion(type=Motion.JOINT, joints=start))


def every_node_knows_the_scene_file_and_then_its_changes(probe):
    into_the_post = [-math.pi / 2, *BENT[1:]]
    request = SolveIk.Request(poses=[compute_fk(probe, into_the_post)])
    assert probe.call(SolveIk, "kinematics/solve_ik", request).counts[0] > 0
    assert probe.call(SolveIk, "kinematics/solve_clear_ik", request).failures == ["collision"]
    move(probe, Motion(type=Motion.TRAVEL, joints=into_the_post), expect="refused")
    assert [marker.ns for marker in next_message(probe, MarkerArray, "planner/markers", LATCHED).markers] == [
        "",
        "post",
    ]

    def bodies():
        request = CheckCollisions.Request(positions=into_the_post)
        return probe.call(CheckCollisions, "kinematics/check_collisions", request).bodies

    assert bodies()[1] == "post"
    assert probe.call(ChangeScene, "planner/change_scene", ChangeScene.Request(remove=["post"])).success
    probe.wait_for(lambda: bodies() == ["", ""], "the kinematics node to hear of it")


SCENARIOS_OF_ANY_CONTROLLER = (
    names_stay_in_the_namespace,
    a_frame_without_the_prefix_is_not_this_arm_s,
    a_second_stack_in_the_namespace_is_refused,
    a_solution_from_the_ik_service_takes_the_knife_to_the_pose,
    the_planner_and_the_kinematics_agree_on_a_line,
    the_planner_goes_on_from_where_the_controller_action_left_the_arm,
    the_planner_keeps_out_of_the_box_in_the_parameter_file,
    an_emergency_stop_ends_the_goal_and_a_reset_does_not_resume_it,
    every_node_knows_the_scene_file_and_then_its_changes,
)
SCENARIOS = (*SCENARIOS_OF_ANY_CONTROLLER, diagnostics_are_in_the_namespace_and_where_an_aggregator_listens)


def next_message(probe, message_type, topic, qos=1):
    messages = []
    subscription = probe.node.create_subscription(message_type, topic, messages.append, qos)
    try:
        return probe.wait_for(lambda: messages, f"a message on {topic}")[0]
    finally:
        probe.node.destroy_subscription(subscription)


def joints(probe):
    return list(next_message(probe, JointState, "joint_states").position)


def wait_until_at(probe, q):
    probe.wait_for(lambda: np.allclose(joints(probe), q, atol=SETTLED), f"the arm to reach {q}")


def xyz(point):
    return np.array([point.x, point.y, point.z])


def compute_fk(probe, q):
    return probe.call(ComputeFk, "kinematics/compute_fk", ComputeFk.Request(positions=q)).poses[0]


def tip_from_tf(probe):
    fixed, moving = next_message(probe, TFMessage, "tf_static", LATCHED), next_message(probe, TFMessage, "tf")
    above = {stamped.child_frame_id: stamped for stamped in (*fixed.transforms, *moving.transforms)}
    frame, tip = f"{PREFIX}tcp", np.zeros(3)
    while frame != f"{PREFIX}base_link":
        step, frame = above[frame].transform, above[frame].header.frame_id
        tip = Rotation.from_quat([*xyz(step.rotation), step.rotation.w]).apply(tip) + xyz(step.translation)
    return tip


def send_goal(probe, action_type, name, goal, meanwhile=lambda: None):
    client = ActionClient(probe.node, action_type, name)
    try:
        probe.wait_for(client.server_is_ready, f"the action {name}")
        handle = probe.result(client.send_goal_async(goal), f"{name} to take the goal")
        assert handle.accepted
        meanwhile()
        return probe.result(handle.get_result_async(), f"the result of {name}")
    finally:
        client.destroy()


def move(probe, motion, expect="completed", **options):
    result = send_goal(probe, Move, "planner/move", Move.Goal(motions=[motion]), **options).result
    assert result.outcome == expect, result
    return result
