import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from kinematics_helpers import angles_in_range, transform
from numpy.testing import assert_allclose

from puma560_kinematics import Puma560, pose_from, pose_to

pytest.importorskip("rclpy")

from geometry_msgs.msg import Point, Pose, Quaternion

from puma560_common.kernels import jit
from puma560_common.ros.testing import Probe, private_domain
from puma560_description import robot_description
from puma560_interfaces.srv import ComputeFk, ComputeJacobian, SolveIk

pytestmark = pytest.mark.ros

NODE = [sys.executable, "-m", "puma560_kinematics.node", "--ros-args"]
NAMES = {SolveIk: "solve_ik", ComputeFk: "compute_fk", ComputeJacobian: "compute_jacobian"}
KNIFE = 0.1
Q = [0.3, -0.5, 0.2, 0.7, 0.6, -0.3]
NAN = float("nan")


@pytest.fixture(scope="module")
def arm():
    return Puma560.load("paul", knife_length=KNIFE)


@pytest.fixture(scope="module")
def ask():
    arguments = ["-r", "__ns:=/left", "-p", "model:=paul", "-p", f"knife_length:={KNIFE}"]
    with private_domain(), subprocess.Popen([*NODE, *arguments]) as node:
        try:
            with Probe("left") as probe:
                clients = {kind: probe.node.create_client(kind, f"kinematics/{name}") for kind, name in NAMES.items()}
                probe.wait_for(lambda: all(client.service_is_ready() for client in clients.values()), "services", 180)
                yield lambda kind, **fields: probe.result(clients[kind].call_async(kind.Request(**fields)), NAMES[kind])
        finally:
            node.terminate()
    assert node.returncode == 0


def message(position, quaternion):
    (x, y, z), (qx, qy, qz, qw) = map(float, position), map(float, quaternion)
    return Pose(position=Point(x=x, y=y, z=z), orientation=Quaternion(x=qx, y=qy, z=qz, w=qw))


def to_message(pose):
    return message(pose[:3, 3], pose_to(pose, "quaternion"))


def from_message(pose):
    p, q = pose.position, pose.orientation
    return pose_from(position=(p.x, p.y, p.z), quaternion=(q.x, q.y, q.z, q.w))


def test_a_batch_goes_through_fk_and_back_through_ik(ask, arm):
    angles = angles_in_range(arm.model, 300)
    poses = ask(ComputeFk, positions=angles.ravel().tolist()).poses
    assert_allclose([from_message(pose) for pose in poses], arm.fk(angles), atol=1e-12)
    answer = ask(SolveIk, poses=poses, seed=angles.ravel().tolist(), nearest_only=True)
    assert (answer.error, list(answer.counts)) == ("", [1] * 300)
    assert_allclose(answer.positions, angles.ravel(), atol=1e-8)


def test_ik_allows_for_rounding_and_says_where_a_path_jumps(ask, arm):
    on_limit, past_it = np.radians([[20, -30, 20, 10, 40, 266.0005], [20, -30, 20, 10, 40, 268]])
    poses = [to_message(pose) for pose in arm.fk([on_limit, past_it])]
    answer = ask(SolveIk, poses=poses, seed=(on_limit - 0.02).tolist(), nearest_only=True)
    assert (list(answer.failures), answer.positions[5]) == (["", ""], arm.model.upper[5])
    assert "taken as rounded" in answer.reasons[0] and "joint_6 would be at 268.00°" in answer.reasons[1]


def test_ik_labels_and_flags_each_solution_and_explains_each_failure(ask, arm):
    singular = [*Q[:4], 0.0, Q[5]]
    poses = [arm.fk(singular), transform((3, 0, 0))]
    answer = ask(SolveIk, poses=[to_message(pose) for pose in poses], seed=singular, ignore_limits=True)
    expected, failure = arm.ik(poses[0], singular, respect_limits=False), arm.ik(poses[1]).failure
    assert (list(answer.counts), answer.failures) == ([8, 0], ["", "too_far"])
    assert (answer.excess[1], answer.reasons[1]) == (pytest.approx(failure.excess), str(failure))
    assert_allclose(answer.positions[:6], singular, atol=1e-12)
    assert answer.branches == [solution.label for solution in expected]
    assert answer.within_limits == [solution.within_limits for solution in expected]
    assert (answer.singular, list(answer.free_joint_6)) == (["wrist"] * 2 + [""] * 6, [-1] * 2 + [0] * 6)


