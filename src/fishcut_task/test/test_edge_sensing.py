"""The forces here are written out by hand, so that the blade's sensing is not only tried on the simulator."""

import numpy as np
import pytest

from fishcut_task.recipe import load_recipe
from fishcut_task.sensing.delay import hidden_delay
from fishcut_task.sensing.firmness import Firmness
from fishcut_task.sensing.senses import Senses


def first_hard(force, seed=0):
    """The depth in mm at which a stroke against `force(mm)` is judged to be on bone."""
    firmness, noise = Firmness(), np.random.default_rng(seed)
    for depth in np.arange(-2.0, 20.0, 0.06):
        firmness.add(depth / 1000, force(max(depth, 0.0)) + noise.normal(0.0, 0.06))
        if firmness.hard:
            return depth
    return None


def skin(depth, strength, dent, power):
    return strength * ((depth / dent) ** power if depth < dent else max(1.0 - (depth - dent) / 0.7, 0.0))


@pytest.mark.parametrize("seed", range(20))
def test_bone_is_found_within_its_first_millimetre_under_any_skin_and_past_a_pin_bone(seed):
    strength, dent, power, stiffness, bend = np.random.default_rng(seed).uniform((1, 2, 1, 10, 0.7), (15, 8, 2, 60, 2))

    def force(depth):
        pin = 5.5 * (depth - 11.0) / bend if 11.0 < depth < 11.0 + bend else 0.0
        return skin(depth, strength, dent, power) + 2.0 * depth**0.5 + pin + stiffness * max(depth - 16.0, 0.0)

    assert 16.0 < first_hard(force, seed) < 16.85


def test_the_stiffest_skin_and_a_step_in_the_drag_are_no_bone():
    assert first_hard(lambda depth: skin(depth, 15, 2, 1)) is None
    assert first_hard(lambda depth: 0.3 * min(depth, 5.0) + 12.0 * (depth > 5.0)) is None


@pytest.mark.parametrize("delay", [0.0, 0.008, 0.02])
def test_a_press_that_ends_at_rest_shows_a_delay_that_the_stamps_hide(delay):
    def height(time):
        return -0.025 * np.clip(time, 0.0, 0.02) - 0.004 * np.clip(time - 0.02, 0.0, 0.03)

    times = np.arange(-0.05, 0.1, 0.004)
    forces = -30_000 * height(times - delay) + np.random.default_rng(0).normal(0.0, 0.08, len(times))
    found = hidden_delay(times.tolist(), forces.tolist(), height)
    assert (found or (0.0, 30_000)) == pytest.approx((delay, 30_000), abs=0.0015, rel=0.1)


@pytest.mark.parametrize(("frame", "lever"), [("tcp", -0.12), ("flange", 0.165)])
def test_the_torque_tells_where_across_the_board_the_force_acts(frame, lever):
    recipe = load_recipe("side")
    senses = Senses(recipe)
    senses.on_joints(recipe.home, 0.0)
    senses.tare(0.0)
    force = np.array([-8.0, 3.0, 0.0])
    for sample in range(60):
        load = force * (sample > 40)
        senses.on_wrench(load + 2.0, np.cross((0, 0, lever), load) + 0.3, frame, 0.004 * sample)
    feeling = senses.edge.take()[-1]
    # At home the edge faces down and the blade points along -across, so its +y is towards the tail.
    assert (feeling.ahead, feeling.flat, feeling.across) == pytest.approx((8.0, -3.0, -0.01), abs=1e-3)
