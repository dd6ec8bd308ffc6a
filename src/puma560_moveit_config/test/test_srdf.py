"""The SRDF, as Pinocchio reads it and Coal judges it."""

import functools
import itertools
from xml.etree import ElementTree

import numpy as np
import pytest

from puma560_collision import CollisionChecker
from puma560_description import MODEL_NAMES, load_model
from puma560_moveit_config.config import make_config

pinocchio = pytest.importorskip("pinocchio")

KNIFE = {"knife_length": 0.3, "knife_heel": 0.1}
PREFIX = "left_"


class Reader:
    def __init__(self, model, **options):
        config = make_config(model, tf_prefix=PREFIX, **options)
        self.srdf = ElementTree.fromstring(config.srdf)
        self.model = pinocchio.buildModelFromXML(config.urdf)
        pinocchio.loadReferenceConfigurationsFromXML(self.model, config.srdf)
        self.shapes = pinocchio.buildGeomFromUrdfString(self.model, config.urdf, pinocchio.COLLISION)
        self.shapes.addAllCollisionPairs()
        pinocchio.removeCollisionPairsFromXML(self.model, self.shapes, config.srdf)
        self.data = self.model.createData()

    def collider(self, shapes):
        shape_data = shapes.createData()
        return lambda q: pinocchio.computeCollisions(self.model, self.data, shapes, shape_data, q, True)

    def postures(self, count):
        limits = self.model.lowerPositionLimit, self.model.upperPositionLimit
        return np.random.default_rng(1).uniform(*limits, (count, 6))


@functools.cache
def with_knife(model):
    return Reader(model, **KNIFE)


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_what_is_left_to_check_collides_where_our_own_check_says(model):
    reader, checker = with_knife(model), CollisionChecker(model, floor=-np.inf, **KNIFE)
    collides, postures = reader.collider(reader.shapes), reader.postures(500)
    contacts = [checker.contact(q) for q in postures]
    assert 10 < sum(map(collides, postures)) < 250
    for q, contact in zip(postures, contacts, strict=True):
        # Ours also reports what is within its margin, and only the first contact that it finds.
        if contact is None or contact.distance < -1e-4:
            assert collides(q) == (contact is not None), q


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_links_said_never_to_meet_do_not(model):
    reader = with_knife(model)
    never = [{pair.get("link1"), pair.get("link2")} for pair in reader.srdf.findall("*[@reason='Never']")]
    shapes = reader.shapes.copy()
    shapes.removeAllCollisionPairs()
    links = [reader.model.frames[shape.parentFrame].name for shape in shapes.geometryObjects]
    for first, second in itertools.combinations(range(len(links)), 2):
        if {links[first], links[second]} in never:
            shapes.addCollisionPair(pinocchio.CollisionPair(first, second))
    assert len(shapes.collisionPairs) >= len(never) > 4
    assert not any(map(reader.collider(shapes), reader.postures(3000)))


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_ready_is_clear_and_in_range_with_the_knife_down_and_far_from_singular(model):
    reader = with_knife(model)
    q, tip = reader.model.referenceConfigurations["ready"], reader.model.getFrameId(f"{PREFIX}tcp")
    assert np.all((reader.model.lowerPositionLimit < q) & (q < reader.model.upperPositionLimit))
    assert not reader.collider(reader.shapes)(q)
    assert np.linalg.cond(pinocchio.computeFrameJacobian(reader.model, reader.data, q, tip)) < 20
    pinocchio.framesForwardKinematics(reader.model, reader.data, q)
    assert reader.data.oMf[tip].rotation[:, 2] == pytest.approx([0, 0, -1], abs=1e-9)


def test_the_group_runs_from_the_base_to_the_tip_and_every_link_is_in_the_urdf():
    reader = Reader("kang")
    assert reader.srdf.get("name") == reader.model.name
    assert reader.srdf.find("group/chain").attrib == {"base_link": "left_base_link", "tip_link": "left_tcp"}
    links = {pair.get(key) for pair in reader.srdf.iter("disable_collisions") for key in ("link1", "link2")}
    assert all(map(reader.model.existBodyName, links))
    assert "left_knife" not in links


def test_the_states_keep_within_the_ranges_of_a_table_of_your_own(tmp_path):
    table = tmp_path / "mine.yaml"
    table.write_text(load_model("kang").path.read_text().replace("[-160, 160]", "[45, 90]"))
    states = Reader(str(table)).model.referenceConfigurations
    assert states["zero"] == pytest.approx([np.pi / 4, 0, 0, 0, 0, 0])
    assert "ready" not in states


def test_a_state_with_the_knife_in_the_floor_is_left_out():
    assert Reader("kang", knife_length=0.9).srdf.findall("group_state") == []
