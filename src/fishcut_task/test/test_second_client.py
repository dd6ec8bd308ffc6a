"""The cell over DDS, beside an ordinary client that uses only the released topics and actions."""

import contextlib
import json
import os
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy")

from cell_scenarios import Operator, write_inputs
from control_msgs.action import FollowJointTrajectory
from fish_samples import write_whole_fish
from geometry_msgs.msg import TwistStamped, Vector3Stamped
from rclpy.action import ActionClient
from std_msgs.msg import Empty, Float64
from std_srvs.srv import Trigger
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from fishcut_task.cell import cell_node, cell_nodes
from fishcut_task.recipe import load_recipe
from puma560_bringup.nodes import ArmOptions
from puma560_bringup.testing import running_stack
from puma560_common.ros.node import LATCHED, to_duration
from puma560_description import JOINT_NAMES
from puma560_interfaces.action import Move
from puma560_interfaces.msg import Motion, Owner

pytestmark = [pytest.mark.ros, pytest.mark.alone]

ARM = ArmOptions(viewer=False)


class Meddler:
    def __init__(self, probe):
        self._probe, self._rng = probe, np.random.default_rng(0)
        self._action = ActionClient(probe.node, Move, "planner/move")
        kinds = {"speed": Float64, "keepalive": Empty, "twist": TwistStamped, "offset": Vector3Stamped}
        self._topics = {name: probe.node.create_publisher(kind, f"planner/{name}", 10) for name, kind in kinds.items()}
        probe.wait_for(self._action.server_is_ready, "the planner")
        probe.wait_for(lambda: all(topic.get_subscription_count() for topic in self._topics.values()), "its topics")

    def set_speed(self, fraction):
        self._topics["speed"].publish(Float64(data=fraction))

    def send(self, check_only=False):
        motion = Motion(type=Motion.JOINT, joints=[0.0] * 6)
        return self._action.send_goal_async(Move.Goal(motions=[motion], check_only=check_only))

    def move(self):
        handle = self._probe.result(self.send(), "the goal's acceptance")
        return self._probe.result(handle.get_result_async(), "the result").result

    def is_obeyed_by_the_controller(self):
        action = ActionClient(
            self._probe.node, FollowJointTrajectory, "joint_trajectory_controller/follow_joint_trajectory"
        )
        self._probe.wait_for(action.server_is_ready, "the controller")
        point = JointTrajectoryPoint(positions=[0.0] * 6, time_from_start=to_duration(20.0))
        goal = FollowJointTrajectory.Goal(trajectory=JointTrajectory(joint_names=JOINT_NAMES, points=[point]))
        return self._probe.result(action.send_goal_async(goal), "the controller's answer").accepted

    @contextlib.contextmanager
    def meddling(self, *, moves=True):
        """All that it can think of but a stop, in random order."""
        twist, offset = TwistStamped(), Vector3Stamped()
        twist.twist.linear.z, offset.vector.z = -0.1, -0.01
        deeds = [
            lambda: self.set_speed(1.0),
            lambda: self.set_speed(float(self._rng.choice([1.0, 50.0, np.nan]))),
            lambda: self._topics["keepalive"].publish(Empty()),
            lambda: self._topics["twist"].publish(TwistStamped()),
            lambda: self._topics["offset"].publish(offset),
        ]
        deeds += [lambda: self._topics["twist"].publish(twist)] * moves
        timers = [
            self._probe.node.create_timer(0.01, lambda: deeds[self._rng.integers(len(deeds))]()),
            self._probe.node.create_timer(0.5, lambda: self.send(not moves or self._rng.random() < 0.5)),
        ]
        try:
            yield
        finally:
            for timer in timers:
                self._probe.node.destroy_timer(timer)


