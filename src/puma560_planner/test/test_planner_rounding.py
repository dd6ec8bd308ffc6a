"""Targets that were printed to five or six decimals, and targets in the wrong unit."""

import numpy as np
import pytest
from planner_rig import BENT, Rig, quaternion_of

from puma560_common import InputError
from puma560_kinematics import Puma560
from puma560_planner import Arc, JointMove, Line, MoveRefused, SemicircleUp, Travel

ARM = Puma560.load("kang")
STRETCHED = np.degrees(np.arctan2(0.4318, 0.0203))
# The angles on an edge, and a step from there into the open.
EDGES = {
    "stretch": ([20, 30, STRETCHED, 20, 50, 10], [0, 5, -40, 0, 0, 0]),
    "joint_1": ([160, 30, 10, 20, 50, 10], [-10, 0, 0, 0, 0, 0]),
    "joint_4": ([20, 30, 10, -110, 50, 10], [3, 0, 0, 25, 0, 0]),
    "joint_5": ([20, 30, 10, 20, 100, 10], [3, 0, 0, 0, -25, 0]),
    "joint_6": ([20, 30, 10, 20, 50, 266], [3, 0, 0, 0, 0, -25]),
}


def printed(q, decimals):
    pose = ARM.fk(q)
    return pose[:3, 3].round(decimals), quaternion_of(pose).round(decimals)


def arc(start, position, quaternion):
    return Arc((ARM.fk(start)[:3, 3] + position) / 2 + [0, 0, 0.001], position, quaternion)


@pytest.mark.parametrize("edge", EDGES)
@pytest.mark.parametrize("kind", [Line, Arc, Travel])
def test_a_printed_pose_on_an_edge_is_reached_and_left(edge, kind):
    random, notes = np.random.default_rng(1), []
    for decimals in (5, 6) * 3:
        end, step = np.radians(EDGES[edge])
        end += random.uniform(-0.05, 0.05, 6) * (np.arange(6) != np.abs(step).argmax())
        position, quaternion = printed(end, decimals)
        there = arc(end + step, position, quaternion) if kind is Arc else kind(position=position, quaternion=quaternion)
        rig = Rig(end + step)
        rig.planner.check([there, Line(*printed(end + step, decimals))])
        played = rig.run(there).assert_within_limits()
        notes += rig.planner.status.notes
        assert np.linalg.norm(played.tips[-1] - position) < 2e-5 and played.q[-1] == pytest.approx(end, abs=0.02)
    assert notes and all((note.index, note.kind) == (0, "target_rounded") for note in notes)


def test_a_half_circle_ends_on_a_limit_and_says_by_how_much_it_missed():
    end = np.radians([160, 10, 10, 0, 40, 0])
    beyond = ARM.fk(end + np.array([1e-5, 0, 0, 0, 0, 0]))
    rig = Rig(end - [0.2, 0, 0, 0, 0, 0])
    played = rig.run(SemicircleUp(beyond[:3, 3], quaternion_of(beyond))).assert_within_limits()
    assert f"missed by {np.linalg.norm(played.tips[-1] - beyond[:3, 3]):.2g} m" in str(rig.planner.status.notes[0])


@pytest.mark.parametrize("kind", [JointMove, Travel])
def test_angles_rounded_past_a_limit_go_to_the_limit(kind):
    start, end = BENT.copy(), BENT.copy()
    start[0], end[4] = 2.79253, 1.74533
    rig = Rig(start)
    rig.start_q[0] = np.radians(160)  # where the controller holds it
    assert rig.run(kind(end)).assert_within_limits().q[-1, 4] == pytest.approx(np.radians(100), abs=1e-12)
    assert "joint_5 by 7.5e-07 rad" in rig.planner.status.notes[0].detail


def test_more_than_rounding_is_refused():
    end, step = np.radians(EDGES["joint_1"])
    beyond = end + np.array([2e-4, 0, 0, 0, 0, 0])
    for move in JointMove(beyond), Travel(beyond), Line(*printed(beyond, 9)):
        with pytest.raises(MoveRefused, match="joint_1 would leave its range"):
            Rig(end + step).run(move)


def test_a_rounded_target_is_refused_for_what_is_really_in_the_way():
    end, step = np.radians(EDGES["stretch"])
    end[1] = -0.3
    pose = ARM.fk(end)
    position = pose[:3, 3] + 5e-6 * np.array([1, 0, 0])
    with pytest.raises(MoveRefused, match="below the floor"):
        Rig(end + step + [0, 0.7, 0, 0, 0, 0], floor=position[2] + 0.01).run(Line(position, quaternion_of(pose)))


@pytest.mark.parametrize("decimals", [5, 6])
def test_rounding_does_not_spin_a_straight_wrist(decimals):
    path = [np.radians([10 + step, 30, -20, 25, 0, 40]) for step in range(6)]
    rig = Rig(path[0])
    played = rig.run(*(Line(*printed(q, decimals), blend=0.004) for q in path)).assert_within_limits()
    assert np.abs(played.q[:, 3:] - path[0][3:]).max() < 1e-3 and not rig.planner.status.notes


@pytest.mark.parametrize(
    ("kind", "target", "hint"),
    [
        (Line, (450, 100, 250), "millimetres"),
        (Line, (90, 0, 50), "millimetres"),
        (JointMove, (0, 120, 10, 0, 20, 0), "degrees"),
        (JointMove, (0, 10, 10, 0, 20, 0), "degrees"),
        (Travel, (0, 10, 10, 0, 20, 0), "degrees"),
    ],
)
def test_a_target_in_the_wrong_unit_gets_a_hint(kind, target, hint):
    with pytest.raises((InputError, MoveRefused), match=hint):
        Rig().run(kind(target))
