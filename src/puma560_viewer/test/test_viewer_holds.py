"""Which press may move the arm, and when the arm counts as at rest."""

import math

import pytest

from puma560_common import Refused
from puma560_viewer.jog.holds import Holds, Press
from puma560_viewer.jog.stillness import Stillness

UP, UP_AGAIN, DOWN = Press(1, "z", 1, "Slow", False), Press(2, "z", 1, "Slow", False), Press(1, "z", -1, "Slow", False)


@pytest.fixture
def holds():
    """With page "a" holding UP since 10 s."""
    holds = Holds()
    assert holds.report("a", UP, tick=10.0, now=10.01)
    return holds


def test_a_release_ends_the_hold_at_once(holds):
    assert not holds.report("a", None, tick=0.0, now=10.02)
    assert not holds.is_proved(10.02)


def test_a_short_silence_pauses_the_jog_and_only_a_fresh_answer_resumes_it(holds):
    assert not holds.is_proved(10.3)
    assert not holds.report("a", UP, tick=10.1, now=10.5)
    assert holds.report("a", UP, tick=10.49, now=10.5)


def test_after_a_long_silence_the_button_must_be_pressed_anew(holds):
    with pytest.raises(Refused, match="lost its link"):
        holds.report("a", UP, tick=11.5, now=11.5)
    assert not holds.report("a", UP, tick=11.6, now=11.6)
    assert holds.report("a", UP_AGAIN, tick=11.7, now=11.7)


@pytest.mark.parametrize("tick", [9.5, 11.0, math.nan, math.inf])
def test_a_press_that_was_held_up_or_has_no_true_tick_moves_nothing(tick):
    assert not Holds().report("a", UP, tick, now=10.0)


def test_a_second_page_is_turned_away_and_does_not_inherit_the_arm(holds):
    with pytest.raises(Refused, match="another page"):
        holds.report("b", DOWN, tick=10.0, now=10.02)
    assert holds.report("a", UP, tick=10.04, now=10.05)
    holds.report("a", None, tick=0.0, now=10.06)
    assert not holds.report("b", DOWN, tick=10.08, now=10.09)


def test_another_pages_release_does_not_end_the_hold(holds):
    holds.report("b", None, tick=0.0, now=10.02)
    assert holds.is_proved(10.02)


def test_a_hold_that_was_ended_stays_so(holds):
    holds.end()
    assert not holds.report("a", UP, tick=10.04, now=10.05)


def watched(angle_at):
    stillness = Stillness()
    for step in range(31):
        stillness.note([angle_at(step / 30)] * 6, step / 30)
    return stillness


def test_an_encoders_flicker_is_rest():
    assert watched(lambda t: 1e-4 * (round(30 * t) % 2)).resting_angles(1.0) == (0.0,) * 6


@pytest.mark.parametrize(
    ("angle_at", "now", "why"),
    [(lambda t: 0.002 * t, 1.0, "not at rest"), (math.floor, 2.0, "no joint"), (lambda _: math.nan, 1.0, "no joint")],
)
def test_a_creeping_or_silent_arm_has_no_resting_angles(angle_at, now, why):
    with pytest.raises(Refused, match=why):
        watched(angle_at).resting_angles(now)


def test_a_jog_too_slow_to_show_is_not_rest():
    stillness = watched(lambda _: 0.0)
    stillness.disturb(0.9)
    with pytest.raises(Refused, match="not at rest"):
        stillness.resting_angles(1.0)