@contextlib.contextmanager
def running_cell(folder, job):
    recipe_path, fish = write_inputs(folder) if job == "slit" else ("side", write_whole_fish(folder))
    recipe = load_recipe(recipe_path)
    nodes = [*cell_nodes(recipe, fish, ARM), cell_node("reporter", recipe, ARM, {"out": str(folder / "out")})]
    with running_stack(nodes, actions=["fishcut/cut"]) as (stack, probe):
        operator = Operator(probe)
        operator.owners, operator.cutter = probe.collect(Owner, "planner/owner", LATCHED), stack.pid("cutter")
        probe.wait_for(lambda: operator.owners and probe.node.count_subscribers("fishcut/state"), "the reporter")
        yield operator, Meddler(probe)


def assert_stays(operator, samples=100):
    operator.wait_for_rest()
    since = len(operator.joints)
    operator.probe.wait_for(lambda: len(operator.joints) > since + samples, "more joint states")
    assert len({tuple(state.position) for state in operator.joints[since:]}) == 1


def report_of(operator, folder):
    operator.probe.wait_for((folder / "out" / "report.png").exists, "the report")
    return json.loads((folder / "out" / "report.json").read_text())


def test_a_paused_knife_stays_and_a_silent_sensor_holds_it_and_a_move_is_refused(tmp_path):
    with running_cell(tmp_path, "slit") as (operator, other):
        goal = operator.send_and_reach("vertical_cut")
        assert operator.probe.call(Trigger, "fishcut/pause").success
        with other.meddling():
            assert_stays(operator)
            assert (operator.owners[-1].name, operator.owners[-1].hold) == ("cutter", "the job is paused")
            result = other.move()
            assert (result.outcome, result.detail) == ("refused", "the arm is reserved by cutter")
            assert not other.is_obeyed_by_the_controller()
            assert operator.probe.call(Trigger, "fishcut/resume").success
            operator.probe.wait_for(lambda: operator.states[-1].phase == "horizontal_cut", "the ride")
            assert operator.set_simulator("sensor_fault", "silent").successful
            assert_stays(operator, 25)
            assert not goal.get_result_async().done() and "reading" in operator.owners[-1].hold
        assert operator.finish(goal)[1].outcome == "sensor_fault"
        assert report_of(operator, tmp_path)["max_bone_penetration_mm"] < 2.0
        assert other.is_obeyed_by_the_controller()


def test_a_blade_obeys_the_override_and_cuts_well_whatever_else_a_client_does(tmp_path):
    with running_cell(tmp_path, "side") as (operator, other):
        other.set_speed(0.0)
        operator.probe.wait_for(lambda: operator.owners[-1].speed == 0.0, "the override")
        goal = operator.send()
        assert_stays(operator, 500)
        with other.meddling():
            operator.probe.wait_for(lambda: operator.states[-1].phase == "horizontal_cut", "the ride", 120)
        other.set_speed(0.0)
        assert_stays(operator)
        assert operator.owners[-1].hold == "planner/speed is 0"
        with other.meddling():
            operator.probe.wait_for(lambda: operator.states[-1].phase == "travel", "the ride's end", 120)
        other.set_speed(0.9)
        result = operator.finish(goal)[1]
        assert result.outcome == "completed", result.detail
        report = report_of(operator, tmp_path)
        assert report["yield"] > 0.88 and report["max_bone_penetration_mm"] < 2.0
        assert (operator.owners[-1].reserved, operator.owners[-1].speed) == (False, 0.9)


def test_a_stalled_cutter_is_not_kept_alive_and_is_named_by_both_action_and_report(tmp_path):
    with running_cell(tmp_path, "slit") as (operator, other):
        goal = operator.send_and_reach("horizontal_cut")
        with other.meddling(moves=False):
            os.kill(operator.cutter, signal.SIGSTOP)
            try:
                assert_stays(operator)
                report = report_of(operator, tmp_path)
                assert not operator.owners[-1].reserved
            finally:
                os.kill(operator.cutter, signal.SIGCONT)
            result = operator.finish(goal)[1]
        assert (result.outcome, report["outcome"]) == ("cutter_silent", "cutter_silent")
        assert "overloaded" in result.detail and report["max_bone_penetration_mm"] < 2.0
