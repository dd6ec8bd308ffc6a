import numpy as np
import pytest
from hw_lockstep import through
from scipy.interpolate import BPoly

from puma560_hw_interface.trajectories.spline import Spline


@pytest.mark.parametrize("derivatives", [1, 2, 3], ids=["linear", "cubic", "quintic"])
def test_agrees_with_scipy(derivatives):
    random = np.random.default_rng(derivatives)
    times = np.cumsum(random.uniform(0.01, 1.0, 12))
    columns = random.normal(size=(derivatives, 12, 6))
    expected = BPoly.from_derivatives(times + 5.0, columns.transpose(1, 0, 2))
    spline = Spline(through(times, *columns, stamp=5.0))
    for now in random.uniform(times[0] + 5.0, times[-1] + 5.0, 200):
        position, velocity = spline.sample(now)
        assert position == pytest.approx(expected(now), abs=1e-10)
        assert velocity == pytest.approx(expected(now, 1), abs=1e-8)


def test_rests_at_the_last_point():
    assert Spline(through([0, 1], [0, 0.5])).sample(7.0) == ([0.5] * 6, (0.0,) * 6)


def test_comes_up_to_a_moving_first_point_at_its_velocity():
    position, velocity = Spline(through([0, 1], [0.1, 0.5], [0.5, 0], stamp=1.0)).sample(0.998)
    assert position == pytest.approx([0.099] * 6)
    assert velocity == pytest.approx([0.5] * 6)
