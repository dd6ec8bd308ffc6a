"""The simulated fish does to a blade what closed forms say. Paths are in mm, and stiffnesses in N/m."""

import dataclasses
import math
import random

import numpy as np
import pytest
from blade_strokes import EDGE, WIDTH, poses
from fish_samples import fish_from_mm
from tissue_samples import FISH, chord, tissue

from fishcut_task.simulation.blade_tissue import Qualities
from fishcut_task.simulation.fish import SmallBone
from fishcut_task.simulation.touch import Give
from fishcut_task.state import Contact

FLESH = {"flesh_toughness": 300.0, "flesh_friction": 20.0, "flat_resistance": 500.0}
SOFTEST = {"sink_stiffness": 2000.0, "blade_stiffness": 1000.0, "hold_stiffness": 2000.0}
STIFFEST = {"sink_stiffness": 20_000.0, "blade_stiffness": 10_000.0, "hold_stiffness": 20_000.0}


def touches(fish, *corners, **options):
    return [fish.press(knife) for knife in poses(*corners, **options)]


def last(fish, *corners, **options):
    return touches(fish, *corners, **options)[-1]


def forces(fish, *corners, **options):
    return np.array([touch.force for touch in touches(fish, *corners, **options)])


def in_series(*stiffnesses):
    return 1.0 / sum(1.0 / stiffness for stiffness in stiffnesses)


class TestFlesh:
    @pytest.mark.parametrize("springs", [{}, SOFTEST], ids=["rigid", "soft"])
    @pytest.mark.parametrize("ratio", [0.0, 0.5, 1.0, 3.0, -3.0, 9.0])
    def test_slicing_lowers_the_force_which_is_against_the_motion(self, ratio, springs):
        feed, height = 150 / max(abs(ratio), 3.0), 76
        corners = (
            (410, height, -feed * ratio / 2),
            (350, height, -feed * ratio / 2),
            (350 - feed, height, feed * ratio / 2),
        )
        size = 0.3 * chord(height) / math.hypot(1, ratio) + 0.02 * chord(height)
        against = np.array([1.0, -ratio, 0.0]) / math.hypot(1, ratio)
        assert last(tissue(**FLESH, **springs), *corners).force == pytest.approx(size * against, abs=0.02 * size)

    @pytest.mark.parametrize(("across", "share"), [(0.0, 1.0), (-EDGE / 2, 0.5), (-EDGE / 2 - 0.06, 0.0)])
    @pytest.mark.parametrize("height", [50, 70])
    def test_the_force_goes_by_the_length_of_edge_in_the_flesh(self, height, across, share):
        force = last(tissue(**FLESH), (410, height), (370, height), across=across).force
        assert force == pytest.approx((0.32 * share * chord(height), 0, 0), abs=0.03)

    def test_the_holder_cuts_nothing_and_meets_what_the_flat_would(self):
        force = last(tissue(**FLESH), (410, 60), (370, 60), across=EDGE / 2).force
        assert force[0] == pytest.approx((0.32 + 0.5) * chord(60) / 2, rel=0.01)

    @pytest.mark.parametrize("pointing", [1.0, -1.0])
    @pytest.mark.parametrize("way", [1, -1], ids=["to the tail", "to the head"])
    def test_it_is_cut_alike_in_either_direction_and_from_either_side(self, way, pointing):
        corners = (250, 90), (250, 60), (250 + 30 * way, 60, 30)
        size = (0.3 / math.sqrt(2) + 0.02) * chord(60) / math.sqrt(2)
        force = last(tissue(**FLESH), *corners, pointing=pointing).force
        assert force == pytest.approx((-way * size, -size, 0), abs=0.05)

    def test_a_blade_that_goes_broadside_meets_the_flats_resistance_and_cuts_nothing(self):
        fish = tissue(**FLESH)
        assert last(fish, (410, 60), (350, 60), pitch_deg=90).force == pytest.approx((0.52 * chord(60), 0, 0), abs=0.05)
        touches(fish, (350, 60), (410, 60), pitch_deg=90)
        assert last(fish, (410, 60), (370, 60)).force[0] == pytest.approx(0.32 * chord(60), rel=0.01)

    @pytest.mark.parametrize("step_mm", [0.1, 1.0, 4.0])
    def test_an_earlier_cut_has_only_friction_either_way_until_it_ends(self, step_mm):
        fish, friction = tissue(**FLESH, skin_strength=10.0), 0.02 * chord(60)
        touches(fish, (410, 60), (340, 60), step_mm=step_mm)
        assert last(fish, (340, 60), (390, 60), pitch_deg=0).force[0] == pytest.approx(-friction, rel=0.01)
        touches(fish, (390, 60), (410, 60), pitch_deg=0)
        assert forces(fish, (410, 60), (345, 60))[:, 0].max() == pytest.approx(friction, rel=0.01)
        assert last(fish, (345, 60), (320, 60)).force[0] == pytest.approx(0.32 * chord(60), rel=0.01)

    def test_a_blade_that_lies_along_the_fish_feels_nothing(self):
        fish = tissue(dataclasses.replace(FISH, yaw=math.radians(40)), **FLESH)
        assert {touch.contact for touch in touches(fish, (200, 90), (200, 40))} == {Contact.NONE}


