"""Agreement with libraries that share no code with ours."""

import numpy as np
import pytest
from kinematics_helpers import random_angles, turn_distance
from numpy.testing import assert_allclose

from puma560_description import MODEL_NAMES, load_model, robot_description
from puma560_description.names import FRAMES
from puma560_kinematics import Puma560
from puma560_kinematics.frames import ArmFrames


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_corke_is_the_robotics_toolboxs_puma560():
    robot = pytest.importorskip("roboticstoolbox").models.DH.Puma560()
    arm = Puma560.load("corke", tool=np.eye(4))
    for q in random_angles(10):
        pose = robot.fkine(q)
        assert_allclose(arm.fk(q), pose.A, atol=1e-12)
        assert_allclose(arm.jacobian(q), robot.jacob0(q), atol=1e-12)
        assert_allclose(arm.jacobian(q, "tool"), robot.jacobe(q), atol=1e-12)
        assert arm.singularities(q).manipulability == pytest.approx(robot.manipulability(q), abs=1e-9)
        for solution in arm.ik(pose.A, respect_limits=False):
            # The toolbox calls q5 < 0 unflipped.
            config = solution.shoulder[0] + solution.elbow[0] + ("n" if solution.wrist == "flip" else "f")
            assert turn_distance(robot.ikine_a(pose, config).q, solution.q) < 1e-7


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_solutions_frames_and_jacobians_agree_with_pinocchio_on_our_urdf(name):
    pinocchio = pytest.importorskip("pinocchio")
    robot = pinocchio.buildModelFromXML(robot_description(name, knife_length=0.12))
    data, tcp = robot.createData(), robot.getFrameId("tcp")
    frames = ArmFrames(load_model(name), None, None, 0.12)
    arm = frames.arms["tcp"]

    def locate(frame, q):
        pinocchio.framesForwardKinematics(robot, data, q)
        return data.oMf[robot.getFrameId(frame)].homogeneous

    for q in random_angles(20):
        pose = locate("tcp", q)
        solutions = arm.ik(pose, respect_limits=False)
        assert_allclose([locate("tcp", solution.q) for solution in solutions], [pose] * 8, atol=1e-9)
        for frame in FRAMES[1:]:
            assert_allclose(frames.locate(frame, q[None])[0], locate(frame, q), atol=1e-9)
        for frame, theirs in (("base", pinocchio.LOCAL_WORLD_ALIGNED), ("tool", pinocchio.LOCAL)):
            assert_allclose(
                arm.jacobian(q, frame), pinocchio.computeFrameJacobian(robot, data, q, tcp, theirs), atol=1e-9
            )
