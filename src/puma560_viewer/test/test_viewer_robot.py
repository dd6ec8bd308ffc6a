"""The view's own reading of a URDF."""

import numpy as np
import pytest

pytest.importorskip("viser")

from puma560_common import InputError
from puma560_description import JOINT_NAMES, load_model, robot_description
from puma560_viewer.scene.robot import parse_urdf


@pytest.mark.parametrize("name", ["kang", "robodk"])
def test_the_tool_is_drawn_where_the_table_puts_it(name):
    model = load_model(name)
    robot = parse_urdf(robot_description(model, knife_length=0.1))
    for q in np.random.default_rng(1).uniform(-3, 3, (5, 6)):
        expected = model.link_frames(q)[6]
        expected[:3, 3] += (model.flange + 0.1) * expected[:3, 2]
        found = robot.link_poses(dict(zip(JOINT_NAMES, q, strict=True)))["tcp"]
        np.testing.assert_allclose(found.as_matrix(), expected, atol=1e-9)
    assert {shape.link for shape in robot.shapes} - robot.moving_links() == {"pedestal"}


def test_a_cell_with_a_rail_named_colours_and_a_mesh_is_read():
    robot = parse_urdf("""
        <robot name="cell">
          <material name="red"><color rgba="1 0 0 1"/></material>
          <joint name="rail" type="prismatic"><parent link="stand"/><child link="cart"/><axis xyz="0 1 0"/></joint>
          <joint name="bolt" type="fixed"><parent link="world"/><child link="stand"/><origin xyz="0 0 1"/></joint>
          <link name="cart"><visual><geometry><sphere radius="0.1"/></geometry><material name="red"/></visual></link>
          <link name="stand"><visual><geometry><mesh filename="package://cell/stand.stl"/></geometry></visual></link>
          <link name="world"/>
        </robot>""")
    assert robot.links_to("cart") == ["world", "stand", "cart"]
    assert [(shape.kind, shape.extent, shape.rgba) for shape in robot.shapes] == [("sphere", (0.2,) * 3, (1, 0, 0, 1))]
    np.testing.assert_allclose(robot.link_poses({"rail": 0.5})["cart"].translation(), [0, 0.5, 1])


@pytest.mark.parametrize(
    "body",
    [
        "<link",
        "",
        '<link name="a"/><link name="b"/>',
        '<link name="a"/><link name="b"/><joint><parent link="b"/><child link="b"/></joint>',
        '<link name="a"/><joint><parent link="a"/><child link="absent"/></joint>',
        '<link name="a"><visual><geometry><box size="1 nan 1"/></geometry></visual></link>',
        '<link name="a"><visual><geometry><cylinder/></geometry></visual></link>',
    ],
)
def test_a_broken_urdf_is_refused(body):
    with pytest.raises(InputError, match="not a valid URDF"):
        parse_urdf(f"<robot>{body}</robot>")