class TestSkin:
    def test_it_dents_bursts_within_a_millimetre_and_stays_cut(self):
        fish = tissue(skin_strength=10.0)
        up = forces(fish, (200, 80), (200, 70))[:, 2]
        assert (up[19], up.max(), up[50]) == pytest.approx((5.0, 10.0, 0.0), abs=0.3)
        assert not forces(fish, (200, 70), (200, 90), (200, 70), pitch_deg=90).any()
        elsewhere = forces(fish, (200, 70), (200, 90), (250, 90), (250, 70), pitch_deg=90)
        assert elsewhere.max() == pytest.approx(10.0, abs=0.3)

    @pytest.mark.parametrize("power", [1.0, 2.0])
    @pytest.mark.parametrize("ratio", [0.0, 1.0, 3.0, 9.0])
    def test_slicing_lowers_the_force_at_which_it_bursts(self, ratio, power):
        fish = tissue(skin_strength=30.0, skin_power=power)
        up = forces(fish, (200, 81, -3 * ratio), (200, 75, 3 * ratio), step_mm=0.02)[:, 2]
        assert (up.max(), up[-1]) == pytest.approx((30.0 / math.hypot(1, ratio), 0.0), rel=0.02)

    def test_an_edge_that_grazes_it_and_rises_again_leaves_it_whole(self):
        fish = tissue(skin_strength=10.0, skin_power=1.5)
        up = forces(fish, (300, 81), (280, 79), (260, 81.03), pitch_deg=0)[:, 2]
        assert (up.max(), up[-1]) == pytest.approx((10.0 * 0.25**1.5, 0.0), abs=0.02)

    def test_a_dent_that_did_not_burst_it_leaves_it_whole(self):
        fish = tissue(skin_strength=10.0)
        up = forces(fish, (200, 81), (200, 77), (200, 90), (200, 70), pitch_deg=90)[:, 2]
        assert up.max() == pytest.approx(10.0, abs=0.3)

    def test_the_flat_does_not_burst_it(self):
        assert last(tissue(skin_strength=10.0), (200, 81), (200, 72), pitch_deg=0).force[2] == pytest.approx(
            20.0, abs=0.02
        )


