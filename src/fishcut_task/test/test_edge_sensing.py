"""The forces here are written out by hand, so that the blade's sensing is not only tried on the simulator."""

import math

import numpy as np
import pytest

from fishcut_task.recipe import load_recipe
from fishcut_task.sensing.edge import Feeling
from fishcut_task.sensing.senses import Senses
from fishcut_task.sensing.slip import Slip
from fishcut_task.sensing.span import Span
from fishcut_task.state import Contact
from puma560_kinematics import Puma560
from puma560_sensing.learning import Expect

SIDE = load_recipe("side")
ARM = Puma560.load(SIDE.model, knife_length=SIDE.knife_length)
PERIOD = 0.004


def feel(ahead, feed, slicing):
    """From home, with the edge down: half a second at these speeds against that force."""
    senses, start, noise = Senses(SIDE), ARM.fk(SIDE.home), np.random.default_rng(0)
    senses.on_joints(SIDE.home, 0.0)
    senses.tare(0.0)
    for sample in range(1, 170):
        time, pose = PERIOD * sample, start.copy()
        senses.expect(Expect.AIR if time < 0.17 else Expect.TOUCH)
        since = max(time - 0.18, 0.0)
        pose[:3, 3] += since * (feed * start[:3, 0] + slicing * start[:3, 2])
        senses.on_joints(ARM.ik(pose, SIDE.home)[0].q, time)
        senses.on_wrench(noise.normal((-ahead * bool(since), 0, 0), 0.05), (0, 0, 0), "tcp", time)
    return senses.feel


@pytest.mark.parametrize(
    ("ahead", "feed", "slicing", "contact"),
    [
        (0.0, 0.02, 0.1, Contact.NONE),
        (8.0, 0.0, 0.1, Contact.FLESH),
        (30.0, 0.0, 0.0, Contact.FLESH),
        (10.0, 0.02, 0.1, Contact.FLESH),
        (10.0, 0.0, 0.1, Contact.BONE),
    ],
    ids=["air", "under the budget", "not yet sliced", "still advancing", "slicing does not relieve it"],
)
def test_only_a_force_that_outlasts_slicing_is_bone(ahead, feed, slicing, contact):
    assert feel(ahead, feed, slicing).contact is contact


@pytest.mark.parametrize(("frame", "lever"), [("tcp", -0.12), ("flange", 0.165)])
def test_the_torque_tells_where_across_the_board_the_force_acts(frame, lever):
    senses = Senses(SIDE)
    senses.on_joints(SIDE.home, 0.0)
    senses.tare(0.0)
    force = np.array([-8.0, -3.0, 0.0])
    for sample in range(60):
        load = force * (sample > 40)
        senses.on_wrench(load + 2.0, np.cross((0, 0, lever), load) + 0.3, frame, PERIOD * sample)
    feeling = senses.edge.feeling
    # At home the edge faces down and the blade points along -across, so its +y is towards the tail.
    assert (feeling.ahead, feeling.flat, feeling.acts_at) == pytest.approx((8.0, -3.0, -0.01), abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("follows", "give", "verdict"),
    [(0.0, 0.0, (False, False)), (0.0, 0.0005, (False, False)), (1.0, 0.0, (True, False)), (0.5, 0.0, (False, True))],
    ids=["held", "a hold that gives", "loose", "an end of the edge inside"],
)
def test_the_place_of_the_force_tells_what_the_fish_does_in_a_stroke(follows, give, verdict, seed):
    slip, span, noise = Slip(), Span(), np.random.default_rng(seed)
    for time in np.arange(0.0, 2.0, PERIOD):
        across, drag = 0.022 * math.sin(9 * time), -20.0 * math.tanh(3 * math.cos(9 * time))
        acts_at = 0.005 + follows * across - give * drag + noise.normal(0.0, 0.0005)
        feeling = Feeling(time, 0.2, across, 0.03, 10.0, 0.0, drag, acts_at, 0.4, acts_at)
        slip.add(feeling, 0.0)
        span.add(feeling)
        if slip.noticed or span.too_short:
            break
    assert (slip.noticed, span.too_short) == verdict
