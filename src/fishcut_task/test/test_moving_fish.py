"""The simulator and the observer over DDS, with the test in the place of an arm that pushes a loose fish along."""

import json
import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from fish_samples import write, write_whole_fish
from geometry_msgs.msg import Quaternion, Transform, WrenchStamped
from rclpy.duration import Duration
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from fishcut_interfaces.msg import CutState, FishGive
from fishcut_task.cell import cell_node
from fishcut_task.knife import Knife
from fishcut_task.nodes.markers import in_frames, scene_markers
from fishcut_task.nodes.messages import STATE_QOS, state_to_message
from fishcut_task.nodes.observer import Observer
from fishcut_task.recipe import load_recipe
from fishcut_task.results.report import Setup
from fishcut_task.shift.shift import Shift
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.state import HORIZONTAL_CUT, JobState
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.starter import Starter
from puma560_common.ros.node import LATCHED, stamp_nanoseconds
from puma560_common.ros.testing import Probe, private_domain
from puma560_description.names import Names
from puma560_kinematics import Puma560, pose_from

pytestmark = pytest.mark.ros

RECIPE = "job: side\nboard: {position: [0.88, -0.32, 0.60], yaw_deg: 90}\ntissue: loose.yaml\n"
TISSUE = "flesh_toughness: 20\nflesh_friction: 10\nflat_resistance: 10\nskin_strength: 0\nsmall_bone_strength: 0\n"
NAMES, PERIOD = Names("a_"), 0.004
# Along and height, in mm: over the backbone, on for 20 mm against the skull, back, and out. Then the arm rests.
CORNERS = [(290, 30), (58, 30), (64, 30), (64, 60)]


def joint_path(recipe):
    arm, board, path = Puma560.load(recipe.model, knife_length=recipe.knife_length), recipe.board, [recipe.home]
    for start, end in pairwise(CORNERS):
        for along, height in np.linspace(start, end, round(math.dist(start, end)), endpoint=False) / 1000:
            tip = board.point(along, height, board.far_side * recipe.edge_length / 2)
            path.append(
                arm.ik(pose_from(position=tip, quaternion=board.blade_orientation(0.0)), path[-1])[0].q.tolist()
            )
    return path[1:] + path[-1:] * 100


def frames_of(messages):
    """For each namespace, its frame and whether RViz is to follow that."""
    markers = [marker for message in messages for marker in message.markers if marker.ns]
    return {marker.ns: (marker.header.frame_id, marker.frame_locked) for marker in markers}


@pytest.fixture(scope="module")
def pushed(tmp_path_factory):
    """What was heard, beside the gives of the same motion in one process."""
    folder = tmp_path_factory.mktemp("pushed")
    write(folder, "loose.yaml", TISSUE + "bone_stiffness: 10000\nhold_strength: 5\nhold_stiffness: 2000")
    recipe, fish = load_recipe(write(folder, "side.yaml", RECIPE)), write_whole_fish(folder)
    path, knife, sensor = joint_path(recipe), Knife(recipe), SimulatedSensor(load_fish(fish, for_blade=True), recipe)
    heard = SimpleNamespace(recipe=recipe, expected={})
    spec = cell_node("fish_simulator", recipe, ArmOptions(tf_prefix=NAMES.prefix), {"fish": fish})
    with private_domain(), Starter([spec], "cell"), Probe("cell") as probe:
        node = probe.node
        node.declare_parameter("tf_prefix", NAMES.prefix)
        setup = Setup(recipe, None, "mock", "live")
        observer = Observer(node, setup, Shift(folder / "out"), simulated=True, record=False)
        reports = observer.reports
        heard.gives = probe.collect(FishGive, "fishcut/simulated_give")
        heard.tf = probe.collect(TFMessage, "tf")
        heard.scenes = probe.collect(MarkerArray, "fishcut/markers", LATCHED)
        heard.trail = probe.collect(MarkerArray, "fishcut/trail", STATE_QOS)
        wrenches = probe.collect(WrenchStamped, "fishcut/wrench")
        joints = node.create_publisher(JointState, "joint_states", 1000)
        states = node.create_publisher(CutState, "fishcut/state", STATE_QOS)

        def send(position, stamp):
            joints.publish(JointState(header=Header(stamp=stamp.to_msg()), name=NAMES.joints, position=position))

        def is_heard():
            send(path[0], node.get_clock().now())
            return observer.ready and heard.gives and heard.tf and heard.scenes and wrenches

        probe.wait_for(is_heard, "the simulator")
        began = node.get_clock().now()
        for index, position in enumerate(path):
            stamp, count = began + Duration(seconds=(index + 1) * PERIOD), len(wrenches)
            send(position, stamp)
            state = JobState("follow", HORIZONTAL_CUT, elapsed=(index + 1) * PERIOD)
            state.outcome = "completed" * (index == len(path) - 1)
            states.publish(state_to_message(state, stamp.to_msg()))
            knife.place(position)
            before = sensor.give
            sensor.sample(knife, (), state.elapsed)
            heard.expected[stamp.nanoseconds] = sensor.give
            # One sample at a time, so that the simulator drops none. The first readings are still in transit.
            probe.wait_for(lambda count=count, index=index: index < 5 or len(wrenches) > count, "the next reading")
            if sensor.give != before:  # that reading may have been an earlier sample's
                time = stamp.to_msg()
                probe.wait_for(lambda time=time: heard.gives[-1].header.stamp == time, "the fish to give")
        probe.wait_for(lambda: reports, "the report")
        probe.wait_for(lambda: "piece" in frames_of(heard.trail), "the piece")
        observer.close()
    heard.report = json.loads((folder / "out" / "report.json").read_text())
    return heard


