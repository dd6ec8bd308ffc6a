"""The simulator and the observer over DDS, with the test in the place of an arm that pushes a loose fish along."""

import json
import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

pytest.importorskip("rclpy")

from fish_samples import write, write_whole_fish
from geometry_msgs.msg import WrenchStamped
from rclpy.duration import Duration
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

from fishcut_interfaces.msg import CutState, FishGive
from fishcut_task.cell import cell_node
from fishcut_task.knife import Knife
from fishcut_task.nodes.messages import STATE_QOS, state_to_message
from fishcut_task.nodes.observer import Observer
from fishcut_task.recipe import load_recipe
from fishcut_task.results.report import Setup
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.state import HORIZONTAL_CUT, JobState
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.starter import Starter
from puma560_common.ros.node import stamp_nanoseconds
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
        node, reports = probe.node, []
        node.declare_parameter("tf_prefix", NAMES.prefix)
        setup = Setup(recipe, None, "mock", "live")
        observer = Observer(node, setup, folder / "out", reports.append, simulated=True, record=False)
        heard.gives = probe.collect(FishGive, "fishcut/simulated_give")
        wrenches = probe.collect(WrenchStamped, "fishcut/wrench")
        joints = node.create_publisher(JointState, "joint_states", 1000)
        states = node.create_publisher(CutState, "fishcut/state", STATE_QOS)

        def send(position, stamp):
            joints.publish(JointState(header=Header(stamp=stamp.to_msg()), name=NAMES.joints, position=position))

        def is_heard():
            send(path[0], node.get_clock().now())
            return observer.ready and heard.gives and wrenches

        probe.wait_for(is_heard, "the simulator")
        began = node.get_clock().now()
        for index, position in enumerate(path):
            stamp, count = began + Duration(seconds=(index + 1) * PERIOD), len(wrenches)
            send(position, stamp)
            state = JobState("follow", HORIZONTAL_CUT, elapsed=(index + 1) * PERIOD)
            state.outcome = "completed" * (index == len(path) - 1)
            states.publish(state_to_message(state, stamp.to_msg()))
            knife.place(position)
            sensor.sample(knife, (), state.elapsed)
            heard.expected[stamp.nanoseconds] = sensor.give
            # One sample at a time, so that the simulator drops none. The first readings are still in transit.
            probe.wait_for(lambda count=count, index=index: index < 5 or len(wrenches) > count, "the next reading")
        probe.wait_for(lambda: reports, "the report")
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
