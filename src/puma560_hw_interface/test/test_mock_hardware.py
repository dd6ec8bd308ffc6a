import numpy as np
import pytest
from hw_lockstep import MODEL, PERIOD, Lockstep, limit_use, through

from puma560_common import InputError
from puma560_hw_interface import create_hardware


def _step_response(target, seconds):
    """The mock on its own, given a jump that the controller would never send."""
    mock = create_hardware("mock", MODEL)
    mock.activate(0.0)
    mock.command["position"] = target
    positions = [mock.position]
    for cycle in range(1, round(seconds / PERIOD)):
        mock.write(cycle * PERIOD)
        positions.append(mock.position)
    return np.array(positions)


def test_a_jump_is_followed_at_the_limits_and_no_faster():
    positions = _step_response([1.5] * 6, 2.0)
    assert limit_use(positions) == pytest.approx((1.0, 1.0))
    assert positions.max() < 1.51
    assert positions[-1] == pytest.approx([1.5] * 6)


def test_the_arm_starts_where_it_is_told_to_and_within_its_ranges():
    mock = create_hardware("mock", MODEL, start=[0.1, 0.2, 0.3, 0.4, 0.5, 9.0])
    assert mock.position == pytest.approx([0.1, 0.2, 0.3, 0.4, 0.5, MODEL.upper[5]])
    with pytest.raises(InputError, match="start: expected 6 finite angles"):
        create_hardware("mock", MODEL, start=[0.1])


def test_joints_stop_at_the_ends_of_their_ranges():
    assert _step_response([-9.0] * 6, 3.0)[-1] == pytest.approx(MODEL.lower)


@pytest.mark.parametrize("lag", [0.005, 0.02])
def test_lags_by_its_time_constant_however_uneven_the_cycles(lag):
    arm = Lockstep(lag=lag)
    arm.submit(through([0, 0.2, 2, 2.2], [0, 0.05, 0.95, 1.0], [0, 0.5, 0.5, 0]))
    for period in np.random.default_rng(0).uniform(0.0001, 0.02, 100):
        arm.step(period)
    assert np.subtract(arm.loop.command, arm.hardware.position) == pytest.approx([0.5 * lag] * 6)


def test_reports_the_nearest_encoder_step():
    arm = Lockstep(encoder_step=0.001)
    arm.submit(through([1], [[0.01234, -0.01234, 0.0126, -0.0126, 0, 0.0004]]))
    arm.run(1.5)
    assert arm.loop.position == pytest.approx([0.012, -0.012, 0.013, -0.013, 0, 0], abs=1e-12)
