import contextlib

import numpy as np
import pytest
from hw_lockstep import MODEL, PERIOD, Lockstep, fastest_move, limit_use, make_goal, through
from scipy.interpolate import CubicHermiteSpline

from puma560_common import Refused
from puma560_hw_interface.trajectories.goal import GoalOutcome


@pytest.mark.parametrize(
    ("derivatives", "at_a_quarter"),
    [({}, 0.25), ({"velocities": [0]}, 5 / 32), ({"velocities": [0], "accelerations": [0]}, 53 / 512)],
    ids=["linear", "cubic", "quintic"],
)
def test_interpolates_from_the_present_state_by_what_the_points_give(derivatives, at_a_quarter):
    arm = Lockstep()
    goal = arm.submit(through([2], [0.4], **derivatives), make_goal())
    arm.run(0.5)
    assert arm.references[-1] == pytest.approx([0.4 * at_a_quarter] * 6)
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED
    assert 2.0 <= arm.now < 2.2


def test_a_past_stamp_skips_the_points_already_due():
    arm = Lockstep()
    goal = arm.submit(through([1, 2, 3], [-0.5, 0.2, 0.3]), make_goal(), delay=-1.5)
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED
    assert np.min(arm.commands) >= 0.0
    assert arm.references[round(0.5 / PERIOD) - 1] == pytest.approx([0.2] * 6)
    assert arm.now == pytest.approx(1.5, abs=0.1)


def test_a_future_stamp_delays_every_point():
    arm = Lockstep()
    goal = arm.submit(through([0, 1], [0, 0.2], [0, 0]), make_goal(), delay=1.0)
    arm.run(1.0)
    assert np.abs(arm.commands).max() < 1e-12
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED
    assert arm.now == pytest.approx(2.0, abs=0.05)


def test_a_single_point_where_the_arm_is_succeeds():
    arm = Lockstep()
    assert arm.finish(arm.submit(through([0], [0.002]), make_goal())) is GoalOutcome.SUCCEEDED
    assert limit_use(arm.commands)[1] <= 1.001


@pytest.mark.parametrize("seed", range(30))
def test_corners_and_hard_accelerations_are_smoothed_without_overshoot(seed):
    random, arm = np.random.default_rng(seed), Lockstep()
    points = np.vstack([np.zeros(6), random.uniform(-0.15, 0.15, (4, 6))])
    times = np.cumsum(np.max(np.abs(np.diff(points, axis=0)) / MODEL.max_velocity, axis=1)) * 1.51
    goal = arm.submit(through(times, points[1:], [0] * 4 if seed % 2 else None), make_goal())
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED
    assert max(limit_use(arm.commands)) <= 1.001
    assert np.all(arm.commands <= points.max(axis=0) + 1e-5)
    assert np.all(arm.commands >= points.min(axis=0) - 1e-5)


@pytest.mark.parametrize("move", [through([0.5], [0.3]), through([0, 0.5], [0.005, 0.1], [0, 0])])
def test_easing_onto_a_trajectory_comes_to_rest_on_very_uneven_cycles(move):
    arm = Lockstep()
    arm.submit(move)
    for period in [0.0001, 0.0039] * 200:
        arm.step(period)
    assert not arm.loop.moving
    assert list(arm.loop.command) == move.positions[-1].tolist()


def test_a_trajectory_within_the_limits_is_played_exactly():
    arm, move = Lockstep(), fastest_move(np.zeros(6), [1, 1, 1.5, 2, -1.5, 4])
    arm.submit(move)
    arm.run(move.times[-1] - PERIOD)
    curve = CubicHermiteSpline(move.times, move.positions, move.velocities)
    assert np.array(arm.commands) == pytest.approx(curve(PERIOD * np.arange(1, len(arm.commands) + 1)), abs=1e-9)


def _piece(start):
    """Of the motion q = 0.2 (1 - cos 2t), 24 ms from `start` on, and then a braking tail."""
    times = start + np.arange(4) * 0.008
    positions, velocities = 0.2 * (1 - np.cos(2 * times)), 0.4 * np.sin(2 * times)
    tail = max(abs(velocities[-1]) / 5.0, 0.001)
    rest = positions[-1] + velocities[-1] * tail / 2
    return through([*(times - start), 0.024 + tail], [*positions, rest], [*velocities, 0], stamp=start)


def _stream(arm, seconds, arrival):
    for tick in range(round(seconds / 0.008)):
        arm.run_until(lambda tick=tick: arm.now >= arrival(tick) - 1e-9)
        arm.loop.submit(_piece(tick * 0.008), arm.now)