def test_each_change_of_the_give_is_published_with_its_samples_stamp_and_little_else(pushed):
    gives = {stamp_nanoseconds(each.header.stamp): (*each.fish, *each.bend, each.slip) for each in pushed.gives}
    expected = [(stamp, give.flat()) for stamp, give in pushed.expected.items()]
    changes = {stamp: give for (_, before), (stamp, give) in pairwise(expected) if give != before}
    assert len(changes) > 100
    assert np.array([gives[stamp] for stamp in changes]) == pytest.approx(np.array(list(changes.values())), abs=1e-5)
    assert 3 <= sum(stamp in gives for stamp, _ in expected[-100:]) <= 4


def test_the_job_is_scored_in_the_frame_of_the_fish(pushed):
    slip = max(give.slip for give in pushed.expected.values())
    assert slip > 0.015
    assert pushed.report["max_slip_mm"] == pytest.approx(1000 * slip, abs=0.02)
    assert pushed.report["max_bone_penetration_mm"] < 0.6  # 5 N on 10 N/mm
    assert len(pushed.report["pieces"]) == 1


def test_the_fishs_frame_starts_on_base_link_and_follows_the_give_at_30_hz_or_less(pushed):
    frames = [frame for message in pushed.tf for frame in message.transforms]
    assert {(frame.header.frame_id, frame.child_frame_id) for frame in frames} == {("a_base_link", "a_simulated_fish")}
    assert frames[0].transform == Transform()
    assert all(frame.transform.rotation == Quaternion(w=1.0) for frame in frames)
    shifts = {stamp_nanoseconds(frame.header.stamp): frame.transform.translation for frame in frames}
    stamps = [stamp for stamp in shifts if stamp in pushed.expected]
    assert 1e9 / 30 <= np.diff(stamps).min() < 0.04e9
    for stamp in stamps:
        (along, across, up), shift = pushed.expected[stamp].fish, shifts[stamp]
        assert (shift.x, shift.y, shift.z) == pytest.approx((-across, along, up), abs=1e-5)  # the board lies along y
    assert shifts[stamps[-1]].y < -0.015


def test_what_belongs_to_the_fish_is_locked_to_its_frame_and_is_sent_once(pushed):
    moving, still = ("a_simulated_fish", True), ("a_base_link", False)
    assert len(pushed.scenes) == 1
    assert frames_of(pushed.scenes) == {"board": still, "hold": still, "bone": moving, "fish": moving}
    assert frames_of(pushed.trail) == {"trail": still, "cut": moving, "piece": moving}


def test_the_hold_is_drawn_as_the_recipe_gives_it_also_with_a_real_fish(tmp_path):
    def drawn(hold):
        recipe = load_recipe(write(tmp_path, "held.yaml", RECIPE.replace("tissue: loose.yaml", f"hold: {hold}")))
        return {marker.ns: marker for marker in scene_markers(recipe, None)}

    hold = drawn("{reach: 0.04, height: 0.08}")["hold"]
    far_end, top = hold.pose.position.y + hold.scale.x / 2, hold.pose.position.z + hold.scale.z / 2
    assert (far_end, top) == pytest.approx((-0.32 + 0.04, 0.60 + 0.08), abs=0.001)  # the board lies along y
    assert set(drawn("none")) == {"board"}


def test_a_slits_fish_stays_in_base_link():
    scene = in_frames(scene_markers(load_recipe("fillet"), load_fish("1", for_blade=False)), NAMES)
    assert set(frames_of([scene]).values()) == {("a_base_link", False)}
