"""The supervisor in lockstep with the real controller: two clients, kills, and an arm that fails."""

import contextlib
from collections import deque

import numpy as np
import pytest
from planner_rig import BENT, SERVO_PERIOD, distance_to_segment

from puma560_collision import Obstacle, Scene
from puma560_common import InputError, Refused
from puma560_description import JOINT_NAMES, load_model
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_kinematics import Puma560
from puma560_planner import JointMove, Line, PlannerSettings
from puma560_planner.live_planner import LivePlanner
from puma560_planner.supervision.arm_monitor import Measurement
from puma560_planner.supervision.ownership import ANONYMOUS, Claim
from puma560_planner.supervision.supervisor import Supervisor
from puma560_planner.travel.finding import finish

ARM = Puma560.load("kang")
START = ARM.fk(BENT)[:3, 3]
FAR = START + np.array([0.0, 0.3, 0.0])
OWNER, OTHER = 1, 2
GUARD = Claim("guard", timeout=0.8, reserve=True)
TICK = 4 * SERVO_PERIOD


class Cell:
    """To the supervisor it is the `Link`."""

    joint_names = JOINT_NAMES

    def __init__(self):
        model = load_model("kang")
        self.loop = ControlLoop(model, create_hardware("mock", model), rate=1.0 / SERVO_PERIOD)
        self.loop.configure()
        self.loop.activate(0.0)
        self.time, self.endings, self.loses_pieces, self.is_mute = 0.0, [], False, False
        self._measured = deque(maxlen=12)
        self.supervisor = Supervisor(self, LivePlanner(ARM, PlannerSettings(), self.now), state_timeout=0.5)
        self.wait(TICK)
        self.move(ANONYMOUS, JointMove(BENT, speed=2.0))
        assert self.finish() == "completed"

    def now(self):
        return self.time

    def objection(self):
        return ""

    def send(self, piece):
        if not self.loses_pieces:
            with contextlib.suppress(Refused):  # as the controller's node does with a piece that has run ahead
                self.loop.submit(piece, self.time)

    def measure(self):
        return next(self.recent(), None)

    def recent(self):
        return reversed(self._measured)

    def on_end(self, outcome, detail, _):
        self.endings.append((outcome, detail))

    def move(self, client, move, keepalive_timeout=0.0):
        self.supervisor.prepare()
        steps = finish(self.supervisor.planner.seek_ways([move]))
        self.supervisor.start(client, steps, self.on_end, keepalive_timeout)

    def jog(self, client, *linear):
        self.supervisor.prepare()
        self.supervisor.jog(client, (*linear, 0.0, 0.0, 0.0), self.on_end)

    def wait(self, seconds, each_tick=lambda: None):
        for _ in range(round(seconds / TICK)):
            each_tick()
            self.supervisor.watch_clients(self.time)
            self.supervisor.tick()
            for _ in range(4):
                self.time += SERVO_PERIOD
                self.loop.step(self.time)
            if not self.is_mute:
                speed = np.abs(self.loop.velocity).max()
                self._measured.append(Measurement(np.array(self.loop.position), speed, self.time, self.time))

    def finish(self, each_tick=lambda: None):
        deadline = self.time + 30.0
        while self.supervisor.busy:
            assert self.time < deadline
            self.wait(TICK, each_tick)
        return self.endings[-1][0]

    def tip(self):
        return ARM.fk(self.loop.position)[:3, 3]

    def gone(self):
        return self.tip()[1] - START[1]


@pytest.fixture
def cell():
    return Cell()


def meddle(cell, rng):
    """One thing that a second client may try, with a claim of its own or without."""
    supervisor, client = cell.supervisor, int(rng.choice([ANONYMOUS, OTHER]))
    attempts = [
        lambda: supervisor.set_override(rng.choice([1.0, 1.0, 1.0, rng.random(), 0.0, 50.0, np.nan])),
        supervisor.keep_alive,
        lambda: supervisor.claim(OTHER, Claim("other", 5.0, rng.random() < 0.5)),
        lambda: supervisor.release(OTHER + 1),
        lambda: supervisor.offset(client, (0.0, 0.01, 0.01)),
        lambda: cell.jog(client, 0.0, 0.2, 0.1),
        lambda: cell.move(client, Line(FAR + np.array([0.0, 0.0, 0.1]))),
        lambda: supervisor.jog_joints(JointMove(BENT + 0.3), cell.on_end),
    ]
    with contextlib.suppress(Refused, InputError):
        attempts[rng.integers(len(attempts))]()


