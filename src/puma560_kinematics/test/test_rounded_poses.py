"""Poses that were printed to five or six decimals, where that matters: at the edges, and where a joint is free."""

import numpy as np
import pytest
from kinematics_helpers import angles_in_range, assert_reach, edited_model, table_fk, transform
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.spatial.transform import Rotation

from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560, pose_from, pose_to

every_model = pytest.mark.parametrize("name", MODEL_NAMES)
every_printing = pytest.mark.parametrize(("form", "decimals"), [("quaternion", 5), ("matrix", 5), ("rpy", 6)])

ORDINARY = np.radians([20, 30, -20, 25, 40, 50])


def printed(arm, q, form="quaternion", decimals=5):
    pose = table_fk(arm, q)
    return pose_from(position=pose[:3, 3].round(decimals), **{form: pose_to(pose, form).round(decimals)})


def assert_within_allowance(arm, solution, pose):
    reached = table_fk(arm, solution.q)
    turn = Rotation.from_matrix(reached[:3, :3].T @ pose[:3, :3]).magnitude()
    assert_allclose(solution.miss, (np.linalg.norm(reached[:3, 3] - pose[:3, 3]), turn), atol=1e-9)
    assert solution.miss[0] <= 2e-5 and solution.miss[1] <= 4e-5


def extreme(arm, q, joint, measure):
    """`q`, with one joint turned to where a measure of the wrist centre, from the shoulder, is least."""

    def turned(angle):
        return np.where(np.arange(6) == joint, angle, q)

    def measured(angle):
        frames = arm.model.link_frames(turned(angle))
        return measure(frames[5, :3, 3] - frames[0, :3, 3])

    start = min(np.arange(-3.0, 3.3, 0.5), key=measured)
    return turned(minimize_scalar(measured, bounds=(start - 0.5, start + 0.5), options={"xatol": 1e-9}).x)


