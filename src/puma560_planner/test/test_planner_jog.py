"""Jogging by twists."""

import numpy as np
import pytest
from planner_rig import BENT, Rig, distance_to_segment

from puma560_common.errors import Refused
from puma560_kinematics import Puma560
from puma560_planner import JointMove, Line

ARM = Puma560.load("kang")
START = ARM.fk(BENT)
TIP = START[:3, 3]
HOME = np.zeros(6)


def jog(rig, twist, seconds):
    return rig.wait(seconds, lambda: rig.send("jog", twist))


def test_the_tool_takes_up_the_twist_and_stops_when_it_falls_silent():
    rig = jog(Rig(), (0, 0.1, 0, 0, 0, 0), 1.0).finish()
    played = rig.played().assert_within_limits()
    assert rig.planner.status.outcome == "stopped"
    assert played.speeds[50:550] == pytest.approx(0.1, rel=1e-4)
    assert played.duration == pytest.approx(1.0 + 0.2 + 0.05, abs=0.02)
    assert distance_to_segment(played.tips, TIP, TIP + np.array([0, 1, 0])).max() < 1e-6


def test_a_twist_that_is_too_fast_keeps_its_direction():
    played = jog(Rig(), (0, 30, 0, 0, 0, 40), 1.0).finish().played().assert_within_limits()
    assert played.speeds.max() == pytest.approx(0.25, rel=1e-3)
    assert played.turned_from(START)[-1] / (played.tips[-1, 1] - TIP[1]) == pytest.approx(40 / 30, rel=1e-6)


def test_zero_input_after_a_move_by_action_leaves_the_arm_put():
    rig = jog(Rig(), (0.05, 0, 0, 0, 0, 0), 0.3).finish()
    moved = rig.planner.status.joints + np.array([0.5, 0, 0, 0, 0, 0])
    rig.send("start", [JointMove(moved)]).finish()
    sent = len(rig.pieces)
    assert len(jog(rig, [0] * 6, 0.5).pieces) == sent
    assert jog(rig, (1e-9, 0, 0, 0, 0, 0), 0.1).finish().played().q[-1] == pytest.approx(moved, abs=1e-8)


def test_a_minute_of_pure_rotation_leaves_the_tip_where_it_was():
    """The hardware's lag cannot matter: a jog never reads the measured position."""
    rig = Rig(np.radians([0, 10, 10, 0, 50, 0]), Puma560.load("kang", knife_length=0.15), rate=25.0)
    played = rig.wait(60.0, lambda: rig.send("jog", (0, 0, 0, *(0.3 * np.cos(rig.now * np.array([1, 2, 3])))))).played()
    played.assert_within_limits()
    assert np.ptp(played.q[:, 5]) > 0.2
    assert np.linalg.norm(played.tips - played.tips[0], axis=1).max() < 1e-5


@pytest.mark.parametrize(
    "twist", [(0.1, 0, 0, 0, 0, 0), (0, 0.1, 0, 0, 0, 0), (0, 0, 0, 0, 0.4, 0), (0, 0, 0, 0, 0, 1)]
)
@pytest.mark.parametrize("noise", [0.0, 1e-4])
def test_a_feasible_direction_leaves_the_wrist_singularity(twist, noise):
    rig = jog(Rig(HOME + noise), twist, 0.5)
    assert rig.planner.status.active
    rates = rig.played().assert_within_limits().qd[240]
    assert ARM.jacobian(rig.played().q[240]) @ rates == pytest.approx(twist, abs=1e-3)


def test_an_infeasible_direction_is_a_named_stop_that_another_direction_recovers_from():
    rig = jog(Rig(HOME), (0, 0, 0, 0.5, 0, 0), 0.5)
    assert (rig.planner.status.active, rig.planner.status.outcome) == (False, "wrist_singularity")
    assert np.abs(rig.planner.status.joints).max() < 0.01
    assert jog(rig, (0.1, 0, 0, 0, 0, 0), 0.5).tip()[0] > ARM.fk(HOME)[0, 3] + 0.04
    rig.finish().played().assert_within_limits()


@pytest.mark.parametrize(
    ("twist", "outcomes"),
    [
        ((0, 0, 0, *START[:3, 2] * 1.5), {"joint_range"}),
        ((-0.1, 0, -0.2, 0, 0, 0), {"keep_out"}),
        ((0.25, 0, 0, 0, 0, 0), {"out_of_reach", "elbow_singularity"}),
    ],
)
def test_a_jog_stops_short_of_each_limit_and_can_back_away(twist, outcomes):
    rig = jog(Rig(), twist, 5.0)
    assert rig.planner.status.outcome in outcomes
    blocked = rig.planner.status.joints
    jog(rig, -np.array(twist), 1.0).finish().played().assert_within_limits()
    assert np.abs(rig.planner.status.joints - blocked).max() > 0.1


def test_a_goal_takes_over_from_a_jog_but_not_the_other_way_round():
    rig = jog(Rig(), (0, 0.2, 0, 0, 0, 0), 0.3).send("start", [Line(TIP + np.array([0, 0.2, 0.05]))])
    with pytest.raises(Refused, match="a goal is running"):
        rig.send("jog", (0.1, 0, 0, 0, 0, 0))
    assert rig.finish().played().assert_within_limits().speeds[70:-70].min() > 0.15
