"""The URDF, as other programs read it."""

import dataclasses
import functools
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import puma560_description
from puma560_common import InputError
from puma560_description import JOINT_NAMES, MODEL_NAMES, load_model, robot_description

xacro = pytest.importorskip("xacro")

URDF_DIRECTORY = Path(puma560_description.__file__).parent / "urdf"
KNIFE = 0.15


@functools.cache
def urdf(name, knife_length=KNIFE):
    return robot_description(name, knife_length=knife_length)


@pytest.fixture
def pin():
    return pytest.importorskip("pinocchio")


def frame_pose(pin, robot, q, frame):
    data = robot.createData()
    pin.framesForwardKinematics(robot, data, q)
    return data.oMf[robot.getFrameId(frame)].homogeneous


def assert_follows_the_table(pin, text, model, knife_length):
    robot = pin.buildModelFromXML(text)
    for q in np.random.default_rng(2).uniform(-4, 4, (20, 6)):
        for frame, length in (("flange", 0), ("tool0", 0), ("tcp", knife_length)):
            expected = model.link_frames(q)[6]
            expected[:3, 3] += (model.flange + length) * expected[:3, 2]
            np.testing.assert_allclose(frame_pose(pin, robot, q, frame), expected, atol=1e-12)


def shapes(pin, name, kind):
    robot = pin.buildModelFromXML(urdf(name))
    return robot, pin.buildGeomFromUrdfString(robot, urdf(name), kind)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_pinocchio_finds_the_tables_poses_and_limits(pin, name):
    model, robot = load_model(name), pin.buildModelFromXML(urdf(name))
    assert_follows_the_table(pin, urdf(name), model, KNIFE)
    assert tuple(robot.names)[1:] == JOINT_NAMES
    np.testing.assert_allclose(robot.lowerPositionLimit, model.lower)
    np.testing.assert_allclose(robot.upperPositionLimit, model.upper)
    np.testing.assert_allclose(robot.velocityLimit, model.max_velocity)
    np.testing.assert_allclose(robot.effortLimit, model.max_torque)
    np.testing.assert_allclose(robot.damping, model.viscous_friction)
    np.testing.assert_allclose(robot.friction, model.coulomb_friction)


@pytest.mark.parametrize("convention", ["standard", "modified"])
@pytest.mark.parametrize("angle_step", [np.pi / 2, 0.1], ids=["right angles", "any angles"])
def test_any_table_gives_the_right_frames(pin, convention, angle_step):
    random = np.random.default_rng(3)
    alpha, theta_offset = random.integers(-2, 3, (2, 6)) * angle_step
    a, d = random.uniform(-0.5, 0.5, (2, 6))
    model = dataclasses.replace(
        load_model("kang"), convention=convention, alpha=alpha, a=a, d=d, theta_offset=theta_offset
    )
    assert_follows_the_table(pin, robot_description(model), model, 0.0)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_check_urdf_accepts_it(name, tmp_path):
    if not shutil.which("check_urdf"):
        pytest.skip("check_urdf is not installed")
    (tmp_path / "arm.urdf").write_text(urdf(name))
    result = subprocess.run(["check_urdf", tmp_path / "arm.urdf"], capture_output=True, text=True, check=True)
    assert "root Link: base_link" in result.stdout
    assert result.stderr == ""


def test_every_link_with_a_shape_has_collision_and_a_possible_inertia():
    links = [link for link in ElementTree.fromstring(urdf("kang")).iter("link") if len(link)]
    assert len(links) == 8
    for link in links:
        moments = sorted(float(link.find("inertial/inertia").get(key)) for key in ("ixx", "iyy", "izz"))
        assert float(link.find("inertial/mass").get("value")) > 0
        assert 0 < moments[2] <= moments[0] + moments[1]
        assert link.find("collision") is not None


def test_corke_has_the_robotics_toolboxs_dynamics(pin):
    toolbox = pytest.importorskip("roboticstoolbox").models.DH.Puma560()
    robot = pin.buildModelFromXML(urdf("corke", 0.0))
    robot.armature = load_model("corke").motor_inertia.copy()
    data = robot.createData()
    for q in np.random.default_rng(4).uniform(-3, 3, (10, 6)):
        np.testing.assert_allclose(pin.computeGeneralizedGravity(robot, data, q), toolbox.gravload(q), atol=1e-9)
        difference = np.triu(pin.crba(robot, data, q) - toolbox.inertia(q))
        assert 0 <= difference[0, 0] <= 0.0085 + 1e-9  # the forearm's raised moment, which only joint 1 feels
        difference[0, 0] = 0
        np.testing.assert_allclose(difference, 0, atol=1e-9)


