"""What is refused before it starts, and what must not be."""

import numpy as np
import pytest
from planner_rig import BENT, Rig, quaternion_of

from puma560_common.errors import Refused
from puma560_kinematics import Puma560
from puma560_planner import Arc, Box, JointMove, Line, MoveRefused, Planner, SemicircleUp

ARM = Puma560.load("kang")
TIP = ARM.fk(BENT)[:3, 3]
X, Y, Z = np.eye(3)


def refusal(*moves, q=BENT, **settings):
    rig = Rig(q, **settings)
    with pytest.raises(MoveRefused) as caught:
        rig.send("start", moves)
    assert not rig.pieces and not rig.planner.status.active
    return caught.value


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (Line((1.5, 0, 0.6)), r"100% of the way, at (1.500, 0.000, 0.600), the tool would be out of reach"),
        (Line((-0.5, 0.1, 0.3)), "mm too near"),
        (Line((0.3, -0.1, -0.05)), "the tip would go below the floor at z = 0 m"),
        (JointMove([3.0, 0, 0, 0, 0, 0]), "joint_1 would leave its range of -160° to 160°"),
        (Arc(TIP + 0.1 * Y, TIP + 0.2 * Y), "one straight line"),
        (Arc(TIP + 0.1 * Y, TIP + 0.05 * Y), "use two arcs"),
        (SemicircleUp(TIP + 0.05 * Y + 0.1 * Z), "right above"),
    ],
)
def test_a_refusal_names_the_move_the_place_and_the_cause(move, words):
    refused = refusal(Line(TIP + 0.05 * Y), move)
    assert refused.index == 1 and words in refused.cause


def test_the_miss_of_the_reach_is_the_librarys():
    pose = ARM.fk(BENT)
    pose[:3, 3] = 1.5, 0, 0.6
    assert f"{1000 * ARM.ik(pose).failure.excess:.1f} mm too far" in refusal(Line(pose[:3, 3])).cause


def test_a_line_whose_end_lies_in_another_arm_branch_is_refused():
    start = np.radians([140, 10, 10, 0, -20, 0])
    end = ARM.fk(start + np.radians([40, 0, 0, 0, 0, 0]))
    assert {solution.shoulder for solution in ARM.ik(end)} == {"left"}
    cause = refusal(Line(end[:3, 3], quaternion_of(end)), q=start).cause
    assert "of the way" in cause and "joint_1" in cause and "another arm branch (shoulder left" in cause


@pytest.mark.parametrize("part", ["tip", "wrist", "elbow"])
def test_a_thin_box_stops_each_part(part):
    halfway = BENT + np.array([0.25, 0, 0, 0, 0, 0])
    frames = ARM.model.link_frames(halfway)
    elbow = frames[2][:3, 3] + ARM.model.d[2] * frames[2][:3, 2]
    centre = {"tip": ARM.fk(halfway)[:3, 3], "wrist": frames[4][:3, 3], "elbow": elbow}[part]
    box = Box(centre - 0.001, centre + 0.001)
    cause = refusal(JointMove(BENT + np.array([0.5, 0, 0, 0, 0, 0])), keep_out=[box]).cause
    assert "50% of the way" in cause and f"the {part} would enter keep-out box 0" in cause


def test_sliding_along_the_floor_is_allowed():
    Rig(floor=TIP[2]).run(Line(TIP + 0.2 * Y), SemicircleUp(TIP)).assert_within_limits()


def test_an_arm_that_starts_out_of_bounds_may_come_back_but_go_no_further():
    assert Rig(floor=TIP[2] + 0.01).run(Line(TIP + 0.05 * Z)).tips[-1] == pytest.approx(TIP + 0.05 * Z)
    assert "floor" in refusal(Line(TIP - 0.001 * Z), floor=TIP[2] + 0.01).cause
    beyond = np.array([ARM.model.upper[0] + 0.01, *BENT[1:]])
    assert Rig(beyond).run(JointMove(BENT)).q[-1] == pytest.approx(BENT)
    assert "joint_1" in refusal(JointMove(beyond + 0.01), q=beyond).cause


def test_a_line_from_the_stretched_elbow_is_refused_by_name():
    stretched = np.array([0, 0.2, np.arctan2(0.4318, 0.0203), 0, 0.5, 0])
    assert "elbow singularity" in refusal(Line(ARM.fk(stretched)[:3, 3] - 0.1 * X), q=stretched).cause


def test_checks_and_refusals_leave_a_running_goal_as_it_was():
    def disturb():
        disturbed.planner.check([Line(TIP)])
        with pytest.raises(MoveRefused):
            disturbed.send("start", [Line(TIP + 5 * X)])

    disturbed = Rig().send("start", [Line(TIP + 0.1 * Y)])
    assert np.array_equal(disturbed.finish(disturb).played().q, Rig().run(Line(TIP + 0.1 * Y)).q)


def test_a_planner_that_was_never_told_where_the_arm_is_refuses_to_move():
    planner = Planner(ARM)
    planner.check([Line(TIP + 0.1 * Y)], start=BENT)
    assert planner.tick(0.0) is None
    with pytest.raises(Refused, match="reset"):
        planner.start([Line(TIP)], 0.0)