def test_a_stream_of_pieces_plays_without_ripple():
    arm = Lockstep()
    _stream(arm, 2.0, lambda tick: tick * 0.008 + tick % 3 * 0.002)
    times = PERIOD * np.arange(1, len(arm.commands) + 1)
    assert np.array(arm.commands)[:, 0] == pytest.approx(0.2 * (1 - np.cos(2 * times)), abs=1e-8)


def test_pieces_that_arrive_late_cause_no_jump_and_the_arm_rejoins_its_path():
    arm = Lockstep()
    for tick in [*range(90), *range(95, 200)]:  # 40 ms are lost near the peak speed, so the arm starts to brake
        arm.run_until(lambda tick=tick: arm.now >= tick * 0.008 - 1e-9)
        arm.loop.submit(_piece(tick * 0.008), arm.now)
    times = PERIOD * np.arange(1, len(arm.commands) + 1)
    errors = np.abs(np.array(arm.commands)[:, 0] - 0.2 * (1 - np.cos(2 * times)))
    assert 1e-3 < errors.max() < 0.01
    assert errors[-1] < 1e-6
    assert limit_use(arm.commands)[1] <= 1.001


def test_when_a_stream_dies_the_last_tail_brings_the_arm_to_rest():
    arm = Lockstep()
    _stream(arm, 0.8, lambda tick: tick * 0.008)
    arm.run(0.3)
    assert arm.loop.position == pytest.approx(_piece(0.792).positions[-1], abs=1e-4)
    assert arm.loop.ready
    assert not arm.loop.moving


@pytest.mark.parametrize("velocities", [None, [0]], ids=["linear", "cubic"])
def test_a_new_goal_replaces_the_old_from_the_moving_state(velocities):
    arm = Lockstep()
    first = arm.submit(through([1], [0.6], [0]), make_goal())
    arm.run(0.5)
    second = arm.submit(through([2], [-0.2], velocities), make_goal())
    assert first.outcome is GoalOutcome.INTERRUPTED
    assert arm.finish(second) is GoalOutcome.SUCCEEDED
    assert max(limit_use(arm.commands)) <= 1.001


def test_a_goal_that_takes_a_fast_arm_to_be_at_rest_is_eased_onto():
    arm = Lockstep()
    arm.submit(through([1], [0.8], [0]))
    arm.run(0.5)
    goal = arm.submit(through([0, 2], [arm.loop.position, 0], [0, 0]), make_goal())
    assert arm.finish(goal) is GoalOutcome.SUCCEEDED
    assert max(limit_use(arm.commands)) <= 1.001


def test_cancel_at_peak_speed_brakes_within_the_limits_and_never_reverses():
    arm = Lockstep()
    goal = arm.submit(fastest_move(np.zeros(6), [2, 2, 2, 2, 1.5, 4]), make_goal())
    arm.run(0.6)
    assert arm.loop.velocity[1] == pytest.approx(MODEL.max_velocity[1])
    arm.loop.cancel(goal, arm.now)
    assert arm.finish(goal) is GoalOutcome.CANCELED
    assert np.abs(arm.loop.velocity).max() <= 0.01
    assert arm.now - 0.6 == pytest.approx(1.51 / 6, abs=0.02)
    arm.run(0.2)
    assert max(limit_use(arm.commands)) <= 1.001
    assert np.diff(arm.commands, axis=0).min() >= 0.0
    assert np.diff(arm.positions, axis=0).min() >= -1e-12


def test_cancel_ends_even_a_goal_that_would_wait_for_ever():
    arm = Lockstep()
    arm.hardware.options.offset = 0.01
    goal = arm.submit(through([0.5], [0.1]), make_goal(goal_time=np.inf))
    arm.run(2.0)
    arm.loop.cancel(goal, arm.now)
    assert arm.finish(goal) is GoalOutcome.CANCELED


@pytest.mark.parametrize("seed", range(10))
def test_no_sequence_of_goals_and_cancels_breaks_a_limit(seed):
    random, arm = np.random.default_rng(seed), Lockstep()
    for _ in range(12):
        start = arm.loop.command
        target = np.clip(start + random.uniform(-1.5, 1.5, 6), MODEL.lower, MODEL.upper)
        move = fastest_move(start, target)
        kinds = [move, through(move.times, move.positions), through([2], [target], *[[0]] * random.integers(3))]
        with contextlib.suppress(Refused):
            goal = arm.submit(kinds[random.integers(3)], make_goal())
            arm.run(random.uniform(0.0, 1.0))
            if random.random() < 0.3:
                arm.loop.cancel(goal, arm.now)
                arm.run(random.uniform(0.0, 0.2))
    arm.run_until(lambda: not arm.loop.moving)
    assert arm.loop.ready
    assert max(limit_use(arm.commands)) <= 1.001
    assert np.all((arm.commands >= MODEL.lower - 2e-5) & (arm.commands <= MODEL.upper + 2e-5))


