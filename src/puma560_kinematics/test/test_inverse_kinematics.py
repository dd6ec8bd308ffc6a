import itertools

import numpy as np
import pytest
from kinematics_helpers import (
    SHIFTED_BASE,
    SKEWED_TOOL,
    angles_in_range,
    assert_reach,
    edited_model,
    joint_axes,
    random_angles,
    table_fk,
    transform,
    turn_distance,
)
from numpy.testing import assert_allclose

from puma560_collision import Obstacle, Scene
from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560

every_model = pytest.mark.parametrize("name", MODEL_NAMES)

ORDINARY = np.array([0.3, 0.5, 0.2, 0.7, 0.6, -0.3])
STRETCHED_Q3 = np.arctan2(0.4318, 0.0203)


@pytest.fixture(scope="module")
def kang():
    return Puma560.load("kang")


@every_model
def test_every_solution_returns_to_the_pose_with_a_skewed_tool_on_a_shifted_base(name):
    arm = Puma560.load(name, SHIFTED_BASE, SKEWED_TOOL)
    for q in random_angles(30):
        pose = table_fk(arm, q)
        solutions = arm.ik(pose, q, respect_limits=False)
        assert sorted(solution.branch for solution in solutions) == list(range(8))
        assert_reach(arm, solutions.q, pose, 1e-13)
        assert_allclose(solutions[0].q, q, atol=1e-9)


@every_model
def test_a_batch_finds_the_original_angles_among_eight_exact_branches(name):
    arm, angles = Puma560.load(name), random_angles(5000)
    poses = arm.fk(angles)
    q, valid = arm.ik_batch(poses)
    assert valid.all()
    assert np.abs(q).max() <= np.pi + 1e-15
    assert turn_distance(q, angles[:, None]).min(axis=1).max() < 1e-7
    assert np.abs(arm.fk(q.reshape(-1, 6)).reshape(-1, 8, 4, 4) - poses[:, None]).max() < 1e-12


def test_a_batch_holds_each_branch_at_its_index_and_nan_where_there_is_none(kang):
    pose = kang.fk(ORDINARY)
    q, valid = kang.ik_batch([transform((3, 0, 0)), pose])
    assert valid.tolist() == [[False] * 8, [True] * 8]
    assert np.isnan(q[0]).all()
    for solution in kang.ik(pose, respect_limits=False):
        assert turn_distance(q[1, solution.branch], solution.q) < 1e-12


@every_model
def test_labels_match_the_geometry_on_both_shoulders(name):
    arm = Puma560.load(name)
    for q in random_angles(20):
        for solution in arm.ik(arm.fk(q), respect_limits=False):
            axes = joint_axes(arm, solution.q)
            up, across = axes[0, :3, 2], axes[1, :3, 2]
            elbow, wrist = axes[2, :3, 3] - axes[1, :3, 3], axes[4, :3, 3] - axes[1, :3, 3]
            ahead = np.cross(up, across) * np.sign(np.cross(up, across) @ wrist)
            on_the_right = axes[4, :3, 3] @ np.cross(ahead, up) > 0
            above_the_line = (elbow @ up) * (wrist @ ahead) > (wrist @ up) * (elbow @ ahead)
            assert solution.shoulder == ("right" if on_the_right else "left")
            assert solution.elbow == ("up" if above_the_line else "down")
            assert solution.wrist == ("noflip" if np.sin(solution.q[4]) > 0 else "flip")
            assert solution.label == f"{solution.shoulder} {solution.elbow} {solution.wrist}"


def test_labels_select_branches(kang):
    pose = kang.fk(ORDINARY)
    for shoulder, elbow, wrist in itertools.product(("right", "left"), ("up", "down"), ("noflip", "flip")):
        (only,) = kang.ik(pose, respect_limits=False, shoulder=shoulder, elbow=elbow, wrist=wrist)
        assert only.label == f"{shoulder} {elbow} {wrist}"
    assert [solution.elbow for solution in kang.ik(pose, respect_limits=False, elbow="down")] == ["down"] * 4


