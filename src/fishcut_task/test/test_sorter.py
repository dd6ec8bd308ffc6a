"""Samples go to jobs by their times, however late the states or the samples are heard."""

import numpy as np
import pytest

from fishcut_task.results.sorter import Joints, Sorter, Wrench
from fishcut_task.simulation.touch import Give
from fishcut_task.state import JobState

STEP = 1 / 256  # s; exact in binary
# Start, length and outcome. The second begins while the first would still be traced, and the last after a wait.
JOBS = [(1.0, 2.0, "cancelled"), (3.125, 1.0, "completed"), (4.25, 0.03125, "refused"), (8.0, 1.0, "completed")]
SPANS = [(1.0, 3.125), (3.125, 4.125), (4.25, 4.58125), (8.0, 9.0)]


def states_of(start, length, outcome):
    for elapsed in np.arange(1, length * 64 + 1) / 64:
        yield start + elapsed, JobState("follow", elapsed=elapsed, outcome=outcome if elapsed == length else "")


def hear(jobs, looks, states_lag=0.0, samples_lag=0.0, joints_end=np.inf, gives=()):
    """The sorter after those looks, and each job's shares as one, by its start. A give is a time, a lag and a slip."""
    sorter, dealt, before = Sorter(), {}, -np.inf
    states = [state for job in jobs for state in states_of(*job)]
    for now in looks:
        for time, state in states:
            if before < time + states_lag <= now:
                sorter.add_state(time, state, None, now)
        for time in np.arange(0.0, 12.0, STEP):
            if before < time + samples_lag <= now and time < joints_end:
                sorter.add_sample(Joints(time, [], []), now)
                sorter.add_sample(Wrench(time - 8 * STEP, "tcp", (), ()), now)
        for time, lag, slip in gives:
            if before < time + lag <= now:
                sorter.add_give(time, Give((slip, 0.0, 0.0), (0.0, 0.0, -slip), slip), now)
        for share in sorter.deal(now):
            earlier = dealt.get(share.start, share._replace(motion=[], readings=[], ending=None))
            assert earlier.ending is None
            motion, readings = earlier.motion + share.motion, earlier.readings + share.readings
            dealt[share.start] = share._replace(motion=motion, readings=readings)
        before = now
    return sorter, dealt


@pytest.mark.parametrize(
    ("looks", "states_lag", "samples_lag"),
    [
        (np.arange(0.0, 12.0, 0.1), 0.0, 0.0),
        (np.arange(0.0, 12.0, 0.1), 0.25, 0.0),
        (np.arange(0.0, 12.0, 0.1), 0.0, 0.4),
        ([2.0, 8.5, 12.0], 0.0, 0.0),
        ([12.0], 0.0, 0.0),
    ],
)
def test_each_job_gets_all_of_its_samples_and_no_others(looks, states_lag, samples_lag):
    sorter, dealt = hear(JOBS, looks, states_lag, samples_lag)
    assert not sorter.busy
    for job, (start, end), (_, length, outcome) in zip(dealt.values(), SPANS, JOBS, strict=True):
        times = np.arange(start, end, STEP)
        assert job.ending.outcome == outcome
        assert [joints.time for joints, *_ in job.motion] == [wrench.time for wrench in job.readings] == times.tolist()
        newest_states = np.clip(np.floor(times * 64) / 64, start + 1 / 64, start + length)
        assert [start + state.elapsed for _, state, _ in job.motion] == newest_states.tolist()


def test_a_job_that_began_before_anyone_listened_is_left_out():
    assert list(hear([(-1.0, 2.0, "completed"), JOBS[1]], [12.0])[1]) == [3.125]


@pytest.mark.parametrize(("later", "end"), [([], 4.3), ([(2.5, 1.0, "completed")], 2.5)])
def test_the_job_of_a_cutter_that_died_ends_by_its_silence_or_with_the_next(later, end):
    job = hear([(1.0, 1.0, ""), *later], np.arange(0.0, 6.0, 0.1))[1][1.0]
    assert job.ending.outcome == "cutter_silent"
    assert job.motion[-1][0].time == pytest.approx(end, abs=0.11)


def test_a_job_ends_although_the_joints_have_stopped():
    assert hear(JOBS[:1], np.arange(0.0, 4.0, 0.1), joints_end=2.0)[1][1.0].ending.outcome == "cancelled"


def slip_at(time):
    """Still, but for a slide through the end of the first job and the start of the second."""
    return np.clip(time, 2.5, 3.5) / 100


@pytest.mark.parametrize("looks", [np.arange(0.0, 12.0, 0.1), [2.0, 8.5, 12.0]], ids=["often", "seldom"])
@pytest.mark.parametrize(("lag", "every"), [(0.0, 1), (0.8, 1), (0.3, 8)], ids=["prompt", "late", "mostly lost"])
def test_each_sample_gets_the_give_of_its_time(looks, lag, every):
    times = {*np.arange(0.0, 12.0, 0.125), *np.arange(2.5, 3.5, every * STEP)}
    sorter, dealt = hear(JOBS, looks, gives=[(time, lag, slip_at(time)) for time in times])
    assert not sorter.busy
    for job, span in zip(dealt.values(), SPANS, strict=True):
        slips = slip_at(np.arange(*span, STEP))
        assert np.array([give.flat() for *_, give in job.motion]) == pytest.approx(
            np.outer(slips, [1, 0, 0, 0, 0, -1, 1])
        )


def test_a_job_ends_although_the_gives_have_stopped_and_the_fish_stays_where_it_was():
    job = hear(JOBS[:1], np.arange(0.0, 4.5, 0.1), gives=[(0.5, 0.0, 0.0), (1.5, 0.0, 0.02)])[1][1.0]
    assert (job.ending.outcome, job.motion[-1][2].slip) == ("cancelled", 0.02)


def test_without_gives_nothing_gives_way():
    assert {give for *_, give in hear(JOBS[:1], [12.0])[1][1.0].motion} == {Give()}
