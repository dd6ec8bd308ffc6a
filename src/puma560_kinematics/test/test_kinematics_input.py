import numpy as np
import pytest
from kinematics_helpers import random_angles
from numpy.testing import assert_allclose

from puma560_common import InputError
from puma560_kinematics import Puma560

Q = np.array([0.25, 0.5, 0.25, 0.75, 0.5, -0.25])


@pytest.fixture(scope="module")
def arm():
    return Puma560.load()


def changed(array, index, value):
    array = np.array(array)
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("q", "message"),
    [
        (Q[:5], r"not one of shape \(5,\)"),
        (Q[:, None], r"not one of shape \(6, 1\)"),
        (None, "expected an array of numbers"),
        ("home", "expected an array of numbers"),
        ([[1, 2], [3]], "expected an array of numbers"),
        (changed(Q, 2, np.nan), r"\[2\]: is nan"),
        (changed(Q, 5, -np.inf), r"\[5\]: is -inf"),
        (changed(Q, 0, 1e300), r"\[0\]: is 1e\+300"),
    ],
)
def test_bad_angles_are_named_by_every_call(arm, q, message):
    calls = [arm.fk, arm.jacobian, arm.singularities, lambda q: arm.convert(q, arm)]
    calls += [lambda q: arm.joint_rates(q, Q), lambda twist: arm.joint_rates(Q, twist)]
    if q is not None:
        calls.append(lambda seed: arm.ik(arm.fk(Q), seed))
    for call in calls:
        with pytest.raises(InputError, match=message):
            call(q)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda pose: changed(pose, (1, 3), np.nan), r"1, 3\]: is nan"),
        (lambda pose: changed(pose, (0, 0), np.inf), r"0, 0\]: is inf"),
        (lambda pose: changed(pose, (2, 3), 1e200), r"2, 3\]: is 1e\+200"),
        (lambda pose: pose @ np.diag([1, 1, -1, 1]), "reflection"),
        (lambda pose: pose @ np.diag([1.01, 1, 1, 1]), "no rotation"),
        (lambda pose: pose * 0, "last row"),
        (lambda pose: pose.T, "transposed"),
    ],
)
def test_bad_poses_are_named_by_every_call(arm, spoil, message):
    good = arm.fk(Q)
    for call in (arm.ik, lambda pose: Puma560.load(base=pose), lambda pose: Puma560.load(tool=pose)):
        with pytest.raises(InputError, match=message):
            call(spoil(good))
    with pytest.raises(InputError, match=rf"poses\[40\b.*{message}"):
        arm.ik_batch([good] * 40 + [spoil(good)])


def test_a_bad_item_of_a_batch_is_named_by_its_index(arm):
    for call in (arm.fk, arm.jacobian):
        with pytest.raises(InputError, match=r"q\[70, 3\]: is nan"):
            call(changed(random_angles(71), (70, 3), np.nan))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda arm: arm.ik(np.eye(3)), r"pose: expected .* shape \(4, 4\)"),
        (lambda arm: arm.ik_batch(np.eye(4)), r"expected shape \(N, 4, 4\)"),
        (lambda arm: arm.ik(np.eye(4), elbow="upp"), "elbow: 'upp' is unknown; did you mean 'up'"),
        (lambda arm: arm.ik(np.eye(4), shoulder="", elbow="", wrist=""), "shoulder: '' is unknown"),
        (lambda arm: arm.jacobian(Q, "world"), "frame: 'world' is unknown"),
        (lambda arm: arm.joint_rates(Q, Q, None), "frame: None is unknown"),
        (lambda arm: arm.joint_rates(Q, Q, wrist_band=-1), "wrist_band: is -1"),
        (lambda arm: Puma560.load(knife_length=120), "knife_length: is 120"),
        (lambda arm: Puma560.load("kong"), "did you mean 'kang'"),
    ],
)
def test_other_bad_arguments_are_named(arm, call, message):
    with pytest.raises(InputError, match=message):
        call(arm)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "disguise",
    [
        np.ndarray.tolist,
        read_only,
        np.asfortranarray,
        lambda array: array.astype(">f8"),
        lambda array: array.astype(np.float32),
        lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
        lambda array: array[::-1].copy()[::-1],
    ],
)
def test_any_layout_or_precision_of_array_gives_the_same_answers(arm, disguise):
    angles = np.array([Q, Q / 2])
    poses = arm.fk(angles)
    assert_allclose(arm.fk(disguise(Q)), poses[0], atol=1e-15)
    assert_allclose(arm.fk(disguise(angles)), poses, atol=1e-15)
    assert_allclose(arm.jacobian(disguise(Q)), arm.jacobian(Q), atol=1e-15)
    assert_allclose(arm.ik(disguise(poses[0]), disguise(Q))[0].q, Q, atol=1e-5)
    assert_allclose(arm.ik_batch(disguise(poses))[0], arm.ik_batch(poses)[0], atol=1e-5)


def test_a_matrix_typed_to_three_decimals_is_solved_and_left_as_it_was(arm):
    typed = arm.fk(Q).round(3)
    assert_allclose(arm.fk(arm.ik(typed, Q)[0].q), typed, atol=1e-3)
    assert_allclose(arm.ik_batch(typed[None])[0][0, 0], arm.ik(typed, Q)[0].q, atol=1e-12)
    assert (typed == arm.fk(Q).round(3)).all()
