"""Every kind of motion keeps the whole arm clear, as Coal judges it."""

import numpy as np
import pytest
from planner_rig import BENT, Rig
from planner_study import oracle_for

from puma560_collision import Obstacle, Scene
from puma560_kinematics import Puma560
from puma560_planner import JointMove, Line, MoveRefused

ARM = Puma560.load("kang", knife_length=0.15)
TIP = ARM.fk(BENT)[:3, 3]
X, Y, Z = np.eye(3)
PLATE = Obstacle(name="plate", box=(0.1, 0.001, 0.1), position=TIP + 0.15 * Y)


def rig_in(*obstacles, q=BENT, payload=()):
    return Rig(q, ARM, scene=Scene(obstacles, payload))


def assert_clear(rig):
    played = rig.finish().played().assert_within_limits()
    assert oracle_for(ARM, rig.planner.scene).first_collision(played.q, 0.0005) is None
    return played


def cause_of(rig, *moves):
    with pytest.raises(MoveRefused) as caught:
        rig.send("start", moves)
    assert not rig.pieces
    return caught.value.cause


def test_no_joint_move_from_home_is_accepted_that_hits_the_arm_or_refused_that_is_well_clear():
    rig, oracle, refused = Rig(np.zeros(6), ARM, floor=-5.0), oracle_for(ARM, floor=None), 0
    targets = np.random.default_rng(0).uniform(ARM.model.lower, ARM.model.upper, (100, 6))
    for target in [*np.radians([[-156, 185, 222, -44, -47, -160], [107, -18, -29, 88, 13, 134]]), *targets]:
        try:
            rig.planner.check([JointMove(target)])
            assert oracle.first_collision([np.zeros(6), target], 0.01) is None
        except MoveRefused as refusal:
            refused += 1
            assert "would hit the " in refusal.cause
            assert min(map(oracle.distance, np.linspace(np.zeros(6), target, 300))) < 0.01
    assert refused > 2


def test_a_refusal_names_both_bodies_and_the_place():
    cause = cause_of(rig_in(PLATE), Line(TIP + 0.3 * Y))
    assert cause.startswith("4") and "% of the way, at (" in cause
    assert cause.endswith("the knife would hit the obstacle 'plate'")


def test_a_payload_is_checked_too():
    camera = Obstacle(name="camera", box=(0.03, 0.2, 0.03), position=(0, 0, 0.1))
    wall = Obstacle(name="wall", box=(0.3, 0.001, 0.2), position=TIP + 0.15 * Y)
    assert_clear(rig_in(wall).send("start", [Line(TIP + 0.08 * Y)]))
    assert "the payload 'camera' would hit" in cause_of(rig_in(wall, payload=[camera]), Line(TIP + 0.08 * Y))


def test_the_tool_alone_may_touch_an_obstacle_that_allows_it():
    loaf = Obstacle(name="loaf", box=(0.3, 0.3, 0.2), position=TIP - 0.11 * Z, may_touch="tool")
    assert rig_in(loaf).run(Line(TIP - 0.1 * Z)).tips[-1] == pytest.approx(TIP - 0.1 * Z)
    deep = Rig(BENT, ARM, scene=Scene([loaf]), floor=-1.0)
    assert "the flange (link_6) would hit the obstacle 'loaf'" in cause_of(deep, Line(TIP - 0.165 * Z))


def test_a_blend_that_would_cut_into_an_obstacle_becomes_a_stop():
    corner = TIP + 0.2 * Y
    moves = Line(corner, blend=0.1), Line(corner - 0.2 * X)
    post = Obstacle(sphere=0.005, position=corner - 0.025 * (X + Y) + 0.003 * Z)
    assert np.linalg.norm(rig_in().run(*moves).tips - corner, axis=1).min() > 0.03
    assert np.linalg.norm(assert_clear(rig_in(post).send("start", moves)).tips - corner, axis=1).min() < 1e-4