class TestBone:
    def test_a_small_bone_resists_and_snaps_once(self):
        fish = tissue(small_bones=[SmallBone((0.3, 0.0, 0.043), (0.3, 0.0, 0.07))])
        ahead = forces(fish, (310.05, 50), (290, 50))[:, 0]
        assert (ahead.max(), 0.1 * np.count_nonzero(ahead)) == pytest.approx((5.0, 1.5), rel=0.1)
        assert not forces(fish, (290, 50), (310, 50), (290, 50), pitch_deg=0).any()

    @pytest.mark.parametrize(
        ("corners", "force"),
        [([(200, 90), (200, 44.5)], (0, 0, 10)), ([(150, 61.5), (99.55, 61.5)], (10, 0, 0))],
        ids=["backbone", "wall"],
    )
    def test_hard_bone_pushes_along_its_normal(self, corners, force):
        touch = last(tissue(), *corners)
        assert (touch.contact, touch.force) == (Contact.BONE, pytest.approx(force, abs=0.15))

    def test_it_does_not_yield_to_slicing_and_rubs_against_it(self):
        force = last(tissue(bone_friction=0.2), (200, 90), (200, 44.5), (200, 44.5, 40), pitch_deg=90).force
        assert force == pytest.approx((0, -2.0, 10.0), abs=0.05)

    def test_the_blades_back_meets_the_skulls_wall_in_a_turn_on_the_spot(self):
        fish, gap = tissue(), 0.010
        touches(fish, (110, 90), (110, 55))
        for degrees in range(90, 152):
            (knife,) = poses((110, 55.1), (110, 55), pitch_deg=degrees)
            touch, depth = fish.press(knife), -WIDTH * math.cos(math.radians(degrees)) - gap
            assert touch.force == pytest.approx((20_000 * max(depth + 0.00005, 0.0), 0, 0), abs=0.3)
        assert touch.force[0] > 10.0
        assert touch.torque[1] == pytest.approx(WIDTH * math.sin(math.radians(degrees)) * touch.force[0], rel=0.01)


