"""The regulators against plain springs, with late readings."""

import math
from collections import deque

import pytest

from puma560_sensing.regulators import Feed, Press, meeting_speed

TICK, LATE = 0.004, 8  # s, and ticks


@pytest.mark.parametrize("stiffness", [500.0, 5000.0, 60_000.0])
@pytest.mark.parametrize("is_known", [True, False])
def test_a_feed_comes_to_rest_on_a_spring(stiffness, is_known):
    fastest = meeting_speed(10.0, 55.0, stiffness if is_known else math.inf, TICK * LATE)
    feed, depth, forces = Feed(), -0.01, deque([0.0] * LATE, LATE)
    for _ in range(2000):
        depth += TICK * feed.update(forces[0] / 10.0, fastest, TICK)
        forces.append(stiffness * max(depth, 0.0))
    assert 9.9 < forces[-1] < (37.0 if is_known else 55.0)


@pytest.mark.parametrize("softer", [1.0, 3.0, 10.0])
def test_a_press_follows_a_curved_surface_that_may_be_softer_than_it_was_told(softer):
    press, speed, height = Press(5.0, 15_000.0, 0.015, (-0.7, 0.35)), 0.06, 0.002
    forces = [0.0] * LATE
    for tick in range(1500):
        height += TICK * (press.update(forces[-LATE], speed, TICK) + press.slope * speed)
        surface = 0.02 * (math.cos(8.0 * speed * TICK * tick) - 1.0)
        forces.append(15_000.0 / softer * max(surface - height, 0.0))
    assert 2.5 < min(forces[400:]) < max(forces[400:]) < 8.0
    assert press.slope == pytest.approx(-0.16 * math.sin(8.0 * (speed * TICK * 1500 - 0.015)), abs=0.025)