def test_a_jog_stops_short_and_can_go_back():
    rig = rig_in(PLATE)
    rig.wait(1.5, lambda: rig.send("jog", (0, 0.25, 0, 0, 0, 0)))
    status, stopped = rig.planner.status, rig.tip()
    assert (status.outcome, status.active) == ("collision", False) and "the obstacle 'plate', with the" in status.detail
    assert 0.12 < stopped[1] - TIP[1] < 0.15
    rig.wait(0.3, lambda: rig.send("jog", (0, -0.1, 0, 0, 0, 0)))
    assert assert_clear(rig).tips[-1, 1] < stopped[1] - 0.02


def test_an_offset_stops_short():
    beside = Obstacle(box=(0.001, 0.6, 0.05), position=TIP + 0.05 * X)
    rig = rig_in(beside).send("start", [Line(TIP + 0.2 * Y, speed=0.1)]).wait(0.2).send("set_offset", (0.09, 0, 0))
    assert_clear(rig)
    assert rig.planner.status.outcome == "collision"


def test_an_arm_in_contact_may_move_out_but_not_in_or_back():
    block = Obstacle(name="block", box=(0.1, 0.1, 0.1), position=TIP - 0.04 * Z)
    assert rig_in(block).run(Line(TIP + 0.05 * Z)).tips[-1] == pytest.approx(TIP + 0.05 * Z)
    assert "'block'" in cause_of(rig_in(block), Line(TIP - 0.001 * Z))
    assert "'block'" in cause_of(rig_in(block), Line(TIP + 0.05 * Z), Line(TIP + 0.005 * Z))
    rig = rig_in(block)
    assert rig.wait(1.0, lambda: rig.send("jog", (0, 0, -0.002, 0, 0, 0))).tip() == pytest.approx(TIP, abs=1e-6)
    assert rig.wait(0.5, lambda: rig.send("jog", (0, 0, 0.1, 0, 0, 0))).tip()[2] > TIP[2] + 0.03


@pytest.mark.parametrize("seconds", [0.0, 0.1, 0.3, 0.45])
def test_a_new_obstacle_stops_a_goal_in_time(seconds):
    rig = rig_in().send("start", [Line(TIP + 0.3 * Y)]).wait(seconds).send("set_scene", Scene([PLATE]))
    assert_clear(rig)
    assert rig.planner.status.outcome == "collision" and "'plate'" in rig.planner.status.detail


def test_a_new_obstacle_beyond_what_is_traced_stops_the_goal_too():
    to_and_fro = [Line(TIP + 0.02 * Y * (index % 2), speed=1.0, acceleration=10.0) for index in range(1, 451)]
    rig = rig_in().send("start", [*to_and_fro, Line(TIP + 0.3 * Y)]).wait(0.1).send("set_scene", Scene([PLATE]))
    assert rig.planner.status.active and rig.wait(1.0).planner.status.active
    assert rig.finish().planner.status.outcome == "collision" and rig.tip()[1] < TIP[1] + 0.021


def test_a_new_obstacle_that_is_beside_or_behind_changes_nothing():
    moves = [Line(TIP + 0.3 * Y)]
    aside = Scene([Obstacle(sphere=0.01, position=TIP), Obstacle(sphere=0.05, position=(-0.8, 0, 0.2))])
    disturbed = rig_in().send("start", moves).wait(0.6).send("set_scene", aside).finish()
    assert np.array_equal(disturbed.played().q, rig_in().run(*moves).q)


def test_a_new_obstacle_just_ahead_of_a_jog_brakes_it_at_once():
    rig = rig_in()
    rig.wait(0.4, lambda: rig.send("jog", (0, 0.25, 0, 0, 0, 0)))
    ahead = Obstacle(box=(0.1, 0.001, 0.02), position=rig.tip() + 0.016 * Y)
    assert_clear(rig.send("set_scene", Scene([ahead])))
    assert rig.planner.status.outcome == "collision"