class TestSprings:
    @pytest.mark.parametrize("stiffness", [2000.0, 20_000.0])
    def test_the_skeleton_sinks(self, stiffness):
        touch = last(tissue(sink_stiffness=stiffness), (200, 90), (200, 42))
        force = 0.003 * in_series(stiffness, 20_000)
        assert touch.force == pytest.approx((0, 0, force), abs=0.03)
        assert touch.give.fish == pytest.approx((0, 0, -force / stiffness), abs=2e-5)

    def test_it_sinks_half_as_far_where_the_fish_is_half_as_thick(self):
        tapered = fish_from_mm((0, 80, 45, 120, 10), (100, 40, 25, 60, 10), (400, 40, 25, 60, 10))
        touch = last(tissue(tapered, sink_stiffness=2000.0), (200, 50), (200, 22))
        assert touch.force[2] == pytest.approx(0.003 * in_series(4000, 20_000), abs=0.03)

    @pytest.mark.parametrize("from_heel", [0.065, 0.13, 0.195])
    def test_the_blade_bends_on_its_flat_with_the_cube_of_its_length(self, from_heel):
        fish, stiffness = tissue(blade_stiffness=3000.0), 3000.0 * (0.13 / from_heel) ** 3
        touch = last(fish, (200, 50), (200, 42), pitch_deg=0, across=EDGE / 2 - from_heel)
        bend = touch.give.bend[2]
        # The flat lies on the bone with the edge and with one more point.
        assert touch.force[2] == pytest.approx(0.003 * in_series(stiffness, 2 * 20_000), abs=0.05)
        assert bend == pytest.approx(touch.force[2] / stiffness)

    def test_it_does_not_bend_against_its_edge(self):
        touch = last(tissue(blade_stiffness=1000.0), (200, 90), (200, 44))
        assert (touch.force[2], *touch.give.bend) == pytest.approx((20.0, 0, 0, 0), abs=0.03)

    @pytest.mark.parametrize("yaw_deg", [0.0, 5.0])
    def test_the_hold_gives_the_way_that_it_is_pushed_and_comes_back(self, yaw_deg):
        fish = tissue(dataclasses.replace(FISH, yaw=math.radians(yaw_deg)), **FLESH, hold_stiffness=4000.0)
        touch = last(fish, (250, 90), (250, 60), (220, 60, 30))
        assert math.hypot(*touch.force) > 20.0
        assert touch.give.fish == pytest.approx(-np.array(touch.force) / 4000.0, abs=1e-5)
        assert last(fish, (220, 60, 30), (220, 120, 30)).give == Give()

    def test_the_hold_is_in_series_with_the_skull(self):
        force = last(tissue(hold_stiffness=4000.0), (150, 60), (95, 60)).force
        assert force == pytest.approx((0.00505 * in_series(4000, 20_000), 0, 0), abs=0.1)

    @pytest.mark.parametrize("pitch_deg", [20, 45, 70, 135])
    def test_all_of_them_act_in_series_on_a_pitched_blade(self, pitch_deg):
        fish = tissue(sink_stiffness=5000.0, blade_stiffness=2000.0, hold_stiffness=3000.0)
        touch = last(fish, (200, 50), (200, 42), pitch_deg=pitch_deg)
        blade = 2000.0 / math.cos(math.radians(pitch_deg)) ** 2
        assert touch.force == pytest.approx((0, 0, 0.003 * in_series(5000, blade, 20_000)), abs=0.03)

    @pytest.mark.parametrize("step_mm", [0.1, 1.0])
    @pytest.mark.parametrize("stiffness", [2000.0, 20_000.0, 1e9])
    @pytest.mark.parametrize("strength", [3.0, 30.0, 80.0])
    def test_the_hold_slips_at_its_strength_and_the_fish_stays_there(self, strength, stiffness, step_mm):
        fish = tissue(hold_stiffness=stiffness, hold_strength=strength)
        pushed = touches(fish, (150, 60), (40, 60), step_mm=step_mm)
        slip = 0.06005 - strength / in_series(stiffness, 20_000)
        assert (pushed[-1].force[0], max(touch.force[0] for touch in pushed)) == pytest.approx(
            [strength] * 2, rel=0.015
        )
        give = last(fish, (40, 60), (150, 60), (150, 120), pitch_deg=0, step_mm=step_mm).give
        assert (*give.fish, give.slip) == pytest.approx((-slip, 0, 0, slip), abs=0.0005)

    def test_a_fish_that_nothing_holds_goes_with_a_slicing_blade(self):
        fish = tissue(**FLESH, hold_stiffness=5000.0, hold_strength=1.0)
        touches(fish, (250, 90), (250, 60))
        touch = last(fish, (250, 60), (250, 60, 40), pitch_deg=90)
        assert touch.force[1] == pytest.approx(-1.0, rel=0.015)
        assert touch.give.fish[1] > 0.02


class TestTorque:
    @pytest.mark.parametrize("pointing", [1.0, -1.0])
    def test_it_is_that_of_the_force_at_the_middle_of_the_fish(self, pointing):
        fish = tissue(dataclasses.replace(FISH, across=0.012), **FLESH)
        touch = last(fish, (200, 90), (200, 50), (180, 44.8, 20), pointing=pointing)
        assert (touch.contact, np.abs(touch.force).min() > 5.0) == (Contact.BONE, True)
        lever = 0.012 - 0.02 - pointing * EDGE / 2
        assert touch.torque == pytest.approx(np.cross((0, lever, 0), touch.force), abs=0.01)

    def test_an_edge_that_reaches_half_way_bears_it_on_the_middle_of_that_half(self):
        touch = last(tissue(**FLESH), (410, 60), (370, 60), across=-EDGE / 2)
        assert touch.torque == pytest.approx(np.cross((0, -chord(60) / 4000, 0), touch.force), abs=0.002)