def test_ik_selects_by_label_and_normalises_a_rounded_quaternion(ask, arm):
    pose = arm.fk(Q)
    rounded = message(pose[:3, 3], pose_to(pose, "quaternion").round(3))
    answer = ask(SolveIk, poses=[rounded], shoulder="left", elbow="up", wrist="noflip")
    assert answer.branches == ["left up noflip"]
    assert_allclose(arm.fk(answer.positions), from_message(rounded), atol=1e-12)


@pytest.mark.parametrize("forms", [["spherical", "matrix"], ["euler_zyz", "cylindrical"]])
def test_poses_may_take_other_forms(ask, arm, forms):
    values = ask(ComputeFk, positions=Q * 2, forms=forms).values
    assert_allclose(values, np.concatenate([pose_to(arm.fk(Q), form).ravel() for form in forms * 2]), atol=1e-12)
    assert_allclose(ask(SolveIk, forms=forms, values=values, seed=Q, nearest_only=True).positions, Q * 2, atol=1e-9)


def test_frame_id_and_tip_are_honoured(ask, arm):
    assert_allclose(
        from_message(ask(ComputeFk, positions=Q, frame_id="flange").poses[0])[:3, 3], (0, 0, KNIFE), atol=1e-12
    )
    assert_allclose(
        from_message(ask(ComputeFk, positions=Q, tip="tool0").poses[0]), Puma560.load("paul").fk(Q), atol=1e-12
    )
    step = transform((0.01, 0, 0.02))
    moved = ask(SolveIk, poses=[to_message(step)], frame_id="tcp", seed=Q).positions[:6]
    assert_allclose(arm.fk(moved), arm.fk(Q) @ step, atol=1e-12)
    in_link = ask(ComputeFk, positions=Q, frame_id="link_2").poses
    assert_allclose(ask(SolveIk, poses=in_link, frame_id="link_2", seed=Q).positions[:6], Q, atol=1e-9)


def test_a_request_may_bring_its_own_base_tool_and_model(ask, arm):
    mounting = {"base": [0.1, 0.2, 0.3, 0.6, 0.0, 0.0, 0.8], "tool": [0.0, 0.05, 0.1, 0.0, 0.8, 0.0, 0.6]}
    base, tool = (pose_from(position=numbers[:3], quaternion=numbers[3:]) for numbers in mounting.values())
    answer = ask(ComputeFk, positions=Q, model="craig", **mounting)
    assert_allclose(
        from_message(answer.poses[0]), Puma560.load("craig", base, tool, knife_length=KNIFE).fk(Q), atol=1e-12
    )
    solved = ask(SolveIk, poses=answer.poses, seed=answer.positions, **mounting)
    assert_allclose(solved.positions[:6], answer.positions, atol=1e-9)


@pytest.mark.parametrize(("frame_id", "frame"), [("", "base"), ("tcp", "tool"), ("wrist", "wrist")])
def test_the_jacobian_comes_with_singularities_and_joint_rates(ask, arm, frame_id, frame):
    angles, twist = np.array([Q, [*Q[:4], 0.01, 0]]), [0.1, 0.0, -0.1, 0.3, 0.2, 0.1]
    answer = ask(ComputeJacobian, positions=angles.ravel().tolist(), frame_id=frame_id, twists=twist)
    rates, standing = [arm.joint_rates(q, twist, frame) for q in angles], arm.singularities(angles[1])
    assert_allclose(answer.jacobians, arm.jacobian(angles, frame).ravel(), atol=1e-12)
    assert_allclose(answer.velocities, np.ravel([rate.qd for rate in rates]), atol=1e-10)
    assert_allclose(answer.residuals, np.ravel([rate.residual for rate in rates]), atol=1e-10)
    assert_allclose(answer.distances[3:], [standing.shoulder.distance, standing.elbow.distance, 0.01])
    assert_allclose(answer.lost_directions[15:], standing.wrist.lost_direction)
    assert_allclose([answer.determinants[1], answer.manipulability[1]], [standing.determinant, standing.manipulability])


GOOD = message((0.4, 0.1, 0.5), (1, 0, 0, 0))
AS_MATRIX = ["position", "matrix"]


