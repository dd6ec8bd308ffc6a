import pickle

import numpy as np
import pytest
from kinematics_helpers import SHIFTED_BASE, SKEWED_TOOL, random_angles, table_fk, transform
from numpy.testing import assert_allclose

from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560

NONE = np.eye(4)
CRAIG_READY = [[0, 0, 1], [0, -1, 0], [1, 0, 0]]


@pytest.mark.parametrize(
    ("name", "base", "tool", "degrees", "rotation", "position"),
    [
        ("kang", None, NONE, [0] * 6, np.diag([1, -1, -1]), (0.4521, -0.1254, 0.24003)),
        ("craig", NONE, NONE, [90, 0, -90, 0, 0, 0], [[0, 1, 0], [0, 0, 1], [1, 0, 0]], (-0.14909, 0.86487, 0.02032)),
        ("craig", NONE, NONE, [0, 0, -90, 0, 0, 0], CRAIG_READY, (0.86487, 0.14909, 0.02032)),
        (
            "craig",
            transform((0, 0, 0.5)),
            transform((0, 0, 0.06)),
            [0, 0, -90, 0, 0, 0],
            CRAIG_READY,
            (0.92487, 0.14909, 0.52032),
        ),
        ("robodk", None, None, [0] * 6, np.eye(3), (0.4318, 0.1397, 0.48958)),
    ],
)
def test_worked_values(name, base, tool, degrees, rotation, position):
    pose = Puma560.load(name, base=base, tool=tool).fk(np.radians(degrees))
    assert_allclose(pose[:3, :3], rotation, atol=1e-12)
    assert_allclose(pose[:3, 3], position, atol=1e-12)
    assert pose[3].tolist() == [0, 0, 0, 1]


def test_worked_value_of_craigs_wrist_alone():
    arm, q = Puma560.load("craig"), np.radians([10, 20, -30, 30, -45, 90])
    wrist = arm.model.link_frames(q)[3, :3, :3].T @ arm.fk(q)[:3, :3]
    # The published matrix leaves out the fixed twist between frames 3 and 4.
    untwisted = transform(rpy=(np.pi / 2, 0, 0))[:3, :3] @ wrist
    rows = [[-0.5, -0.612372, 0.612372], [0.866025, -0.353553, 0.353553], [0, 0.707107, 0.707107]]
    assert_allclose(untwisted, rows, atol=1e-6)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_one_and_many_agree_with_the_product_of_the_tables_matrices(name):
    arm, angles = Puma560.load(name, SHIFTED_BASE, SKEWED_TOOL), random_angles(101) * 3
    expected = [table_fk(arm, q) for q in angles]
    assert_allclose(arm.fk(angles), expected, atol=1e-14, rtol=0)
    assert_allclose([arm.fk(q) for q in angles], expected, atol=1e-14, rtol=0)


def test_the_knife_extends_the_tool_along_its_own_z():
    q = random_angles(1)[0]
    bare, armed = Puma560.load(tool=SKEWED_TOOL), Puma560.load(tool=SKEWED_TOOL, knife_length=0.12)
    assert_allclose(armed.fk(q), bare.fk(q) @ transform((0, 0, 0.12)), atol=1e-15)


@pytest.mark.parametrize("count", [0, 1, 15, 16, 17, 33])
def test_a_batch_of_any_size_keeps_its_order(count):
    arm, angles = Puma560.load(), random_angles(count)
    poses = arm.fk(angles)
    q, valid = arm.ik_batch(poses)
    assert (poses.shape, q.shape, valid.shape) == ((count, 4, 4), (count, 8, 6), (count, 8))
    assert arm.jacobian(angles).shape == (count, 6, 6)
    assert_allclose(np.abs(q - angles[:, None]).max(axis=2).min(axis=1), 0, atol=1e-9)


def test_an_arm_is_unchanged_by_its_callers_arrays_and_by_pickling():
    base, q = SHIFTED_BASE.copy(), random_angles(1)[0]
    arm = Puma560.load("paul", base)
    before = arm.fk(q)
    base[:] = 0
    with pytest.raises(ValueError, match="read-only"):
        arm.base[0, 3] = 1
    assert_allclose(arm.fk(q), before, atol=0)
    assert_allclose(pickle.loads(pickle.dumps(arm)).fk(q), before, atol=1e-15)
