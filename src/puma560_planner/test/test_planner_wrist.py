"""At, through and past the wrist singularity."""

import numpy as np
import pytest
from planner_rig import DOWN, Rig, distance_to_segment, quaternion_of
from scipy.spatial.transform import Rotation

from puma560_description import MODEL_NAMES
from puma560_kinematics import Puma560
from puma560_planner import JointMove, Line, MoveRefused

ARM = Puma560.load("kang", knife_length=0.15)
HOME = np.zeros(6)
X, Y, Z = np.eye(3)


def line_to(q, arm=ARM, **options):
    pose = arm.fk(q)
    return Line(pose[:3, 3], quaternion_of(pose), **options)


def rig_passing(miss, arm=ARM, centre=(0, 15, 45, 0, 0, 0), half_way=0.1 * Y):
    """A rig at one end of a line whose middle has joint 5 at `miss`; that middle's pose; and the line's other end."""
    q = np.radians(centre) + np.array([0, 0, 0, 0, miss, 0])
    middle = arm.fk(q)
    start = middle.copy()
    start[:3, 3] -= half_way
    return Rig(arm.ik(start, q)[0].q, arm), middle, middle[:3, 3] + half_way


def test_a_tool_pointing_down_crosses_at_full_speed_with_joint_4_still():
    rig, middle, end = rig_passing(0.0, centre=(0, 10, -10, 0, 0, 0), half_way=0.12 * X)
    played = rig.run(Line(end, speed=0.4)).assert_within_limits()
    assert played.q[0, 4] * played.q[-1, 4] < -0.01
    assert np.abs(played.q[:, 3]).max() < 1e-9
    assert played.speeds[110:-110] == pytest.approx(0.4, rel=0.005)
    assert played.turned_from(middle).max() < 1e-9


@pytest.mark.parametrize("miss", [0.0, 1e-12, 1e-7, -1e-4, 5e-4])
def test_a_slanted_crossing_keeps_its_speed_even_if_rounding_makes_it_miss(miss):
    rig, middle, end = rig_passing(miss)
    played = rig.run(Line(end, speed=0.3, acceleration=1.5)).assert_within_limits()
    assert played.q[0, 4] * played.q[-1, 4] < 0 and np.abs(played.qd[:, 3]).max() < 1.5
    assert played.speeds[110:-110] == pytest.approx(0.3, rel=0.005)
    assert played.turned_from(middle).max() < (1e-3 if abs(miss) > 1e-7 else 1e-5)
    assert distance_to_segment(played.tips, played.tips[0], end).max() < 1e-5


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_every_model_crosses(model):
    arm = Puma560.load(model)
    centre = np.degrees((arm.model.lower + arm.model.upper) / 2) * [0, 1, 1, 0, 0, 0] + [0, -40, -45, 20, 0, 0]
    rig, _, end = rig_passing(0.0, arm, centre, 0.03 * Z)
    played = rig.run(Line(end, speed=0.1)).assert_within_limits()
    assert played.q[0, 4] * played.q[-1, 4] < 0 and played.speeds[40:-40].min() > 0.099


def test_a_fast_line_passing_one_degree_away_slows_and_keeps_the_pose():
    rig, middle, end = rig_passing(np.radians(1))
    played = rig.run(Line(end, speed=0.5)).assert_within_limits()
    assert played.speeds[np.abs(played.q[:, 4]).argmin()] < 0.1
    assert distance_to_segment(played.tips, played.tips[0], end).max() < 1e-5
    assert played.turned_from(middle).max() < 1e-5
    assert any(name.startswith("joint_4") for name in rig.planner.status.limited_by)


@pytest.mark.parametrize("miss", [0.002, 0.01, 0.03])
@pytest.mark.parametrize(("speed", "override"), [(0.05, 1.0), (0.3, 1.0), (0.3, 0.12)])
def test_the_tool_leaves_a_near_miss_no_faster_than_it_was_told(miss, speed, override):
    rig, _, end = rig_passing(miss)
    played = rig.send("set_speed", override).run(Line(end, speed=speed)).assert_within_limits()
    assert played.speeds.max() == pytest.approx(speed * override, rel=1e-3)


@pytest.mark.parametrize("tolerance", [0.03, 0.1])
def test_with_a_tolerance_it_keeps_its_speed_and_its_tip_on_the_path(tolerance):
    rig, middle, end = rig_passing(np.radians(1))
    played = rig.run(Line(end, speed=0.25, acceleration=1.0, orientation_tolerance=tolerance)).assert_within_limits()
    assert played.speeds[140:-140] == pytest.approx(0.25, rel=0.01)
    assert distance_to_segment(played.tips, played.tips[0], end).max() < 1e-5
    errors = played.turned_from(middle)
    assert 0.005 < errors.max() <= tolerance and errors[-1] < 1e-9


