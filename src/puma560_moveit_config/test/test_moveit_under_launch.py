"""MoveIt plans, and our controller moves the arm. pytest runs this file, and so does `launch_test`."""

import unittest
from xml.etree import ElementTree

import numpy as np
import pytest

pytest.importorskip("launch_testing", reason="PyPI has neither launch nor MoveIt")

from ament_index_python import get_package_share_path, get_packages_with_prefixes

if "moveit_ros_move_group" not in get_packages_with_prefixes():
    pytest.skip("MoveIt is not installed", allow_module_level=True)

from geometry_msgs.msg import Point, Pose, Quaternion
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from moveit_msgs.action import MoveGroup
from moveit_msgs.msg import CollisionObject, Constraints, JointConstraint, MoveItErrorCodes
from moveit_msgs.srv import GetPositionIK
from rclpy.action import ActionClient
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import String

from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.testing import launch_test_description
from puma560_collision import CollisionChecker, Obstacle, Scene
from puma560_common.ros.node import LATCHED
from puma560_common.ros.testing import Probe
from puma560_description import JOINT_NAMES
from puma560_kinematics import Puma560

MODEL, KNIFE_LENGTH, NAMESPACE, PREFIX = "craig", 0.15, "left", "left_"
JOINTS = [PREFIX + name for name in JOINT_NAMES]


@pytest.mark.ros
@pytest.mark.launch_test
def generate_test_description():
    arm = {"model": MODEL, "knife_length": str(KNIFE_LENGTH), "namespace": NAMESPACE, "tf_prefix": PREFIX}
    moveit = get_package_share_path("puma560_moveit_config") / "launch" / "moveit.launch.py"
    stack = launch_test_description("puma560_bringup", "arm.launch.py", viewer="false", **arm)
    return LaunchDescription([stack, IncludeLaunchDescription(str(moveit), launch_arguments=arm.items())])


class TestMoveIt(unittest.TestCase):
    """No test of exit codes follows, because Jazzy's move_group crashes as it shuts down."""

    def setUp(self):
        self.probe = self.enterContext(Probe(NAMESPACE))
        self.client = ActionClient(self.probe.node, MoveGroup, "move_action")
        wait_until_ready(self.probe.node, actions=["move_action"])
        self.probe.wait_for(self.client.server_is_ready, "move_group")
        self.states = self.probe.collect(JointState, "joint_states", qos_profile_sensor_data)
        srdf = self.probe.collect(String, "robot_description_semantic", LATCHED)
        root = ElementTree.fromstring(self.probe.wait_for(lambda: srdf, "the SRDF")[0].data)
        self.ready = np.array([float(joint.get("value")) for joint in root.find("group_state[@name='ready']")])

    def move(self, q, obstacles=()):
        """Plan and execute at full speed, and return the angles that were measured on the way."""
        goal = MoveGroup.Goal()
        request, scene = goal.request, goal.planning_options.planning_scene_diff
        request.group_name, request.allowed_planning_time = "manipulator", 30.0
        request.max_velocity_scaling_factor = request.max_acceleration_scaling_factor = 1.0
        request.start_state.is_diff = scene.is_diff = scene.robot_state.is_diff = True
        near = {"tolerance_above": 1e-5, "tolerance_below": 1e-5, "weight": 1.0}
        angles = [
            JointConstraint(joint_name=name, position=angle, **near) for name, angle in zip(JOINTS, q, strict=True)
        ]
        request.goal_constraints = [Constraints(joint_constraints=angles)]
        scene.world.collision_objects = list(obstacles)
        self.states.clear()
        handle = self.probe.result(self.client.send_goal_async(goal), "move_group to accept")
        result = self.probe.result(handle.get_result_async(), "the motion").result
        assert result.error_code.val == MoveItErrorCodes.SUCCESS
        seen = len(self.states)
        self.probe.wait_for(lambda: len(self.states) > seen, "joint_states")
        path = np.array([state.position for state in self.states])
        assert path[-1] == pytest.approx(q, abs=2e-3)
        return path

    def test_the_tip_reaches_a_pose_that_moveit_solved(self):
        self.move(self.ready)
        request = GetPositionIK.Request()
        request.ik_request.group_name, request.ik_request.avoid_collisions = "manipulator", True
        request.ik_request.robot_state.is_diff, request.ik_request.timeout.sec = True, 5
        target = request.ik_request.pose_stamped
        target.header.frame_id = f"{PREFIX}base_link"
        target.pose = Pose(position=Point(x=0.5, y=0.2, z=0.4), orientation=Quaternion(x=1.0, w=0.0))
        answer = self.probe.call(GetPositionIK, "compute_ik", request)
        assert answer.error_code.val == MoveItErrorCodes.SUCCESS
        tip = Puma560.load(MODEL, knife_length=KNIFE_LENGTH).fk(self.move(answer.solution.joint_state.position)[-1])
        assert tip[:3, 3] == pytest.approx([0.5, 0.2, 0.4], abs=2e-3)

    def test_the_arm_goes_round_an_obstacle_of_moveit_s(self):
        turn = np.array([0.8, 0, 0, 0, 0, 0])
        self.move(self.ready - turn)
        post = CollisionObject(id="post", pose=Pose(position=Point(x=0.56, z=0.3)), primitive_poses=[Pose()])
        post.header.frame_id = f"{PREFIX}base_link"
        # MoveIt keeps no distance, so it is shown a post that is 20 mm thicker on each side.
        post.primitives = [SolidPrimitive(type=SolidPrimitive.BOX, dimensions=[0.14, 0.14, 0.64])]
        scene = Scene([Obstacle(box=(0.1, 0.1, 0.6), position=(0.56, 0.0, 0.3))])
        checker = CollisionChecker(MODEL, scene, knife_length=KNIFE_LENGTH, floor=-np.inf)
        assert checker.contact(self.ready) is not None
        path = self.move(self.ready + turn, [post])
        assert not any(checker.contact(q) for q in path)
