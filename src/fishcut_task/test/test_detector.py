"""The forces here are written out by hand, so the detector is not only tried on the simulator that it was tuned on."""

import itertools
import math

import numpy as np
import pytest

from fishcut_task.recipe import load_recipe
from fishcut_task.sensing.senses import Senses
from fishcut_task.state import Contact
from puma560_sensing.learning import Expect

PERIOD = 0.004
BIAS = np.array([2.0, -1.0, 5.0])


class Bench:
    def __init__(self, seed=0):
        self.senses = Senses(load_recipe("fillet"))
        self.detector = self.senses.point
        self.random = np.random.default_rng(seed)
        self.now = 0.0
        self.tip = np.zeros(3)
        self.senses.tare(self.now)
        self.run(0.6, (0, 0.02, 0), lambda: (0, 0, 0))
        self.senses.expect(Expect.TOUCH)

    def run(self, duration, velocity, force):
        states = []
        for _ in range(round(duration / PERIOD)):
            self.now += PERIOD
            self.tip += PERIOD * np.array(velocity)
            reading = BIAS + force() + self.random.normal(0, 0.08, 3)
            self.senses.sensor.track.add(self.now, np.eye(3).tolist(), tuple(self.tip))
            self.senses.on_wrench(reading.tolist(), (0, 0, 0), "tcp", self.now)
            states.append(self.detector.contact)
        return [state for state, _ in itertools.groupby(states)]


def test_bias_noise_and_slow_drift_read_as_air():
    bench = Bench()
    assert bench.run(60.0, (0, 0, 0), lambda: (0, 0, 0.05 * bench.now)) == [Contact.NONE]


@pytest.mark.parametrize("seed", range(5))
def test_drag_that_grows_far_beyond_the_bone_threshold_is_still_flesh(seed):
    bench = Bench(seed)
    assert bench.run(5.0, (0, 0, -0.012), lambda: (0, 0, -300.0 * bench.tip[2])) == [Contact.NONE, Contact.FLESH]
    assert bench.detector.force > 17.0


@pytest.mark.parametrize("stiffness", [5_000.0, 15_000.0, 40_000.0])
def test_bone_under_deep_flesh_is_felt_within_half_a_millimetre(stiffness):
    bench = Bench()

    def force():
        depth = -bench.tip[2]
        return 0, 0, 150.0 * depth + stiffness * max(depth - 0.05, 0.0)

    while bench.run(PERIOD, (0, 0, -0.012), force) != [Contact.BONE] and bench.tip[2] > -0.06:
        pass
    assert 0.05 < -bench.tip[2] < 0.0505


@pytest.mark.parametrize("skew", [-0.04, -0.02, 0.02, 0.04])
def test_a_fast_entry_is_not_bone_when_force_and_pose_are_out_of_step(skew):
    bench = Bench()
    entry = bench.now + 0.3

    def force():
        since = bench.now + skew - entry
        depth = max(min(0.1 * since, 0.003 + 0.012 * since), 0.0)
        return 0, 0, 2.0 * min(depth / 0.003, 1.0) + 120.0 * depth

    fast = bench.run(0.335, (0, 0, -0.1), force)
    assert set(fast + bench.run(1.0, (0, 0, -0.012), force)) == {Contact.NONE, Contact.FLESH}


def test_drag_on_a_cut_that_slopes_down_is_not_bone():
    bench = Bench()
    heading = np.array([math.cos(0.4), 0.0, -math.sin(0.4)])
    states = bench.run(3.0, 0.04 * heading, lambda: -min(200.0 * bench.tip[0], 10.0) * heading)
    assert states == [Contact.NONE, Contact.FLESH]


def test_a_force_that_hovers_at_a_threshold_does_not_chatter():
    bench = Bench()
    assert bench.run(2.0, (0, 0, 0), lambda: (0.8, 0, 0)) in ([Contact.FLESH], [Contact.NONE, Contact.FLESH])
    assert bench.run(2.0, (0, 0, 0), lambda: (0, 0, 1.5)) == [Contact.FLESH, Contact.BONE]
    assert bench.run(0.2, (0, 0, 0), lambda: (0, 0, 0)) == [Contact.BONE, Contact.FLESH, Contact.NONE]


@pytest.mark.parametrize(("frame", "upward"), [("base_link", 5.0), ("tcp", -5.0), ("tool0", -5.0)])
def test_a_wrench_is_read_in_its_own_frame(frame, upward):
    senses = Senses(load_recipe("fillet"))
    senses.on_joints(np.zeros(6), 0.0)
    senses.tare(0.0)
    for sample in range(60):
        senses.on_wrench((0, 0, upward if sample > 40 else 0), (0, 0, 0), frame, sample * PERIOD)
    assert senses.feel.lift == pytest.approx(5.0, abs=0.01)


@pytest.mark.parametrize(
    ("force", "torque", "frame", "error"),
    [
        ((0, 0, math.nan), (0, 0, 0), "tcp", "not finite"),
        ((0, 0, 0), (math.inf, 0, 0), "tcp", "not finite"),
        ((0, 0, 0), (0, 0, 0), "camera", "frame 'camera'"),
    ],
)
def test_a_bad_wrench_is_an_error_and_no_reading(force, torque, frame, error):
    senses = Senses(load_recipe("fillet"))
    for time in (1.0, 2.5):
        senses.on_wrench(force, torque, frame, time)
    assert error in senses.fault.detail
    assert senses.sensor_time < 0
