"""Over DDS, a client that guards a motion and is then killed, beside one that tries all else at random.

Every bound grows with the time that was measured, so a slow computer only makes the test weaker.
"""

import contextlib
import pathlib
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

pytest.importorskip("rclpy")

from control_msgs.msg import JointJog
from geometry_msgs.msg import Vector3, Vector3Stamped
from guarded_client import SPEED
from planner_rig import BENT, distance_to_segment
from std_msgs.msg import Empty, Float64
from test_planner_node import ARM, FAR, START, stack, twist

from puma560_common.ros.executor import spin_until
from puma560_common.ros.node import LATCHED
from puma560_common.ros.testing import Probe, private_domain
from puma560_description import JOINT_NAMES
from puma560_interfaces.action import Move
from puma560_interfaces.msg import Claim, Owner, Steering
from puma560_planner import JointMove, Line
from puma560_planner.client import PlannerClient
from puma560_planner.messages import motion_to_message
from puma560_planner.ros.node import STEERING_QOS
from puma560_planner.ros.topics import subscribe

pytestmark = pytest.mark.ros

NAMESPACE = "two_clients"
PACE = 0.2
MARGIN = 0.002  # m, for braking and the encoders' steps


@pytest.fixture(scope="module")
def patient():
    with private_domain(), stack(NAMESPACE, "state_timeout:=10.0") as client:
        client.owners = client.probe.collect(Owner, "planner/owner", LATCHED)
        client.rival = PlannerClient(client.probe.node, "rival", 60.0, patience=(60.0, 60.0))
        client.probe.wait_for(lambda: client.owners and client.rival.connected, "the planner's topics")
        yield client


@pytest.fixture
def client(patient):
    assert patient.run(JointMove(BENT, speed=2.0)).outcome == "completed"
    patient.rest()
    return patient


@contextlib.contextmanager
def meddling(client, rng):
    """All that a second client may try, with a claim of its own or without. Each of its goals must be refused."""
    rival, motions, goals = client.rival, [motion_to_message(Line(START + np.array([0.0, 0.0, 0.1])))], []
    messages = [
        *(("planner/speed", Float64(data=speed)) for speed in (1.0, 1.0, 0.5, 50.0, np.nan)),
        ("planner/keepalive", Empty()),
        ("planner/twist", twist((0.0, 0.2, 0.1))),
        ("planner/offset", Vector3Stamped(vector=Vector3(z=0.02))),
        ("planner/joint_jog", JointJog(joint_names=JOINT_NAMES[:1], velocities=[0.5])),
    ]
    deeds = [
        *(lambda pair=pair: client.publish(*pair) for pair in messages),
        lambda: rival.set_pace(rng.random()),
        lambda: rival.steer((0.0, 0.0, 0.02)),
        lambda: rival.steer((0.0, 0.2, 0.1, 0.0, 0.0, 0.0)),
        lambda: goals.append(rival.send(motions)),
        lambda: goals.append(rival.follow(client.action, Move.Goal(motions=motions))),
        lambda: rival.send(motions, check_only=True),
        rival.reserve,
        rival.release,
    ]
    for pair in messages:  # so that no deed has to wait for discovery
        client.publish(*pair)
    timer = client.probe.node.create_timer(0.01, lambda: deeds[rng.integers(len(deeds))]())
    try:
        yield
    finally:
        client.probe.node.destroy_timer(timer)
    client.probe.wait_for(lambda: all(goal.ending for goal in goals), "the answers to the rival")
    rival.release()
    client.publish("planner/speed", Float64(data=1.0))
    assert {goal.ending.outcome for goal in goals} <= {"refused", "replaced"}


@contextlib.contextmanager
def guard_process(client):
    """Yields it once it has the arm. Its claim is ended for it, or the next test would wait for that to lapse."""
    claims = client.probe.collect(Claim, "planner/claim")
    command = [sys.executable, pathlib.Path(__file__).with_name("guarded_client.py"), NAMESPACE]
    with subprocess.Popen(command, stdin=subprocess.PIPE, text=True, bufsize=1) as guard:
        try:
            own = client.probe.wait_for(lambda: [claim.id for claim in claims if claim.name == "guard"], "its claim")
            client.probe.wait_for(lambda: client.owners[-1].hold == "it has just begun", "its reservation")
            yield guard
        finally:
            guard.kill()
    client.publish("planner/claim", Claim(id=own[0], timeout=0.0))
    client.probe.wait_for(lambda: not client.owners[-1].name, "the arm to be free")


@pytest.mark.parametrize(("seed", "death"), [(0, signal.SIGKILL), (1, signal.SIGSTOP)])
def test_no_second_client_can_speed_up_prolong_or_take_over_a_guarded_motion(client, seed, death):
    script, probe, allowed = np.random.default_rng(seed), client.probe, MARGIN

    def gone():
        return np.linalg.norm(client.tip() - START)

    with guard_process(client) as guard, meddling(client, np.random.default_rng(seed + 1000)):
        for hold in ("the first pause", "the second pause", "the keepalive of guard is late"):
            began, goal = time.monotonic(), gone() + script.uniform(0.003, 0.008)
            print(PACE, file=guard.stdin)
            probe.wait_for(lambda goal=goal: gone() > goal and not client.owners[-1].hold, "some progress")
            if "pause" in hold:
                print(0.0, hold, file=guard.stdin)
            else:
                guard.send_signal(death)
            probe.wait_for(lambda hold=hold: client.owners[-1].hold == hold, f"the planner to say {hold!r}")
            allowed += PACE * SPEED * (time.monotonic() - began)
            spin_until(probe.executor, lambda: False, 0.3)
            assert gone() < allowed and client.owners[-1].name == "guard"
        tips = ARM.fk([state.position for state in client.states])[:, :3, 3]
        assert distance_to_segment(tips, START, FAR).max() < MARGIN


def test_of_the_steering_that_waits_the_newest_of_each_client_is_obeyed():
    """Within one process, where a message has arrived when it is published. Between two it may be lost."""
    with private_domain(), Probe() as probe:
        obeyed = []
        subscribe(probe.node, Steering, "steering", obeyed.append, STEERING_QOS, sender=lambda sent: sent.claim)
        publisher = probe.node.create_publisher(Steering, "steering", 10)
        probe.wait_for(publisher.get_subscription_count, "the subscription")
        for claim, value in ((1, 0.1), (1, 0.0), (2, 0.2), (2, 0.3)):
            publisher.publish(Steering(claim=claim, values=[value]))
        probe.wait_for(lambda: obeyed and obeyed[-1].values[0] == 0.3, "the last message")
    assert [(message.claim, message.values[0]) for message in obeyed] == [(1, 0.0), (2, 0.3)]
