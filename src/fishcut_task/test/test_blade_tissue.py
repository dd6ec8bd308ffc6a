"""The simulated fish does to a blade what the envelope says, with figures worked out by hand."""

import dataclasses
import math
import random

import numpy as np
import pytest
from blade_strokes import EDGE, poses
from fish_samples import fish_from_mm

from fishcut_task.simulation.blade_tissue import BladeTissue, Qualities
from fishcut_task.simulation.fish import SmallBone
from fishcut_task.state import Contact

QUALITIES = Qualities(
    skin_strength=10.0,
    skin_dent=0.004,
    skin_tear=0.0008,
    skin_power=1.0,
    skin_catches=0.0,
    drag=100.0,
    recut=0.4,
    broadside=5.0,
    give=0.001,
    small_bone_strength=5.0,
    small_bone_bend=0.0015,
    bone_stiffness=20_000.0,
    bone_friction=0.0,
)


def tissue(small_bones=(), across=0.0, **qualities):
    rows = (0, 80, 78, 120, 80), (100, 80, 78, 120, 80), (101, 80, 45, 120, 10), (400, 80, 45, 120, 10)
    fish = dataclasses.replace(fish_from_mm(*rows), across=across)
    vars(fish)["small_bones"] = small_bones
    return BladeTissue(fish, dataclasses.replace(QUALITIES, **qualities), EDGE)


def forces(flesh, *corners, **options):
    return np.array([flesh.press(knife).force for knife in poses(*corners, **options)])


def chord(height):
    return 120 * math.sqrt(1 - (height / 40 - 1) ** 2)


def test_skin_dents_bursts_within_a_millimetre_and_stays_cut():
    flesh = tissue(drag=0.0)
    up = forces(flesh, (200, 80), (200, 70))[:, 2]
    assert (up[19], up.max(), up[50]) == pytest.approx((5.0, 10.0, 0.0), abs=0.3)
    assert not forces(flesh, (200, 70), (200, 90), (200, 70), pitch_deg=90).any()
    assert forces(flesh, (200, 70), (200, 90), (250, 90), (250, 70), pitch_deg=90).max() == pytest.approx(10.0, abs=0.3)


@pytest.mark.parametrize("height", [50, 70])
def test_drag_goes_by_the_length_of_edge_in_the_flesh_and_is_less_in_a_cut(height):
    flesh = tissue()
    assert forces(flesh, (410, height), (300, height))[-1] == pytest.approx((0.1 * chord(height), 0, 0), abs=0.01)
    assert forces(flesh, (300, height), (350, height), pitch_deg=0)[-1, 0] == pytest.approx(
        -0.04 * chord(height), rel=0.01
    )
    again = forces(flesh, (350, height), (280, height))[:, 0]
    assert (again[300], again[-1]) == pytest.approx((0.04 * chord(height), 0.1 * chord(height)), rel=0.01)
    assert forces(tissue(), (410, height), (300, height), across=-EDGE / 2)[-1, 0] == pytest.approx(
        0.05 * chord(height)
    )


def test_a_blade_that_goes_broadside_meets_far_more_and_cuts_nothing():
    flesh = tissue(skin_strength=0.0)
    assert forces(flesh, (410, 60), (300, 60), pitch_deg=90)[-1, 0] == pytest.approx(0.5 * chord(60), rel=0.01)
    forces(flesh, (300, 60), (410, 60), pitch_deg=90)
    assert forces(flesh, (410, 60), (350, 60))[-1, 0] == pytest.approx(0.1 * chord(60), rel=0.01)


def test_a_small_bone_resists_and_snaps_once():
    flesh = tissue([SmallBone((0.3, 0.0, 0.043), (0.3, 0.0, 0.07))], drag=0.0, skin_strength=0.0)
    ahead = forces(flesh, (310.05, 50), (290, 50))[:, 0]
    assert (ahead.max(), 0.1 * np.count_nonzero(ahead)) == pytest.approx((5.0, 1.5), rel=0.1)
    assert not forces(flesh, (290, 50), (310, 50), (290, 50), pitch_deg=0).any()


@pytest.mark.parametrize(
    ("corners", "force"),
    [([(200, 90), (200, 44.5)], (0, 0, 10)), ([(150, 61.5), (100, 61.5)], (10, 0, 0.3))],
    ids=["backbone", "wall"],
)
def test_hard_bone_pushes_along_its_normal(corners, force):
    flesh = tissue(drag=0.0, skin_strength=0.0)
    touch = [flesh.press(knife) for knife in poses(*corners)][-1]
    assert (touch.contact, touch.force) == (Contact.BONE, pytest.approx(force, abs=0.1))


def test_the_torque_is_that_of_the_force_at_the_middle_of_the_fish():
    flesh = tissue(across=0.012)
    touch = [flesh.press(knife) for knife in poses((200, 90), (200, 50), (180, 44.8))][-1]
    assert np.linalg.norm(touch.force) > 10.0
    assert touch.torque == pytest.approx(np.cross((0, 0.012 - EDGE / 2, 0), touch.force), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "low", "high"),
    [
        ("skin_strength", 1, 15),
        ("skin_dent", 0.002, 0.008),
        ("drag", 30, 150),
        ("recut", 0.2, 0.6),
        ("bone_stiffness", 1e4, 6e4),
    ],
)
def test_the_draws_fill_the_envelope(name, low, high):
    values = [getattr(Qualities.drawn(random.Random(seed)), name) for seed in range(300)]
    assert (min(values), max(values)) == pytest.approx((low, high), abs=0.03 * (high - low))