def centres_of_mass_when_pointing_up(pin, name, q_deg):
    """Of links 2 to 6, outboard of the forearm, towards the elbow's offset, and above the shoulder."""
    robot = pin.buildModelFromXML(urdf(name, 0.0))
    data = robot.createData()
    pin.forwardKinematics(robot, data, np.radians(q_deg))
    shoulder = data.oMi[1].translation
    wrist = data.oMi[4].translation - shoulder
    assert wrist[2] > 0.86
    centres = np.array([data.oMi[i].act(robot.inertias[i].lever) - shoulder for i in range(2, 7)])
    return (centres * np.sign(wrist) - wrist * np.sign(wrist) * [0, 1, 0])[:, [1, 0, 2]]


@pytest.mark.parametrize(
    ("name", "q2_deg", "q3_deg"), [("kang", 90, 90), ("craig", -90, -90), ("paul", -90, 90), ("robodk", -90, 90)]
)
def test_the_masses_sit_in_the_same_places_in_every_model(pin, name, q2_deg, q3_deg):
    expected = centres_of_mass_when_pointing_up(pin, "corke", [0, 90, -90, 0, 0, 0])
    found = centres_of_mass_when_pointing_up(pin, name, [0, q2_deg, q3_deg, 0, 0, 0])
    compared = [0, 2] if name == "robodk" else [0, 1, 2]  # it has no elbow offset
    np.testing.assert_allclose(found[:, compared], expected[:, compared], atol=0.002)  # the tables' lengths differ


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_the_arm_does_not_touch_itself_at_zero(pin, name):
    robot, geometry = shapes(pin, name, pin.COLLISION)
    joints = [shape.parentJoint for shape in geometry.geometryObjects]
    for first, second in zip(*np.triu_indices(len(joints), 1), strict=True):
        if abs(joints[first] - joints[second]) > 1:
            geometry.addCollisionPair(pin.CollisionPair(int(first), int(second)))
    assert len(geometry.collisionPairs) > 50
    assert not pin.computeCollisions(robot, robot.createData(), geometry, geometry.createData(), np.zeros(6), True)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_the_collision_shapes_enclose_what_is_drawn(pin, name):
    def is_box(shape):
        return hasattr(shape.geometry, "halfSide")

    def outline(shape):
        if is_box(shape):
            points = (2 * np.array(list(np.ndindex(2, 2, 2))) - 1) * shape.geometry.halfSide
        else:
            radius, end = shape.geometry.radius, shape.geometry.halfLength
            points = [[radius * np.cos(t), radius * np.sin(t), z] for t in np.arange(0, 6.3, 0.3) for z in (-end, end)]
        return [shape.placement.act(np.array(point)) for point in points]

    def encloses(shape, point):
        x, y, z = np.abs(shape.placement.actInv(point)) - 1e-5
        if is_box(shape):
            return ([x, y, z] <= shape.geometry.halfSide).all()
        return np.hypot(x, y) <= shape.geometry.radius and z <= shape.geometry.halfLength

    collision = list(shapes(pin, name, pin.COLLISION)[1].geometryObjects)
    for drawn in shapes(pin, name, pin.VISUAL)[1].geometryObjects:
        around = [shape for shape in collision if shape.parentJoint == drawn.parentJoint]
        for point in outline(drawn):
            assert any(encloses(shape, point) for shape in around), (drawn.name, point)


def test_a_flat_blade_has_its_edge_on_the_tools_axis_and_facing_x():
    robot = ElementTree.fromstring(robot_description("kang", knife_length=0.3, knife_heel=0.05))
    blade, holder = robot.findall("link[@name='knife']/collision")
    assert float(holder.find("geometry/cylinder").get("length")) == 0.05
    centre, size = (
        np.array(text.split(), float)
        for text in (blade.find("origin").get("xyz"), blade.find("geometry/box").get("size"))
    )
    assert (centre + size / 2)[[0, 2]] == pytest.approx([0.0, 0.3])


def test_tcp_is_there_without_a_knife():
    links = {link.get("name") for link in ElementTree.fromstring(urdf("corke", 0.0)).iter("link")}
    assert "tcp" in links
    assert "knife" not in links


def test_xacro_takes_a_relative_path(monkeypatch):
    expected = xacro.process_file(str(URDF_DIRECTORY / "puma560.urdf.xacro")).documentElement.toxml()
    monkeypatch.chdir(URDF_DIRECTORY.parents[1])
    assert xacro.process_file("puma560_description/urdf/puma560.urdf.xacro").documentElement.toxml() == expected


@pytest.mark.parametrize("name", ["kang", "robodk"])
def test_xacro_reads_the_shipped_tables_itself(pin, name, capsys):
    text = xacro.process_file(str(URDF_DIRECTORY / "puma560.urdf.xacro"), mappings={"model": name}).toxml()
    assert_follows_the_table(pin, text, load_model(name), 0.0)
    assert capsys.readouterr().err == ""