def guarded_run(seed, *, is_alone):
    """The owner changes its pace, holds and stalls at random, and is then killed. Returns the tip at each tick."""
    cell, script, rng = Cell(), np.random.default_rng(seed), np.random.default_rng(seed + 1000)
    supervisor, jogs, tips = cell.supervisor, seed % 2, []
    supervisor.claim(OWNER, GUARD)
    if not jogs:
        cell.move(OWNER, Line(FAR, speed=0.1))

    def tick(pace):
        if pace is not None:
            supervisor.claim(OWNER, GUARD._replace(pace=pace))
            if jogs:
                cell.jog(OWNER, 0.0, 0.1, 0.0)
        if not is_alone and supervisor.ownership.holder == OWNER:
            meddle(cell, rng)
        tips.append(cell.tip())

    cell.wait(0.2, lambda: tick(1.0))
    for pace in script.choice([None, 0.0, 0.3, 1.0], 6):
        cell.wait(script.uniform(0.05, 0.3), lambda pace=pace: tick(pace))
        cell.wait(TICK, lambda pace=pace: tick(pace or 0.0))
    cell.wait(1.0, lambda: tick(None))
    assert not supervisor.busy and supervisor.ownership.holder != OWNER
    assert jogs or cell.endings[-1][0] == "keepalive_lost"
    return np.array(tips)


@pytest.mark.parametrize("seed", range(12))
def test_no_second_client_can_speed_up_prolong_or_take_over_a_guarded_motion(seed):
    alone, beside = guarded_run(seed, is_alone=True), guarded_run(seed, is_alone=False)
    assert alone[-1, 1] > START[1] + 0.01
    assert distance_to_segment(beside, START, FAR).max() < 1e-4
    assert (beside[:, 1] - alone[:, 1]).max() < 1e-3
    stands = np.abs(alone[12:, 1] - alone[:-12, 1]) < 1e-9  # for the last 0.1 s
    assert np.abs(np.diff(beside[:, 1]))[11:][stands].max() < 1e-6


def test_the_override_multiplies_the_pace_of_a_goal_and_of_a_jog_and_outlasts_both(cell):
    supervisor, slow = cell.supervisor, GUARD._replace(pace=0.5)
    supervisor.set_override(0.4)
    supervisor.claim(OWNER, slow)
    cell.move(OWNER, Line(FAR, speed=0.1))
    cell.wait(1.0, lambda: supervisor.claim(OWNER, slow))
    assert cell.gone() == pytest.approx(0.02, abs=1e-3)
    supervisor.release(OWNER)
    assert cell.finish() == "stopped"
    cell.wait(1.0, lambda: cell.jog(ANONYMOUS, 0.0, 0.1, 0.0))
    assert cell.gone() == pytest.approx(0.06, abs=2e-3)


def test_anyone_can_read_who_has_the_arm_and_why_it_stands_still(cell):
    supervisor = cell.supervisor
    assert supervisor.owner == ("", False, 1.0, "")
    supervisor.claim(OWNER, GUARD._replace(pace=0.0, hold="the job is paused"))
    assert supervisor.owner == ("guard", True, 1.0, "the job is paused")
    with pytest.raises(Refused, match="reserved by guard"):
        cell.move(ANONYMOUS, Line(FAR))
    cell.wait(0.2)
    assert supervisor.owner.hold == "the keepalive of guard is late"
    cell.wait(0.7)
    supervisor.set_override(0.0)
    assert supervisor.owner == ("", False, 0.0, "planner/speed is 0")