@pytest.mark.parametrize("q5", [0, 1e-12, -1e-12, 1e-7, -1e-7, 1e-4, -1e-4])
def test_near_the_wrist_singularity_solutions_are_accurate_and_nearest_first(kang, q5):
    seed = np.array([0.3, 0.5, 0.2, 0.7, q5, -0.3])
    pose = table_fk(kang, seed)
    solutions = kang.ik(pose, seed)
    assert_reach(kang, solutions.q, pose)
    assert (np.diff(np.linalg.norm(solutions.q - seed, axis=1)) >= 0).all()
    assert_allclose(solutions[0].q, seed, atol=1e-8)
    assert solutions[0].singular == (("wrist",) if abs(q5) < 1e-6 else ())


@every_model
@pytest.mark.parametrize("q5", [0, np.pi])
def test_a_singular_wrist_keeps_the_seeds_joint_4_and_reports_its_free_direction(name, q5):
    arm, q = Puma560.load(name), np.array([0.3, 0.5, 0.2, -0.4, q5, 0.1])
    pose, seed = arm.fk(q), np.array([0.3, 0.5, 0.2, 0.7, q5, -0.3])
    for wrist in ("noflip", "flip"):
        solution = arm.ik(pose, seed, respect_limits=False, wrist=wrist)[0]
        assert solution.q[3] == 0.7
        assert solution.free_direction[3] == 1
        assert_reach(arm, [solution.q, solution.q + 0.8 * solution.free_direction], pose)
    assert arm.ik(arm.fk(ORDINARY), respect_limits=False)[0].free_direction is None


def test_a_singular_wrist_slides_into_range(tmp_path):
    arm = Puma560.load(edited_model(tmp_path, "kang", joint_6={"range_deg": [-20, 20]}))
    for total, seed_q4, expected in [(100, 0, (80, 20)), (-100, 0, (-80, -20)), (175, 200, (170, 5))]:
        pose = arm.fk(np.radians([0, 10, 10, 0, 0, total]))
        best = arm.ik(pose, np.radians([0, 10, 10, seed_q4, 0, 0]))[0]
        assert_allclose(np.degrees(best.q[[3, 5]]), expected, atol=1e-9)


@pytest.mark.parametrize(("seed", "target", "expected"), [(175, 185, 185), (-175, 185, -175), (260, 270, -90)])
def test_full_turns_count_where_the_range_allows(kang, seed, target, expected):
    pose = kang.fk(np.radians([10, 20, 30, 0, 40, target]))
    best = kang.ik(pose, np.radians([10, 20, 30, 0, 40, seed]), shoulder="right", elbow="up", wrist="noflip")[0]
    assert np.degrees(best.q[5]) == pytest.approx(expected)


@every_model
def test_limits_keep_just_the_branches_that_have_a_turn_in_range(name):
    arm = Puma560.load(name)
    lower, upper = arm.model.lower, arm.model.upper
    for q, seed in zip(angles_in_range(arm.model, 100), random_angles(100) * 3, strict=True):
        pose = arm.fk(q)
        turns = arm.ik_batch([pose])[0][0][:, None] + 2 * np.pi * np.array([-1, 0, 1])[:, None]
        steps = np.where((lower <= turns) & (turns <= upper), turns - seed, np.inf)
        distances = np.sqrt((steps**2).min(axis=1).sum(axis=1))
        solutions = arm.ik(pose, seed)
        assert_allclose(np.linalg.norm(solutions.q - seed, axis=1), np.sort(distances[np.isfinite(distances)]))
        assert all(solution.within_limits for solution in solutions)
        in_range = {solution.branch for solution in arm.ik(pose, respect_limits=False) if solution.within_limits}
        assert in_range == {solution.branch for solution in solutions}


@every_model
def test_joints_at_the_very_ends_of_their_ranges_are_found_and_in_range(name):
    arm = Puma560.load(name)
    for q in itertools.product(*zip(arm.model.lower, arm.model.upper, strict=True)):
        best = arm.ik(table_fk(arm, q), q)[0]
        assert_allclose(best.q, q, atol=1e-9)
        assert best.within_limits