def test_a_joint_near_its_end_brakes_sooner_than_the_others():
    arm, lowest = Lockstep(), MODEL.lower[4]
    # Joint 5 is about to stop hard at its limit, while joint 2 needs four times as long to stop.
    positions = [[0, 0, 0, 0, 0, 0], [0, 0.75, 0, 0, -0.9, 0], [0, 1.4, 0, 0, lowest + 0.06, 0]]
    positions += [[0, 1.5, 0, 0, lowest, 0], [0, 1.75, 0, 0, lowest, 0]]
    velocities = [0, *[[0, 1.5, 0, 0, speed, 0] for speed in (-1.8, -1.8, 0)], 0]
    goal = arm.submit(through([0, 1, 1.4334, 1.5, 1.84], positions, velocities), make_goal())
    arm.run(1.434)
    arm.loop.cancel(goal, arm.now)
    assert arm.finish(goal) is GoalOutcome.CANCELED
    assert np.min(arm.commands, axis=0)[4] == pytest.approx(lowest, abs=2e-6)
    assert limit_use(arm.commands)[1] <= 1.001


def test_cancelling_a_goal_that_has_ended_does_not_stop_its_successor():
    arm = Lockstep()
    first = arm.submit(through([1], [0.1]), make_goal())
    second = arm.submit(through([1], [0.2]), make_goal())
    arm.loop.cancel(first, arm.now)
    assert (first.outcome, arm.finish(second)) == (GoalOutcome.INTERRUPTED, GoalOutcome.SUCCEEDED)


def test_an_offset_beyond_the_goal_tolerance_aborts_after_the_goal_time_and_holds():
    arm = Lockstep()
    arm.hardware.options.offset = 0.01
    goal = arm.submit(through([1], [0.2], [0]), make_goal(end=0.001, goal_time=0.5))
    assert arm.finish(goal) is GoalOutcome.GOAL_TOLERANCE_VIOLATED
    assert arm.now == pytest.approx(1.5, abs=0.01)
    assert "joint_1 is off by -0.01 rad" in goal.detail
    arm.run(0.5)
    assert arm.loop.ready
    assert arm.positions[-1] == pytest.approx([0.2] * 6)


def test_a_path_violation_brakes_and_holds():
    arm = Lockstep()
    goal = arm.submit(through([2], [0.5], [0]), make_goal(path=0.005))
    arm.run(0.5)
    arm.hardware.options.offset = 0.01
    assert arm.finish(goal) is GoalOutcome.PATH_TOLERANCE_VIOLATED
    arm.run(0.5)
    assert arm.loop.ready
    assert not arm.loop.moving
    assert max(arm.loop.command) < 0.1


@pytest.mark.parametrize("distance", [0.002, 0.015, 0.5])
def test_a_frozen_joint_never_reports_success(distance):
    arm = Lockstep(frozen_joint=3)
    goal = arm.submit(through([1], [distance], [0]), make_goal())
    assert arm.finish(goal) in (GoalOutcome.PATH_TOLERANCE_VIOLATED, GoalOutcome.GOAL_TOLERANCE_VIOLATED)
    assert "joint_3" in goal.detail


def test_a_trajectory_may_start_from_the_measured_position():
    arm = Lockstep()
    arm.hardware.options.offset = 0.015
    arm.run(0.01)
    arm.submit(through([0, 1], [arm.loop.position, 0.2], [0, 0]))
    arm.run(1.1)
    assert arm.loop.command == pytest.approx([0.2] * 6)
    assert limit_use(arm.commands)[1] <= 1.001


def test_deactivation_aborts_the_goal_and_brakes_before_the_motors_go_off():
    arm = Lockstep()
    goal = arm.submit(through([1], [0.8], [0]), make_goal())
    arm.run(0.5)
    arm.loop.deactivate(arm.now)
    assert goal.outcome is GoalOutcome.INTERRUPTED
    arm.run_until(lambda: not arm.hardware.powered)
    assert np.abs(arm.velocities[-1]).max() < 1e-3
    with pytest.raises(Refused, match="not active"):
        arm.submit(through([1], [0.0]))
