"""Tables other than the five built in, and angles carried from one table to another."""

import numpy as np
import pytest
from kinematics_helpers import (
    SHIFTED_BASE,
    SKEWED_TOOL,
    angles_in_range,
    assert_reach,
    edited_model,
    random_angles,
    random_model,
    table_fk,
    table_frames,
    transform,
)
from numpy.testing import assert_allclose

from puma560_common import InputError, Refused
from puma560_kinematics import Puma560


@pytest.mark.parametrize("seed", range(24))
def test_any_puma_shaped_table_is_solved(tmp_path, seed):
    arm, twist = Puma560.load(random_model(tmp_path, seed), SHIFTED_BASE, SKEWED_TOOL), np.arange(6.0)
    for q in random_angles(3, seed):
        pose, jacobian = table_fk(arm, q), arm.jacobian(q)
        solutions = arm.ik(pose, q)
        assert_allclose(arm.fk(q), pose, atol=1e-13)
        assert_allclose(solutions[0].q, q, atol=1e-8)
        assert len(solutions) == 8
        assert_reach(arm, [*solutions.q, *arm.ik_batch([pose])[0][0]], pose, 1e-12)
        slopes = [(table_fk(arm, q + step) - table_fk(arm, q - step))[:3, 3] / 2e-6 for step in 1e-6 * np.eye(6)]
        assert_allclose(jacobian[:3].T, slopes, atol=1e-8)
        assert_allclose(table_frames(arm, q)[3, :3, :3] @ arm.jacobian(q, "wrist")[3:], jacobian[3:], atol=1e-13)
        assert_allclose(jacobian @ arm.joint_rates(q, twist, arm_band=1e-9, wrist_band=1e-9).qd, twist, atol=1e-8)
        assert arm.singularities(q).determinant == pytest.approx(np.linalg.det(jacobian), abs=1e-13)


def test_the_shoulder_offset_may_be_in_d2_or_d3(tmp_path):
    craig, angles = Puma560.load("craig"), random_angles(10)
    moved = Puma560.load(edited_model(tmp_path, "craig", joint_2={"d": 0.14909}, joint_3={"d": 0}))
    assert_allclose(moved.fk(angles), craig.fk(angles), atol=1e-15)
    assert_allclose(moved.ik_batch(craig.fk(angles))[0], craig.ik_batch(craig.fk(angles))[0], atol=1e-10)
    assert_allclose(moved.convert(angles / 5, craig), angles / 5, atol=1e-15)


@pytest.mark.parametrize("centre", [(0, 0, 0.5), (0, 0, 0), (1e-13, 0, 1e-13), (1e-9, 0, 0)])
def test_an_arm_without_offsets_is_solved_where_its_joints_are_free(tmp_path, centre):
    arm = Puma560.load(edited_model(tmp_path, "kang", joint_3={"a": 0, "d": 0}), np.eye(4), np.eye(4))
    pose = transform(centre, (0.3, 0.4, 0.5))
    solutions = arm.ik(pose, respect_limits=False)
    assert_reach(arm, solutions.q, pose)
    assert np.isfinite(arm.joint_rates(solutions[0].q, np.ones(6)).qd).all()
    assert np.isfinite(arm.singularities(solutions[0].q).elbow.lost_direction).all()


@pytest.mark.parametrize(
    ("name", "joint", "key", "value"),
    [
        ("kang", "joint_1", "alpha_deg", 80),
        ("kang", "joint_1", "a", 0.1),
        ("kang", "joint_2", "alpha_deg", 90),
        ("kang", "joint_2", "a", 0),
        ("kang", "joint_4", "d", 0),
        ("kang", "joint_5", "d", 0.01),
        ("kang", "joint_5", "a", 0.01),
        ("craig", "joint_2", "a", 0.1),
        ("craig", "joint_6", "alpha_deg", -89.999),
    ],
)
def test_a_table_of_another_shape_is_refused_naming_the_entry(tmp_path, name, joint, key, value):
    with pytest.raises(InputError, match=rf"edited.yaml:\d+: joints.{joint}.{key}: is {value}, but a PUMA"):
        Puma560.load(edited_model(tmp_path, name, **{joint: {key: value}}))


@pytest.mark.parametrize(
    ("source", "target", "tolerance"), [("craig", "paul", 1e-9), ("paul", "craig", 1e-9), ("paul", "corke", 0.002)]
)
def test_converted_angles_put_the_tool_in_the_same_place(source, target, tolerance):
    old, new = Puma560.load(source), Puma560.load(target)
    angles = angles_in_range(old.model, 200)
    converted = old.convert(angles, target, tolerance=tolerance)
    assert_allclose(new.fk(converted), old.fk(angles), atol=tolerance)
    assert_allclose(converted[:, 3:5], angles[:, 3:5], atol=1e-15)
    assert_allclose(old.convert(angles[0], new, tolerance=tolerance), converted[0])
    # corke's waist has its zero on the far side, so only there do the ranges not carry over.
    assert ((new.model.lower <= converted) & (converted <= new.model.upper))[:, target == "corke" :].all()


def test_conversion_follows_a_joint_whose_sense_is_reversed(tmp_path):
    reversed_wrist = {"joint_4": {"alpha_deg": -90}, "joint_5": {"alpha_deg": 90}}
    converted = Puma560.load("kang").convert([1, 1, 1, 1, 1, 1], edited_model(tmp_path, "kang", **reversed_wrist))
    assert_allclose(converted, [1, 1, 1, 1, -1, 1], atol=1e-15)


@pytest.mark.parametrize(
    ("source", "target", "why"),
    [
        ("kang", "craig", "mirror image"),
        ("corke", "kang", "mirror image"),
        ("paul", "corke", "the forearm is 433.07 mm against 431.8 mm"),
        ("robodk", "craig", "the elbow offset is 0 mm against 20.32 mm"),
    ],
)
def test_conversion_between_different_arms_is_refused_with_the_difference(source, target, why):
    with pytest.raises(Refused, match=f"{source} and {target} are not the same arm: .*{why}"):
        Puma560.load(source).convert(np.zeros(6), target)
