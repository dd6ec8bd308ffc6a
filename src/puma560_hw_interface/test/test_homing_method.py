"""The parts of homing that need no HAL."""

import numpy as np
import pytest
from hw_lockstep import MODEL

from puma560_common import Refused
from puma560_hw_interface.backends.linuxcnc import rehearsal_card as card
from puma560_hw_interface.backends.linuxcnc.homing.identify import coarse_offset, exact_offset
from puma560_hw_interface.backends.linuxcnc.homing.recording import Recorder
from puma560_hw_interface.trajectories.checks import JointLimits
from puma560_hw_interface.trajectories.curves import Creep

TURNS = np.array(card.COUNTS_PER_TURN, float)


def read(motor, counts, random):
    levels = [card.potentiometer(motor, count) for count in counts] + random.normal(0, card.POT_NOISE, len(counts))
    return card.POT_STEP * np.round(levels / card.POT_STEP)


class Swept:
    """In place of the HAL's pins, for one motor that is turned to both sides and back."""

    def __init__(self, motor, turns, distort=lambda readings: readings, slip=0):
        self.motor, self.slip, self.index = motor, slip, np.nan
        self.path = np.round(np.interp(np.arange(4000), [0, 1000, 3000, 4000], [0, 1, -1, 0]) * turns * TURNS[motor])
        self.readings = distort(read(motor, self.path, np.random.default_rng(motor)))

    def record(self, turns=TURNS):
        recorder = Recorder(self, np.zeros(6), turns)
        for at in range(1, len(self.path)):
            self.at = at
            if self.at > 1 and np.isnan(self.index):
                edge = card.index_between(self.motor, *self.path[self.at - 1 : self.at + 1])
                self.index = np.nan if edge is None else edge + self.slip * (self.at > 3000)
            recorder.sample(self.motor)
        return recorder

    def counts(self):
        return np.full(6, self.path[self.at])

    def potentiometers(self):
        return np.full(6, self.readings[self.at])

    def await_indexes(self, _):
        self.index = np.nan

    def latched(self):
        return np.full(6, self.index)


@pytest.mark.parametrize("motor", range(6))
def test_with_a_recorded_table_no_error_under_two_thirds_of_a_turn_gives_a_wrong_index(motor):
    recorder, turn, random = Swept(motor, 18).record(), TURNS[motor], np.random.default_rng(0)
    pot, index = recorder.potentiometer(motor), recorder.index(motor)
    assert index == card.FIRST_INDEX[motor]
    for _ in range(200):
        start, error = round(random.uniform(-17, 16) * turn), random.uniform(-0.62, 0.62)
        counts = np.round(np.linspace(0.0, 1.1 * turn, 100))
        readings = read(motor, start + counts + error * turn, random)
        latched = card.index_between(motor, start, start + counts[-1]) - start
        try:
            assert exact_offset(coarse_offset(pot, counts, readings, turn), latched, index, turn, "")[0] == start
            assert abs(error) < 0.31
        except Refused as refusal:
            assert "between two indexes" in str(refusal)
            assert abs(error) > 0.19


@pytest.mark.parametrize(
    ("distort", "message"),
    [
        (lambda readings: np.full_like(readings, readings[0]), "does not follow"),
        (lambda readings: readings[::-1], "does not follow"),
        (lambda readings: readings + 100.0 * (-1.0) ** np.arange(len(readings)), "too noisy"),
    ],
)
def test_a_broken_potentiometer_is_refused(distort, message):
    pot, counts = Swept(0, 5).record().potentiometer(0), np.linspace(0.0, 1100.0, 100)
    with pytest.raises(Refused, match=message):
        coarse_offset(pot, counts, distort(read(0, counts, np.random.default_rng(0))), 1000.0)


def test_the_flat_end_of_a_potentiometer_is_left_out_of_its_table():
    pot = Swept(0, 10, lambda readings: np.minimum(readings, card.potentiometer(0, 7000))).record().potentiometer(0)
    assert (pot.first, pot.last) == pytest.approx((-10_000, 7000), abs=500)


@pytest.mark.parametrize("distort", [np.zeros_like, lambda readings: np.abs(readings - 8000.0)])
def test_a_potentiometer_that_is_dead_or_turns_back_gives_no_table(distort):
    with pytest.raises(Refused, match="joint_3: its potentiometer does not rise or fall steadily"):
        Swept(2, 10, distort).record().potentiometer(2)


@pytest.mark.parametrize(("factor", "slip"), [(2.0, 0), (0.5, 0), (1.0, -4)])
def test_a_wrong_number_of_counts_a_turn_or_lost_counts_give_no_table(factor, slip):
    with pytest.raises(Refused, match=r"joint_6: its indexes came \d+ to \d+ counts apart"):
        Swept(5, 10, slip=slip).record(factor * TURNS).index(5)


@pytest.mark.parametrize("seed", range(5))
def test_a_creep_s_velocity_is_the_slope_of_its_position_and_keeps_the_limits(seed):
    start, before, velocity = np.random.default_rng(seed).uniform(-0.1, 0.1, (3, 6))
    creep = Creep((start, before), velocity, 0.3, 2.0, JointLimits(MODEL, 1.0, start))
    times = np.linspace(2.0, creep.end + 0.1, 2001)
    positions, velocities = np.transpose([creep.sample(time) for time in times], (1, 0, 2))
    assert np.gradient(positions, times, axis=0) == pytest.approx(velocities, abs=1e-3)
    assert np.all(np.abs(np.gradient(velocities, times, axis=0)) <= MODEL.max_acceleration)
    assert np.array([positions[0], velocities[0], velocities[-1]]) == pytest.approx(
        np.array([start, before, 0 * start])
    )