@pytest.mark.parametrize("offset", [0, 1e-15, -1e-12, 1e-9, -1e-8, 1e-7, -1e-4])
@pytest.mark.parametrize("where", ["stretched", "folded", "shoulder"])
def test_solutions_stay_exact_onto_the_arms_singularities(kang, where, offset):
    for q in random_angles(5):
        if where == "shoulder":
            along, across = 0.0203 * np.cos(q[2]) + 0.4318 * np.sin(q[2]), 0.0203 * np.sin(q[2]) - 0.4318 * np.cos(q[2])
            q[1] = np.arctan2(0.4318 + along, across) + offset
        else:
            q[2] = STRETCHED_Q3 - np.pi * (where == "folded") + offset
        pose = table_fk(kang, q)
        solutions = kang.ik(pose, q, respect_limits=False)
        assert len(solutions) == 8
        assert_reach(kang, [*solutions.q, *kang.ik_batch([pose])[0][0]], pose, 1e-12)
        if offset == 0 and where != "folded":
            assert_allclose(solutions[0].q, q, atol=1e-9)
            assert solutions[0].singular == (("shoulder",) if where == "shoulder" else ("elbow",))


@pytest.mark.parametrize(
    ("centre", "cause", "excess"),
    [
        ((0, 1.0, 0), "too_far", 1.0 - np.hypot(0.4318 + np.hypot(0.0203, 0.4318), 0.1254)),
        ((0.1, 0, 0.3), "too_near", 0.0254),
        ((0, 0, -0.3), "too_near", 0.1254),
        ((0.1253, 0, 0), "too_near", np.hypot(np.hypot(0.0203, 0.4318) - 0.4318, 0.1254) - 0.1253),
    ],
)
def test_out_of_reach_says_which_way_and_by_how_much(centre, cause, excess):
    solutions = Puma560.load("kang", np.eye(4), np.eye(4)).ik(transform(centre))
    assert not solutions
    assert (solutions.failure.cause, solutions.failure.excess) == (cause, pytest.approx(excess, rel=1e-6))
    with pytest.raises(IndexError, match=cause.replace("_", " ")):
        solutions[0]


@pytest.mark.parametrize(("beyond", "solved"), [(5e-11, True), (1.9e-5, True), (2.1e-5, False)])
def test_the_edge_of_reach_gives_by_the_allowance_for_rounding(beyond, solved):
    arm = Puma560.load("kang", np.eye(4), np.eye(4))
    pose = arm.fk([0.3, 0.5, STRETCHED_Q3, 0.7, 0.6, -0.3])
    pose[:3, 3] *= 1 + beyond / np.linalg.norm(pose[:3, 3])
    assert bool(arm.ik(pose)) == arm.ik_batch([pose])[1].all() == solved


def test_out_of_range_names_the_joint_and_the_excess(kang):
    pose = kang.fk(np.radians([10, 20, 30, 0, 105, 0]))
    labels = {"shoulder": "right", "elbow": "up"}
    failure = kang.ik(pose, **labels).failure
    assert (failure.cause, failure.joint, failure.excess) == ("out_of_range", "joint_5", pytest.approx(np.radians(5)))
    assert "joint_5 would be at 105.00°" in str(failure)
    assert kang.ik(pose, respect_limits=False, **labels)[0].out_of_range == ("joint_5",)


def test_solutions_are_a_sequence(kang):
    solutions = kang.ik(kang.fk(ORDINARY), ORDINARY, respect_limits=False)
    assert solutions.failure is None
    assert_allclose([solution.q for solution in solutions], solutions.q, atol=0)
    assert [solution.branch for solution in solutions[-2:]] == [solutions[6].branch, solutions[-1].branch]
    assert solutions.index(solutions[3]) == 3
    assert repr(solutions[0]) == "<Solution right up noflip q=[0.3, 0.5, 0.2, 0.7, 0.6, -0.3]>"
    with pytest.raises(IndexError):
        solutions[8]


def test_branches_that_collide_can_be_left_out():
    arm = Puma560.load("kang", knife_length=0.1)
    pose = arm.fk(np.radians([0, 60, 10, 0, 40, 0]))
    everyone = arm.ik(pose, respect_limits=False)
    at_an_elbow = Obstacle(sphere=0.05, position=arm.model.link_frames(everyone[0].q)[3][:3, 3])
    checker = arm.checker(Scene([at_an_elbow]))
    clear = arm.ik(pose, respect_limits=False, avoid=checker)
    expected = [(solution.label, solution.q.tolist()) for solution in everyone if not checker.contact(solution.q)]
    assert [(solution.label, solution.q.tolist()) for solution in clear] == expected and 0 < len(clear) <= 6

    failure = arm.ik(pose, avoid=arm.checker(Scene([Obstacle(name="ball", sphere=0.02, position=pose[:3, 3])]))).failure
    assert failure.cause == "collision" and "the knife would hit the obstacle 'ball'" in str(failure)