def test_a_jerk_limited_line_crawls_only_where_it_must():
    pytest.importorskip("ruckig")
    rig, _, end = rig_passing(0.002)
    played = rig.run(Line(end, jerk=20.0)).assert_within_limits()
    assert played.duration < 12.0 and played.speeds.max() > 0.03
    assert played.tips[-1] == pytest.approx(end, abs=1e-9)


def test_a_tolerance_too_small_to_help_is_still_kept():
    rig, middle, end = rig_passing(np.radians(1))
    assert rig.run(Line(end, orientation_tolerance=0.005)).assert_within_limits().turned_from(middle).max() < 0.005


def test_a_near_miss_that_runs_joint_4_out_of_range_suggests_a_tolerance():
    tilted = Rotation.from_euler("x", 179, degrees=True).as_quat()
    moves = [Line((0.35, -0.125, 0.1), tilted), Line((0.6, -0.125, 0.1))]
    words = r"joint_4.*0\.017 rad from the wrist singularity.*orientation_tolerance"
    with pytest.raises(MoveRefused, match=words) as refusal:
        Rig(HOME, ARM).send("start", moves)
    assert refusal.value.limited_by == ("wrist singularity",)
    Rig(HOME, ARM).run(moves[0], Line(moves[1].position, orientation_tolerance=0.03)).assert_within_limits()


@pytest.mark.parametrize("q4", [0, 60, -100, 150])
@pytest.mark.parametrize("noise", [0.0, 9e-5, 5e-4])
def test_a_line_starts_and_ends_on_the_singularity(q4, noise):
    away, start = np.radians([10, 15, 5, q4, 25, -q4]), HOME + noise * np.array([1, -1, 1, 1, -1, 0])
    played = Rig(start, ARM).run(line_to(away), line_to(HOME)).assert_within_limits()
    assert distance_to_segment(played.tips, ARM.fk(HOME)[:3, 3], ARM.fk(away)[:3, 3]).max() < 1e-4 + noise
    assert ARM.fk(played.q[-1]) == pytest.approx(ARM.fk(HOME), abs=1e-6)


def test_turning_about_the_tool_axis_on_the_singularity_moves_only_joint_6():
    played = Rig(HOME, ARM).run(line_to([0, 0, 0, 0, 0, 1.0])).assert_within_limits()
    assert np.abs(played.q[:, :5]).max() < 1e-9 and played.q[-1, 5] == pytest.approx(1.0)


def test_the_wrist_branch_is_chosen_for_a_later_move():
    """Joint 4 could leave at -80° or at 100°. The first is nearer, but the second move would take it past -110°."""
    leaving = line_to(np.radians([0, 0, 0, -80, 30, 80]))
    assert Rig(HOME, ARM).run(leaving).q[-1, 3] == pytest.approx(np.radians(-80))
    played = Rig(HOME, ARM).run(leaving, line_to(np.radians([0, 0, 0, -130, 30, 130]))).assert_within_limits()
    assert np.degrees(played.q[-1, 3:5]) == pytest.approx([50, -30])


def test_the_wrist_stops_to_flip_at_a_crossing_if_nothing_else_lets_the_goal_finish():
    start = np.radians([0, 0, 0, -80, -20, 80])
    moves = line_to(np.radians([0, 0, 0, -80, 30, 80])), line_to(np.radians([0, 0, 0, -130, 30, 130]))
    rig = Rig(start, Puma560.load("kang", tool=np.eye(4)))
    moves = [Line(rig.tip(), move.quaternion) for move in moves]
    played = rig.run(*moves).assert_within_limits()
    assert np.degrees(played.q[-1, 3:5]) == pytest.approx([50, -30])


def test_an_offset_rides_through_the_singularity():
    rig = Rig(HOME, ARM)
    rig.send("start", [Line((0.36, -0.1, 0.1), DOWN)]).finish().send("start", [Line((0.56, -0.1, 0.1), speed=0.06)])
    rig.finish(lambda: rig.send("set_offset", (0.0, 0.0, 0.02 + 0.01 * np.sin(6 * rig.now))))
    played = rig.send("start", [JointMove(HOME)]).finish().played().assert_within_limits()
    assert np.abs(played.q[:, 3]).max() < 1e-6 and played.q[:, 4].min() < -0.1 < 0.1 < played.q[:, 4].max()