def test_a_claim_that_has_lapsed_cannot_be_taken_up_again(cell):
    cell.supervisor.claim(OWNER, GUARD)
    cell.wait(1.0)
    cell.supervisor.claim(OWNER, GUARD)
    with pytest.raises(Refused, match="lapsed"):
        cell.jog(OWNER, 0.0, 0.1, 0.0)


def test_a_reservation_stops_an_unreserved_motion_and_waits_for_its_rest(cell):
    cell.move(ANONYMOUS, Line(FAR, speed=0.1))
    cell.wait(0.5)
    cell.supervisor.claim(OWNER, GUARD)
    assert not cell.supervisor.is_ready_for(OWNER)
    cell.finish()
    assert cell.endings[-1] == ("replaced", "the arm was reserved by guard")
    assert cell.supervisor.is_ready_for(OWNER) and cell.gone() < 0.06


def test_a_hold_ends_with_the_goal_that_it_belonged_to(cell):
    cell.move(ANONYMOUS, Line(FAR), keepalive_timeout=0.5)
    assert cell.finish() == "keepalive_lost"
    cell.move(ANONYMOUS, Line(FAR))
    assert cell.finish() == "completed"


def test_an_arm_that_lost_pieces_is_fetched(cell):
    cell.move(ANONYMOUS, Line(FAR, speed=0.1))
    cell.wait(0.5)
    cell.loses_pieces = True
    cell.wait(0.2)
    cell.loses_pieces = False
    assert cell.finish() == "completed"
    assert cell.tip() == pytest.approx(FAR, abs=3e-4)


def lose_the_last_pieces(cell, keep_alive):
    """The commands reach the goal's end, and the arm rests on the path, short of it."""
    cell.supervisor.claim(OWNER, GUARD)
    cell.move(OWNER, Line(FAR, speed=0.25))
    while cell.supervisor.planner.status.active:
        cell.loses_pieces = cell.supervisor.planner.status.progress > 0.87
        cell.wait(TICK, keep_alive)
    cell.loses_pieces = False
    assert cell.supervisor.busy and cell.gone() < 0.297


def test_a_hold_that_comes_after_the_last_command_also_holds_an_arm_that_is_fetched(cell):
    lose_the_last_pieces(cell, lambda: cell.supervisor.claim(OWNER, GUARD))
    cell.wait(1.5, lambda: cell.supervisor.claim(OWNER, GUARD._replace(pace=0.0)))
    assert cell.gone() < 0.297
    assert cell.finish(lambda: cell.supervisor.claim(OWNER, GUARD)) == "completed"
    assert cell.tip() == pytest.approx(FAR, abs=3e-4)


def test_an_arm_is_not_fetched_into_an_obstacle_that_came_after_the_last_command(cell):
    lose_the_last_pieces(cell, lambda: cell.supervisor.claim(OWNER, GUARD))
    scenes = (Scene((Obstacle(sphere=0.01, position=FAR + np.array([0.0, y, 0.0])),)) for y in np.arange(0, 0.1, 0.001))
    scene = next(scene for scene in scenes if not ARM.checker(scene).contact(cell.loop.position))  # just ahead
    cell.supervisor.send(cell.supervisor.planner.set_scene(scene, cell.time))
    cell.finish(lambda: cell.supervisor.claim(OWNER, GUARD))
    assert cell.gone() < 0.297


@pytest.mark.parametrize(
    ("failure", "outcome"), [("loses_pieces", "not_following"), ("is_mute", "joint_states_silent")]
)
def test_an_arm_that_fails_ends_the_goal_with_the_cause(cell, failure, outcome):
    cell.move(ANONYMOUS, Line(FAR, speed=0.1))
    cell.wait(0.5)
    setattr(cell, failure, True)
    assert cell.finish() == outcome


def test_a_fault_ends_a_reserved_motion_and_refuses_the_next(cell):
    cell.supervisor.claim(OWNER, GUARD)
    cell.move(OWNER, Line(FAR))
    cell.supervisor.on_hardware(False, "emergency_stop", "the button", 1.0)
    assert cell.endings[-1] == ("emergency_stop", "the button")
    with pytest.raises(Refused, match="not ready: the button"):
        cell.move(OWNER, Line(FAR))