class TestSteps:
    @pytest.mark.parametrize("bone", [10_000.0, 60_000.0])
    @pytest.mark.parametrize("springs", [SOFTEST, STIFFEST, {}], ids=["softest", "stiffest", "rigid"])
    def test_nothing_rings_when_the_blade_lands_on_bone_and_stops(self, springs, bone):
        fish = tissue(**FLESH | {"flesh_toughness": 100.0}, **springs, bone_stiffness=bone, bone_friction=0.25)
        touches(fish, (200, 90), (200, 60), step_mm=0.8)
        landing = list(poses((200, 60), (200, 34), step_mm=0.8))
        up = np.array([fish.press(knife).force[2] for knife in landing + 50 * landing[-1:]])
        assert up[-1] > 0.12 * chord(45) + 5.0
        assert np.diff(up).min() > -0.05
        assert np.ptp(up[-50:]) < 0.05

    @pytest.mark.parametrize("bone", [10_000.0, 60_000.0])
    @pytest.mark.parametrize("springs", [SOFTEST, STIFFEST], ids=["softest", "stiffest"])
    def test_nor_while_it_slices_along_the_backbone(self, springs, bone):
        fish = tissue(**FLESH, **springs, bone_stiffness=bone, bone_friction=0.25)
        touches(fish, (150, 90), (150, 44, -60), pitch_deg=90)
        ride = forces(fish, (150, 44, -60), (190, 44, 60), pitch_deg=170, step_mm=1.0)[60:]
        assert np.abs(np.diff(ride, 2, axis=0)).max() < 0.1

    @pytest.mark.parametrize("springs", [SOFTEST, STIFFEST], ids=["softest", "stiffest"])
    def test_halving_the_step_changes_little(self, springs):
        down = [(150, 85 - 7 * stroke, 40 * (-1) ** stroke) for stroke in range(7)]
        along = [(150 + 20 * stroke, 43, 40 * (-1) ** stroke) for stroke in range(7)]
        knives = [*poses(*down, pitch_deg=90, step_mm=1.0), *poses(*along, pitch_deg=170, step_mm=1.0)]
        results = []
        for substeps in (1, 2):
            fish = tissue(
                **FLESH, **springs, skin_strength=20.0, flesh_give=0.002, bone_friction=0.15, substeps=substeps
            )
            results.append([(*touch.force, *touch.give.fish) for touch in map(fish.press, knives)])
        whole, halved = np.array(results)
        assert np.abs(whole - halved)[:, :3].mean() < 0.1
        assert np.abs(whole - halved)[:, 3:].max() < 0.0005
        assert np.abs(whole[:, :3]).max(axis=0) == pytest.approx(np.abs(halved[:, :3]).max(axis=0), rel=0.05)


@pytest.mark.parametrize(
    ("name", "low", "high", "scale"),
    [
        ("flesh_toughness", 100, 1200, np.log),
        ("flesh_friction", 10, 50, np.array),
        ("flat_resistance", 200, 800, np.array),
        ("skin_strength", 2, 40, np.array),
        ("skin_dent", 0.002, 0.008, np.array),
        ("small_bone_strength", 0, 6, np.array),
        ("small_bone_bend", 0.0007, 0.002, np.array),
        ("bone_stiffness", 10_000, 60_000, np.array),
        ("sink_stiffness", 2000, 20_000, np.log),
        ("blade_stiffness", 1000, 10_000, np.log),
        ("hold_stiffness", 2000, 20_000, np.log),
        ("hold_strength", 30, 80, np.array),
    ],
)
def test_the_draws_fill_the_envelope_evenly(name, low, high, scale):
    values = scale([getattr(Qualities.drawn(random.Random(seed)), name) for seed in range(1000)])
    shares = (values - scale(low)) / (scale(high) - scale(low))
    assert 0.0 <= shares.min() < 0.01 and 0.99 < shares.max() <= 1.0
    assert np.quantile(shares, [0.25, 0.5, 0.75]) == pytest.approx([0.25, 0.5, 0.75], abs=0.07)
