"""The checker against Coal, on the URDF's own shapes."""

import itertools
import math
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("pinocchio")

from coal_oracle import Oracle, random_scene, random_shape

from puma560_collision import CollisionChecker, Obstacle, Scene
from puma560_common import InputError
from puma560_description import MODEL_NAMES, load_model

KANG = load_model("kang")
KNIVES = [{"knife_length": 0.15}, {"knife_length": 0.285, "knife_heel": 0.025}, {}]


def pair_in_a_scene(model, knife, seed, count):
    """The oracle's floor is a millimetre lower, since the arm may touch the floor."""
    model = load_model(model)
    scene = random_scene(np.random.default_rng(seed), count, model.pedestal, payload=count // 5)
    return CollisionChecker(model, scene, **knife), Oracle(
        model, scene, **knife, floor=-1e-3 if model.pedestal else None
    )


@pytest.mark.parametrize("count", [0, 10])
@pytest.mark.parametrize(("model", "knife"), list(zip(MODEL_NAMES, itertools.cycle(KNIVES))))
def test_it_misses_nothing_and_reports_nothing_beyond_its_margin(model, knife, count):
    checker, oracle = pair_in_a_scene(model, knife, 1, count)
    model, contacts = load_model(model), 0
    for q in np.random.default_rng(2).uniform(model.lower, model.upper, (1500, 6)):
        contact, collides = checker.contact(q), oracle.collides(q)
        assert contact or not collides
        assert collides or not contact or oracle.distance(q) < 0.0021
        contacts += collides
    assert contacts > 20


@pytest.mark.parametrize("degrees", [[-156, 185, 222, -44, -47, -160], [107, -18, -29, 88, 13, 134]])
def test_ways_from_home_that_fold_the_arm_into_itself(degrees):
    checker, target = CollisionChecker("kang", knife_length=0.15), np.radians(degrees)
    assert Oracle(knife_length=0.15, floor=None).first_collision([np.zeros(6), target]) is not None
    assert checker.clear_share(np.zeros(6), target) <= 1.0


def test_a_users_table_gets_its_own_shapes(tmp_path):
    path = tmp_path / "long.yaml"
    path.write_text(Path(KANG.path).read_text().replace("d: 0.4318", "d: 0.6").replace("[-45, 225]", "[-170, 260]"))
    checker, oracle = pair_in_a_scene(path, KNIVES[0], 3, 0)
    model = load_model(path)
    angles = np.random.default_rng(4).uniform(model.lower, model.upper, (2000, 6))
    colliding = [q for q in angles if oracle.collides(q)]
    found = {contact and contact.bodies for contact in map(checker.contact, colliding)}
    assert None not in found and ("link_2", "pedestal") in found


def test_the_distance_between_any_two_shapes_is_coals():
    rng, measured = np.random.default_rng(5), 0
    q = np.radians([0, 90, 0, 0, 90, 0])
    flange = (KANG.link_frames(q)[6] @ [0, 0, KANG.flange + 0.6, 1])[:3]
    for _ in range(120):
        scene = Scene([random_shape(rng, flange, 0.12, 0.15)], [random_shape(rng, np.array([0, 0, 0.6]), 0.0, 0.15)])
        checker = CollisionChecker("kang", margin=0.1, floor=-math.inf).in_scene(scene)
        oracle, contact = Oracle("kang", scene, floor=None), checker.contact(q)
        if contact and contact.bodies == ("payload_0", "obstacle_0"):
            truth, measured = oracle.distance(q, contact.bodies), measured + 1
            # Of an overlap, it may say too much.
            assert contact.distance == pytest.approx(truth, abs=1e-5) if truth > 0 else contact.distance < truth + 1e-5
    assert measured > 80


def test_a_sweep_stops_before_every_collision_and_only_beside_one():
    checker, oracle = pair_in_a_scene("craig", KNIVES[1], 6, 10)
    model, stops = load_model("craig"), 0
    angles = np.random.default_rng(7).uniform(model.lower, model.upper, (60, 6))
    for start, end in itertools.pairwise(q for q in angles if not checker.contact(q)):
        share = checker.clear_share(start, end)
        reached = start + min(share, 1.0) * (end - start)
        assert oracle.first_collision([start, reached], 0.005) is None
        assert share == math.inf or oracle.distance(reached) < 0.0021
        stops += share < math.inf
    assert stops > 5


@pytest.mark.parametrize("terms", [2, 4, 6])
def test_a_thin_blade_cannot_step_through_a_thin_plate(terms):
    start = np.array([0, 0, 0, 0, 0, 0.0])
    x, y, z = (KANG.link_frames(start)[6] @ [0, 0, KANG.flange + 0.14, 1])[:3]
    foil = Obstacle(name="foil", box=(0.05, 1e-4, 0.02), position=(x, y, z))
    checker = CollisionChecker("kang", Scene([foil]), knife_length=0.15, knife_heel=0.02)
    rest_to_rest = {2: [1], 4: [0, 3, -2], 6: [0, 0, 10, -15, 6]}[terms]
    for first in np.random.default_rng(8).uniform(-2.5, -0.1, 20):
        coefficients = np.zeros((terms, 6))
        coefficients[:, 0] = first, *(2.6 * np.array(rest_to_rest))
        hit = checker.sweep(np.array([[1.0, *coefficients.ravel()]]), terms, 0.0)
        assert hit.contact.bodies == ("knife", "foil") and 0.001 <= hit.contact.distance < 0.002


def test_a_base_and_a_tool_move_the_shapes():
    base, tool = np.eye(4), np.eye(4)
    base[:3, 3], tool[:3, 3] = (1.0, 0.0, 0.9), (0.1, 0.0, 0.2)
    q = np.radians([20, 30, 10, 0, 20, 0])
    frames = KANG.link_frames(q)
    tip = (base @ np.linalg.inv(frames[0]) @ frames[6] @ tool @ [0, 0, 0.1, 1])[:3]
    scene = Scene([Obstacle(sphere=0.001, position=tip)])
    assert CollisionChecker("kang", scene, base=base, tool=tool, knife_length=0.1).contact(q).bodies[0] == "knife"
    assert CollisionChecker("kang", scene, base=base, knife_length=0.1).contact(q) is None


@pytest.mark.parametrize("q", [[0] * 5, np.full(6, np.nan), np.full(6, 1e9), "123456", None])
def test_angles_that_are_none_are_refused(q):
    with pytest.raises(InputError, match="q: "):
        CollisionChecker().contact(q)
