import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from puma560_common.geometry import quaternion_about, quaternion_of, quaternion_product, rotation_of

TURNS = [*Rotation.random(50, 2), *Rotation.from_rotvec(np.pi * np.eye(3)), Rotation.identity()]


def test_a_quaternion_of_any_length_gives_scipys_matrix():
    for turn in TURNS:
        assert rotation_of(-3.0 * turn.as_quat()) == pytest.approx(turn.as_matrix())


def test_a_matrix_gives_scipys_quaternion_with_a_positive_w():
    for turn in TURNS:
        quaternion = quaternion_of(turn.as_matrix())
        assert abs(turn.as_quat() @ quaternion) == pytest.approx(1.0)
        assert quaternion[3] >= 0.0


def test_turns_about_axes_multiply_as_scipys_do():
    for turn in TURNS:
        product = quaternion_product(quaternion_about((0.0, 3.0, 4.0), 0.5), tuple(turn.as_quat()))
        assert rotation_of(product) == pytest.approx((Rotation.from_rotvec([0.0, 0.3, 0.4]) * turn).as_matrix())