def test_two_arms_stand_in_one_cell(pin, tmp_path):
    shutil.copy(load_model("paul").path, tmp_path / "mine.yaml")
    (tmp_path / "cell.xacro").write_text(f"""
        <robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cell">
          <xacro:include filename="{URDF_DIRECTORY}/puma560_macro.xacro"/>
          <link name="world"/>
          <xacro:puma560 tf_prefix="left_" parent="world" knife_length="0.1"><origin xyz="0 1 0"/></xacro:puma560>
          <xacro:puma560 tf_prefix="right_" parent="world" model="mine.yaml"><origin xyz="0 -1 0"/></xacro:puma560>
        </robot>""")
    robot = pin.buildModelFromXML(xacro.process_file(str(tmp_path / "cell.xacro")).toxml())
    left, right = (frame_pose(pin, robot, np.zeros(12), frame)[:3, 3] for frame in ("left_tcp", "right_tcp"))
    np.testing.assert_allclose(left, [0.4521, 1 - 0.1254, 0.24003 - 0.05625 - 0.1])
    np.testing.assert_allclose(right, [0.41148, -1 + 0.14909, 1.1049 + 0.05625])


@pytest.mark.parametrize(
    ("hardware", "plugin"),
    [("mock", "mock_components/GenericSystem"), ("linuxcnc", "puma560_hw_interface/linuxcnc"), ("my/Arm", "my/Arm")],
)
def test_the_ros2_control_tag_names_the_plugin_and_every_joint(hardware, plugin):
    tag = ElementTree.fromstring(robot_description("kang", tf_prefix="a_", hardware=hardware)).find("ros2_control")
    assert tag.findtext("hardware/plugin") == plugin
    assert [joint.get("name") for joint in tag.iter("joint")] == [f"a_{name}" for name in JOINT_NAMES]
    for joint in tag.iter("joint"):
        assert [element.get("name") for element in joint] == ["position", "position", "velocity"]


def hardware_parameters(text):
    return {param.get("name"): param.text for param in ElementTree.fromstring(text).findall(".//hardware/param")}


def test_hardware_parameters_reach_the_tag_as_text_and_the_mock_reports_its_speed():
    assert hardware_parameters(urdf("kang")) == {"calculate_dynamics": "true"}
    given = {"port": "${1 + 1} $(env HOME) <a>", "echo": False} | {f"p{count}": count for count in range(98)}
    text = robot_description("kang", hardware="my/Arm", hardware_parameters=given, initial_positions=[0.5] * 6)
    assert hardware_parameters(text) == {name: str(value) for name, value in given.items()} | {"echo": "false"}
    assert text.count('"initial_value">0.5<') == 6
    assert "ros2_control" not in robot_description("kang", ros2_control=False)


@pytest.mark.parametrize("name", MODEL_NAMES)
def test_base_is_at_the_shoulder_and_the_industrial_flange_has_x_outwards(pin, name):
    robot, q = pin.buildModelFromXML(urdf(name)), np.random.default_rng(5).uniform(-2, 2, 6)
    base, flange, tool0, tip = (frame_pose(pin, robot, q, at) for at in ("base", "industrial_flange", "tool0", "tcp"))
    np.testing.assert_allclose(base, load_model(name).link_frames(q)[0], atol=1e-12)
    assert base[2, 3] == pytest.approx(frame_pose(pin, robot, q, "link_2")[2, 3])
    np.testing.assert_allclose(flange @ [KNIFE, 0, 0, 1], tip[:, 3], atol=1e-12)
    np.testing.assert_allclose(flange[:, [1, 3]], tool0[:, [1, 3]], atol=1e-12)


def test_a_file_that_calls_the_macro_may_have_its_own_base_and_tag(tmp_path):
    (tmp_path / "cell.xacro").write_text(
        f"""<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="cell"><link name="base"/>
        <xacro:include filename="{URDF_DIRECTORY}/puma560_macro.xacro"/>
        <xacro:puma560 parent="base" ros2_control="false"><origin/></xacro:puma560>
        <xacro:puma560 parent="base" tf_prefix="b_" hardware_plugin="my/Arm" hardware_parameters="${{dict(baud=9600)}}">
        <origin/></xacro:puma560></robot>"""
    )
    text = xacro.process_file(str(tmp_path / "cell.xacro")).toxml()
    assert (text.count('<link name="base"'), text.count("<ros2_control")) == (1, 1)
    assert hardware_parameters(text) == {"baud": "9600"}


def test_a_table_that_xacro_cannot_read_still_works(pin, tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(load_model("kang").path.read_text().replace("0.0203", "2e-2"), encoding="utf-16")
    assert_follows_the_table(pin, robot_description(path), load_model(path), 0.0)


@pytest.mark.parametrize(
    "argument",
    [
        {"tf_prefix": "${1 + 1}"},
        {"knife_heel": 0.1},
        {"hardware": "<a>"},
        {"hardware_parameters": {"a b": 1}},
        {"hardware_parameters": {"port": [1]}},
        {"hardware_parameters": {f"p{count}": 1 for count in range(101)}},
        {"initial_positions": [0.0]},
        {"knife_length": 150},
        {"knife_length": float("nan")},
    ],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        robot_description("kang", **argument)