@every_model
@every_printing
def test_each_joint_is_found_on_each_of_its_limits(name, form, decimals):
    arm = Puma560.load(name, knife_length=0.3)
    for index, q in enumerate(angles_in_range(arm.model, 12)):
        q[4] = 0.7
        q[index % 6] = (arm.model.lower, arm.model.upper)[index // 6][index % 6]
        pose = printed(arm, q, form, decimals)
        best = arm.ik(pose, q + 0.02)[0]
        assert_allclose(best.q, q, atol=0.01)
        assert best.within_limits and best.branch in [solution.branch for solution in arm.ik(pose)]
        assert_within_allowance(arm, best, pose)


@every_model
@pytest.mark.parametrize(
    ("joint", "measure"),
    [(2, lambda centre: -centre @ centre), (2, lambda centre: centre @ centre), (1, lambda c: c[:2] @ c[:2])],
    ids=["stretched", "folded", "shoulder"],
)
def test_every_edge_of_reach_is_found(name, joint, measure):
    arm, inexact = Puma560.load(name, knife_length=0.1), 0
    edge = extreme(arm, ORDINARY, joint, measure)
    for waist in np.linspace(-2, 2, 8):
        pose = printed(arm, [waist, *edge[1:]])
        solutions = arm.ik(pose, respect_limits=False)
        assert len(solutions) == 8
        assert_within_allowance(arm, solutions[0], pose)
        q, valid = arm.ik_batch([pose])
        assert valid.all()
        assert_reach(arm, q[0], pose, 4e-5)
        inexact += any(solutions[0].miss)
    assert inexact


def test_a_pose_beyond_the_allowance_is_refused():
    arm = Puma560.load("kang")
    pose = printed(arm, np.radians([20, 30, -20, 25, 100.02, 50]), decimals=6)
    assert arm.ik(pose, shoulder="right", elbow="up").failure.joint == "joint_5"


def test_a_computed_pose_keeps_its_exact_solutions_unless_a_path_would_break():
    arm, q = Puma560.load("kang"), np.radians([20, 30, -20, 25, 40, 266.0005])
    pose = table_fk(arm, q)
    assert_reach(arm, arm.ik(pose, q - 1.0).q, pose)
    assert arm.ik(pose, q - 0.01)[0].q[5] == arm.model.upper[5]
    pose = table_fk(arm, [0.3, 0.5, 0.2, 0.7, 1e-7, 0.1])
    assert_reach(arm, [*arm.ik(pose).q, *arm.ik(pose, np.ones(6)).q], pose)


@every_model
@every_printing
@pytest.mark.parametrize("bend", [0, 1])
def test_a_path_keeps_joint_4_along_and_through_a_straight_wrist(name, form, decimals, bend):
    arm = Puma560.load(name, knife_length=0.1)
    path = np.radians(np.linspace([10, 30, -20, 25, -2 * bend, 40], [14, 30, -20, 25, 2 * bend, 40], 5))
    q = path[0]
    for wanted in path:
        pose = printed(arm, wanted, form, decimals)
        best = arm.ik(pose, q)[0]
        assert_allclose(best.q, wanted, atol=0.005)
        assert_within_allowance(arm, best, pose)
        assert (best.singular == ("wrist",)) == (wanted[4] == 0) and not arm.jump(q, best.q)
        q = best.q


@pytest.mark.parametrize("centre", [(0, 0, 0.6), (3e-6, -2e-6, 0.6)])
def test_a_free_waist_keeps_the_seeds_angle(tmp_path, centre):
    arm = Puma560.load(edited_model(tmp_path, "corke", joint_3={"d": 0}), np.eye(4), np.eye(4))
    solutions = arm.ik(transform(centre), np.radians([50, 45, -20, 0, 0, 0]))
    assert_allclose(np.degrees(solutions.q[:, 0]), [50] * max(len(solutions), 1))
    assert_within_allowance(arm, solutions[0], transform(centre))


def test_a_forearm_may_be_in_a3_and_then_folds_onto_a_free_shoulder(tmp_path):
    arm = Puma560.load(edited_model(tmp_path, "corke", joint_3={"a": 0.4318}, joint_4={"d": 0}))
    assert_allclose(arm.fk(np.zeros(6))[:2, 3], (0.8636, -0.15005))
    for q in angles_in_range(arm.model, 10):
        assert_allclose(arm.ik(table_fk(arm, q), q)[0].q, q, atol=1e-8)
    folded = np.radians([20, 70, -180, 25, 40, 50])
    assert_allclose(arm.ik(printed(arm, folded), folded)[0].q, folded, atol=1e-3)


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (
            [0, 30, -20, 10, 40, 265],
            [0, 30, -20, 10, 40, 268],
            "joint_6 would be at 268.00° and past its limit of 266°",
        ),
        ([159, 30, -20, 10, 40, 0], [161, 30, -20, 10, 40, 0], "changes branch from right up noflip to left"),
        ([0, 30, -20, 0, 0.2, 0], [0, 30, -20, 70, 0.2, -70], "jumps by 70.0°: the path passes near a singularity"),
        ([0, 30, -20, 10, 40, 0], [100, 30, -20, 10, 40, 0], "joint_1 jumps by 100.0°: the poses are far apart"),
        ([0, 30, -20, 10, 40, 0], [40, 30, -20, 10, 40, 0], ""),
    ],
)
def test_a_jump_is_named_with_its_cause(before, after, words):
    arm, before = Puma560.load("kang"), np.radians(before)
    jump = arm.jump(before, arm.ik(table_fk(arm, np.radians(after)), before)[0].q)
    assert words in jump
    assert bool(jump) == bool(words)


@pytest.mark.parametrize(("size", "unit"), [(1000, "millimetres"), (100, "centimetres"), (1 / 0.0254, "inches")])
def test_a_position_in_another_unit_gets_a_hint(size, unit):
    assert unit in str(Puma560.load("kang").ik(transform(size * np.array([0.45, 0.1, 0.25]))).failure)
