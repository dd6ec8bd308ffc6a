"""Motions at the limits, sampled as MoveIt samples them; and streams whose pieces end moving, as MoveIt Servo's do."""

from pathlib import Path

import numpy as np
import pytest
from hw_lockstep import MODEL, Lockstep, limit_use, make_goal, through
from scipy.interpolate import BPoly
from scipy.spatial import KDTree

from puma560_common import Refused
from puma560_hw_interface.trajectories.controller import ended_at_rest
from puma560_hw_interface.trajectories.goal import GoalOutcome
from puma560_kinematics import Puma560

ARM = Puma560.load("kang")
MOVEIT = np.loadtxt(Path(__file__).with_name("moveit_trajectories.csv"), delimiter=",")
BENT = np.array([0.0, 0.8, 0.8, 0.0, 0.5, 0.0])


def sampled_line(start, end):
    """The quickest straight move in joint space, as times, positions, velocities and accelerations."""
    travel = end - start
    with np.errstate(divide="ignore"):
        push = np.min(MODEL.max_acceleration / np.abs(travel))
        top = min(np.min(MODEL.max_velocity / np.abs(travel)), np.sqrt(push))
    ramp, total = top / push, 1 / top + top / push
    times = np.append(np.arange(0.0, total - 1e-3, 0.1), total)
    rising, falling = np.minimum(times, ramp), np.maximum(times - (total - ramp), 0.0)
    share = push * (rising**2 - falling**2) / 2 + top * (times - rising)
    columns = share, push * (rising - falling), push * ((times < ramp) * 1.0 - (falling > 0))
    positions, *derivatives = (np.outer(column, travel) for column in columns)
    return times, start + positions, *derivatives


def play(times, *columns, examined=False):
    arm, trajectory = Lockstep(start=tuple(columns[0][0])), through(times, *columns)
    arm.run(0.1)
    if examined:
        arm.loop.controller.examine(trajectory)
    assert arm.finish(arm.submit(trajectory, make_goal(path=0.05))) is GoalOutcome.SUCCEEDED
    assert arm.now - 0.1 < times[-1] + 0.2
    speed, acceleration = limit_use(arm.commands)
    assert speed < 1.025 and acceleration < (1.025 if len(columns) == 3 else 1.35)  # a cubic may have brief peaks
    return np.array(arm.commands)


@pytest.mark.parametrize("examined", [False, True])
@pytest.mark.parametrize("number", range(5))
def test_moveit_s_trajectories_run_on_the_curve_that_scipy_draws_through_them(number, examined):
    rows = MOVEIT[MOVEIT[:, 0] == number]
    times, columns = rows[:, 1], np.split(rows[:, 2:], 3, axis=1)
    curve = BPoly.from_derivatives(times, np.stack(columns, axis=1))(np.linspace(0.0, times[-1], 30_000))
    commands = play(times, *columns, examined=examined)
    assert KDTree(ARM.fk(curve)[:, :3, 3]).query(ARM.fk(commands)[:, :3, 3])[0].max() < 3e-4


@pytest.mark.parametrize("seed", range(20))
def test_a_straight_move_at_the_limits_stays_straight(seed):
    travel = np.random.default_rng(seed).uniform(-0.7, 0.7, 6)
    times, *columns = sampled_line(BENT, BENT + travel)
    offsets = play(times, *columns[: 2 + seed % 2]) - BENT
    assert np.abs(offsets - np.outer(offsets @ travel / (travel @ travel), travel)).max() < 3e-4


def test_a_move_to_the_very_end_of_the_range_runs_and_stays_inside():
    times, *columns = sampled_line(BENT + np.eye(6)[0] * (MODEL.upper[0] - 0.11), BENT + np.eye(6)[0] * MODEL.upper[0])
    times[-1] += 0.065  # it rests there for a moment, so that the last quintic swings beyond
    columns[2][-1] = 0.0
    curve = BPoly.from_derivatives(times, np.stack(columns, axis=1))
    assert curve(np.linspace(0.0, times[-1], 1000))[:, 0].max() > MODEL.upper[0] + 1e-4
    assert play(times, *columns)[:, 0].max() <= MODEL.upper[0] + 2e-6


def test_samples_that_are_themselves_too_fast_are_refused():
    times, positions, velocities, _ = sampled_line(BENT, BENT + 0.7)
    with pytest.raises(Refused, match="over its speed limit"):
        Lockstep(start=tuple(BENT)).submit(through(times / 1.1, positions, velocities * 1.1))


@pytest.mark.parametrize("derivatives", [1, 2])
def test_a_stream_of_moving_ends_is_followed_and_its_end_is_braked(derivatives):
    def wave(times):
        phase = 3.0 * np.c_[times] * np.ones(6)
        return 0.2 * (1 - np.cos(phase)), 0.6 * np.sin(phase), 1.8 * np.cos(phase)

    arm, ahead = Lockstep(), np.linspace(0.0, 0.1, 11)
    for _ in range(40):
        arm.submit(ended_at_rest(through(ahead, *wave(arm.now + ahead)[: derivatives + 1]), MODEL))
        arm.run(0.01)
    assert arm.loop.command == pytest.approx(wave([arm.now])[0][0], abs=1e-4)
    (last,), (speed,), _ = wave([arm.now + 0.09])
    arm.run(0.4)
    assert not arm.loop.moving
    assert 1.0 - 1e-3 < (arm.loop.command[1] - last[1]) / (speed[1] ** 2 / (2 * MODEL.max_acceleration[1])) < 1.501
    assert max(limit_use(arm.commands)) < 1.025


def test_a_moving_end_with_no_room_to_brake_is_refused():
    arm = Lockstep(start=(MODEL.upper[0] - 0.3, 0, 0, 0, 0, 0))
    piece = through([0.5], [np.eye(6)[0] * (MODEL.upper[0] - 0.01)], [np.eye(6)[0]])
    with pytest.raises(Refused, match="outside its range"):
        arm.submit(ended_at_rest(piece, MODEL))