@pytest.mark.parametrize(
    ("kind", "fields", "error", "detail"),
    [
        (SolveIk, {}, "wrong_length", "poses: is empty"),
        (SolveIk, {"poses": [GOOD, message((0, NAN, 0), (1, 0, 0, 0))]}, "not_finite", "poses[1].position[1]"),
        (SolveIk, {"poses": [message((0, 0, 0), (NAN, 0, 0, 0))]}, "not_finite", "poses[0].orientation[0]"),
        (SolveIk, {"poses": [message((0, 0, 0), (0, 0, 0, 0))]}, "bad_quaternion", "zero quaternion"),
        (SolveIk, {"forms": AS_MATRIX, "values": [1.0] * 12}, "bad_rotation", "no rotation"),
        (SolveIk, {"forms": AS_MATRIX, "values": [1.0] * 11}, "wrong_length", "expected 12"),
        (SolveIk, {"forms": ["rpy", "matrix"], "values": [1.0] * 12}, "bad_value", "rpy and matrix"),
        (SolveIk, {"poses": [GOOD], "values": [1.0]}, "bad_value", "either poses"),
        (SolveIk, {"poses": [GOOD], "seed": Q[:5]}, "wrong_length", "seed: holds 5"),
        (SolveIk, {"poses": [GOOD], "seed": Q * 2}, "wrong_length", "seed: holds 12"),
        (SolveIk, {"poses": [GOOD], "frame_id": "camera"}, "unknown_frame", "'camera'"),
        (SolveIk, {"poses": [GOOD], "frame_id": "tcp"}, "missing_seed", "tcp moves"),
        (SolveIk, {"poses": [GOOD], "elbow": "sideways"}, "bad_value", "elbow"),
        (SolveIk, {"poses": [GOOD], "tool": [0.0] * 7}, "bad_quaternion", "tool"),
        (ComputeFk, {"positions": [NAN] * 6}, "not_finite", "positions[0]"),
        (ComputeFk, {"positions": Q * 10_001}, "too_many", "10,000"),
        (ComputeFk, {"positions": Q, "base": Q}, "wrong_length", "base"),
        (ComputeFk, {"positions": Q, "tip": "link_3"}, "unknown_frame", "tip"),
        (ComputeFk, {"positions": Q, "forms": ["degrees"]}, "bad_value", "'degrees'"),
        (ComputeFk, {"positions": Q, "model": "kang"}, "different_arm", "mirror image"),
        (ComputeFk, {"positions": Q, "model": "arm.yaml"}, "bad_value", "'arm.yaml'"),
        (ComputeJacobian, {"positions": Q[:4]}, "wrong_length", "positions"),
        (ComputeJacobian, {"positions": Q, "twists": [float("inf")] * 6}, "not_finite", "twists[0]"),
        (ComputeJacobian, {"positions": Q, "frame_id": "map"}, "unknown_frame", "'map'"),
    ],
)
def test_a_bad_request_gets_a_named_error_and_nothing_else(ask, kind, fields, error, detail):
    answer = ask(kind, **fields)
    assert answer == kind.Response(error=error, detail=answer.detail)
    assert detail in answer.detail


def test_an_unknown_model_stops_the_node_with_a_message():
    with private_domain():
        node = subprocess.run([*NODE, "-p", "model:=kong"], capture_output=True, text=True, timeout=120)
    assert node.returncode == 2
    assert "did you mean 'kang'" in node.stderr


def test_base_and_the_industrial_flange_are_where_the_urdf_has_them(ask, arm):
    pin = pytest.importorskip("pinocchio")
    robot = pin.buildModelFromXML(robot_description(arm.model, knife_length=KNIFE))
    data = robot.createData()
    pin.framesForwardKinematics(robot, data, np.array(Q))
    for frame in ("industrial_flange", "base"):
        poses = ask(ComputeFk, positions=Q, frame_id=frame).poses
        expected = data.oMf[robot.getFrameId(frame)].inverse() * data.oMf[robot.getFrameId("tcp")]
        assert_allclose(from_message(poses[0]), expected.homogeneous, atol=1e-12)
    assert_allclose(arm.fk(ask(SolveIk, poses=poses, frame_id="base").positions[:6]), arm.fk(Q), atol=1e-9)


@pytest.mark.skipif(not jit.ENABLED, reason="nothing is compiled")
def test_at_a_first_start_the_node_says_that_it_compiles_and_answers_meanwhile(tmp_path):
    variables = {"NUMBA_CACHE_DIR": str(tmp_path)}
    with (
        private_domain(),
        subprocess.Popen(NODE, env=os.environ | variables, stderr=subprocess.PIPE, start_new_session=True) as node,
        Probe() as probe,
    ):
        try:
            answer = probe.call(ComputeFk, "kinematics/compute_fk", ComputeFk.Request(positions=Q))
        finally:
            os.killpg(node.pid, signal.SIGKILL)  # and its compiler
        assert b"Answering in plain Python" in node.stderr.read()
    assert_allclose(from_message(answer.poses[0]), Puma560.load("kang").fk(Q), atol=1e-12)
