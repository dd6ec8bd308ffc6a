import numpy as np
import pytest
from kinematics_helpers import SHIFTED_BASE, SKEWED_TOOL, random_angles, table_fk, table_frames
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560

A2, A3, D4 = 0.4318, 0.0203, 0.4318  # kang's
STRETCHED_Q3 = np.arctan2(D4, A3)
TWIST = np.array([0.11, -0.07, 0.05, 0.3, 0.2, -0.4])
# For each singularity, a configuration on it and the joint that leads away.
SINGULAR = {
    "shoulder": (np.array([0.3, np.arctan2(A2 + A3, -D4), 0, 0.7, 0.9, -0.3]), 1),
    "elbow": (np.array([0.3, 0.5, STRETCHED_Q3, 0.7, 0.9, -0.3]), 2),
    "wrist": (np.array([0.3, 0.5, 0.2, 0.7, 0, -0.3]), 4),
}

every_model = pytest.mark.parametrize("name", MODEL_NAMES)
every_frame = pytest.mark.parametrize("frame", ["base", "tool", "wrist"])


def finite_differences(arm, q, frame, step=1e-6):
    axes = {"base": np.eye(4), "tool": table_fk(arm, q), "wrist": table_frames(arm, q)[3]}[frame][:3, :3]
    columns = []
    for nudge in step * np.eye(6):
        before, after = table_fk(arm, q - nudge), table_fk(arm, q + nudge)
        moved = (
            table_frames(arm, q + nudge)[4] - table_frames(arm, q - nudge)[4] if frame == "wrist" else after - before
        )
        turned = Rotation.from_matrix(after[:3, :3] @ before[:3, :3].T).as_rotvec()
        columns.append([*(moved[:3, 3] @ axes), *(turned @ axes)])
    return np.transpose(columns) / (2 * step)


@every_model
@every_frame
def test_the_jacobian_agrees_with_finite_differences(name, frame):
    arm, angles = Puma560.load(name, SHIFTED_BASE, SKEWED_TOOL), random_angles(4)
    assert_allclose(arm.jacobian(angles, frame), [finite_differences(arm, q, frame) for q in angles], atol=1e-8)


def test_the_wrist_frame_jacobian_is_the_published_one():
    arm, a2, a3, d3, d4 = Puma560.load("paul"), 0.4318, -0.02032, 0.14909, 0.43307
    for q in random_angles(10):
        (_, c2, c3, c4, c5, _), (_, _, s3, s4, s5, _) = np.cos(q), np.sin(q)
        c23, s23 = np.cos(q[1] + q[2]), np.sin(q[1] + q[2])
        published = [
            [-d3 * c23, a2 * s3 + d4, d4, 0, 0, 0],
            [a2 * c2 + a3 * c23 + d4 * s23, 0, 0, 0, 0, 0],
            [-d3 * s23, -a2 * c3 - a3, -a3, 0, 0, 0],
            [-s23, 0, 0, 0, -s4, c4 * s5],
            [0, 1, 1, 0, c4, s4 * s5],
            [c23, 0, 0, 1, 0, c5],
        ]
        assert_allclose(arm.jacobian(q, "wrist"), published, atol=1e-14)


@every_model
def test_determinant_and_manipulability_are_the_jacobians(name):
    arm = Puma560.load(name, SHIFTED_BASE, SKEWED_TOOL)
    for q in random_angles(20):
        jacobian, standing = arm.jacobian(q), arm.singularities(q)
        assert standing.determinant == pytest.approx(np.linalg.det(jacobian), abs=1e-14)
        assert standing.manipulability == pytest.approx(np.linalg.svd(jacobian)[1].prod(), abs=1e-14)


@pytest.mark.parametrize("q3_deg", [87.308, -92.692])
def test_worked_values_of_the_elbow_singularity(q3_deg):
    assert Puma560.load("kang").singularities(np.radians([0, 0, q3_deg, 0, 30, 0])).elbow.distance < np.radians(0.0005)


@pytest.mark.parametrize("part", SINGULAR)
def test_distance_grows_from_zero_at_each_singularity(part):
    arm, (q, joint) = Puma560.load("kang"), SINGULAR[part]
    expected = np.hypot(A2 + A3, D4) * np.sin(0.1) if part == "shoulder" else 0.1
    assert getattr(arm.singularities(q), part).distance < 1e-15
    for step in (-0.1, 0.1):
        assert getattr(arm.singularities(q + step * np.eye(6)[joint]), part).distance == pytest.approx(expected)


@pytest.mark.parametrize("part", SINGULAR)
def test_no_joint_rate_gives_the_lost_direction(part):
    arm, (q, _) = Puma560.load("kang", SHIFTED_BASE, np.eye(4)), SINGULAR[part]
    lost, jacobian = getattr(arm.singularities(q), part).lost_direction, arm.jacobian(q)
    assert np.linalg.norm(lost) == pytest.approx(1)
    assert_allclose(lost @ (jacobian[3:, 3:] if part == "wrist" else jacobian[:3]), 0, atol=1e-14)


@every_model
@every_frame
def test_away_from_singularities_joint_rates_invert_the_jacobian(name, frame):
    arm = Puma560.load(name, SHIFTED_BASE, SKEWED_TOOL)
    regular = [q for q in random_angles(40) if arm.singularities(q).manipulability > 0.02]
    assert len(regular) > 5
    for q in regular:
        rates = arm.joint_rates(q, TWIST, frame)
        assert_allclose(rates.qd, np.linalg.solve(arm.jacobian(q, frame), TWIST), atol=1e-11)
        assert_allclose(rates.residual, 0, atol=1e-12)


@pytest.mark.parametrize("part", SINGULAR)
def test_through_a_singularity_rates_are_continuous_and_only_the_lost_direction_suffers(part):
    arm, (centre, joint) = Puma560.load("kang", SHIFTED_BASE, np.eye(4)), SINGULAR[part]
    path = centre + np.linspace(-0.2, 0.2, 801)[:, None] * np.eye(6)[joint]
    rates = [arm.joint_rates(q, TWIST) for q in path]
    speeds = np.array([rate.qd for rate in rates])
    assert np.abs(speeds).max() < 15
    assert np.abs(np.diff(speeds, axis=0)).max() < 0.025 * np.abs(speeds).max()
    for q, rate in zip(path, rates, strict=True):
        lost = np.roll([*getattr(arm.singularities(q), part).lost_direction, 0, 0, 0], 3 * (part == "wrist"))
        assert_allclose(rate.residual, TWIST - arm.jacobian(q) @ rate.qd, atol=1e-14)
        assert_allclose(rate.residual, (rate.residual @ lost) * lost, atol=1e-12)
    assert np.linalg.norm(rates[400].residual) > 0.01
    assert_allclose([rates[0].residual, rates[-1].residual], 0, atol=1e-12)


def test_rates_stay_bounded_with_the_elbow_folded():
    rates = Puma560.load("kang").joint_rates([0.3, 0.5, STRETCHED_Q3 - np.pi, 0.7, 0.9, 0], TWIST)
    assert np.abs(rates.qd).max() < 15
