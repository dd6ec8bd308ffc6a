"""The score of cuts whose volumes are known in closed form."""

import dataclasses
import math

import pytest
from blade_strokes import EDGE, WIDTH, traced
from fish_samples import WHOLE_FISH_MM, fish_from_mm
from tissue_samples import FISH, tissue

from fishcut_task.results.pieces import carve, perfect_yield
from fishcut_task.results.sweep import Sweep, broadside_share

LOG = fish_from_mm((0, 80, 45, 120, 10), (400, 80, 45, 120, 10))  # an elliptic cylinder


def area_above(height):
    """Of LOG's section, in mm²."""
    level = height / 40 - 1
    return 60 * 40 * (math.acos(level) - level * math.sqrt(1 - level**2))


def carved(*corners, fish=LOG, **options):
    return carve(Sweep.of(traced(*corners, **options), fish, EDGE))


def into_bone(trace, fish):
    """In mm."""
    return 1000 * Sweep.of(trace, fish, EDGE).bone_penetration(trace.facing, WIDTH)


@pytest.mark.parametrize("height", [45.0, 45.3, 47.1, 60.0])
def test_a_flat_cut_and_a_cut_down_to_it_free_the_volume_between_them(height):
    carving = carved((420, height), (100, height), (100, 100))
    (piece,) = carving.pieces
    assert (1e9 * piece.volume, 1e3 * piece.length) == pytest.approx((300 * area_above(height), 300), rel=0.005)
    assert carving.flesh_yield == pytest.approx(0.75 * area_above(height) / area_above(45), rel=0.005)
    side = area_above(40) - math.pi * 5 * 5 / 2
    assert carving.share_of_side == pytest.approx(0.75 * area_above(height) / side, rel=0.01)


@pytest.mark.parametrize(
    ("corners", "options"),
    [
        ([(420, 45), (100, 45)], {}),
        ([(100, 100), (100, 47), (100, 100), (420, 100), (420, 45), (90, 45)], {}),
        ([(420, 45), (100, 45), (100, 100)], {"across": -0.08}),
    ],
    ids=["no cut behind the head", "the two cuts do not meet", "the edge does not span the fish"],
)
def test_nothing_is_free_while_anything_holds_it(corners, options):
    carving = carved(*corners, **options)
    assert (carving.pieces, carving.flesh_yield) == ([], 0.0)


def test_a_slit_down_to_the_cut_splits_the_piece_and_a_shallow_one_does_not():
    slits = [(200, 100), (200, 45), (200, 100), (300, 100), (300, 60), (300, 100), (420, 100)]
    pieces = carved(*slits, (420, 45), (100, 45), (100, 100)).pieces
    assert [1e3 * piece.length for piece in pieces] == pytest.approx([100, 200], abs=1.1)


def test_bone_that_is_cut_away_is_no_extra_yield():
    assert carved((420, 42), (-20, 42)).flesh_yield == pytest.approx(1.0, abs=0.003)


def test_the_perfect_cut_agrees_with_a_traced_one():
    fish = fish_from_mm(*WHOLE_FISH_MM)
    carving = carved((300, 5), *WHOLE_FISH_MM[:3:-1, [0, 2]], (79, 100), fish=fish)
    assert carving.flesh_yield == pytest.approx(perfect_yield(fish), abs=0.007)
    assert 0.95 < carving.flesh_yield < 0.99


@pytest.mark.parametrize(
    ("end", "yaw_deg", "depth_mm"),
    [((200, 44.3), 0, 0.7), ((99.5, 50), 0, 0.5), ((102, 45.5), 0, 0.0), ((102, 45.5), 5, 1.4)],
    ids=["backbone", "wall, along its normal", "short of the wall", "the corner of a turned wall"],
)
def test_the_depth_into_bone(end, yaw_deg, depth_mm):
    rows = (
        (0, 80, 78, 120, 80),
        (100, 80, 78, 120, 80),
        (100.01, 80, 45, 120, 10),
        (200, 80, 45, 120, 10),
        (201, 80, 45, 120, 10),
    )
    fish = dataclasses.replace(fish_from_mm(*rows), yaw=math.radians(yaw_deg))
    assert into_bone(traced((220, 60), (200, end[1] + 1e-3), end), fish) == pytest.approx(depth_mm, abs=0.2)


def test_the_blades_back_counts_too():
    assert into_bone(traced((111, 60), (150, 60)), FISH) == pytest.approx(1000 * WIDTH - 11 - 0.7, abs=0.1)


@pytest.mark.parametrize("springs", [{"sink_stiffness": 2000.0}, {"blade_stiffness": 2000.0}], ids=["sinks", "bends"])
def test_what_gives_way_is_not_depth_into_bone(springs):
    trace = traced((200, 60), (200, 40), pitch_deg=10, tissue=tissue(**springs))
    assert into_bone(trace, FISH) == pytest.approx(5 * 2000 / (2000 + 20_000), abs=0.03)


@pytest.mark.parametrize("yaw_deg", [0, 4])
def test_a_fish_that_has_slipped_is_scored_where_it_lies(yaw_deg):
    fish = dataclasses.replace(FISH, yaw=math.radians(yaw_deg))
    pushed_by_the_skull = (420, 50), (70, 50), (90, 50), (90, 120)
    trace = traced(*pushed_by_the_skull, pitch_deg=0, tissue=tissue(fish, hold_stiffness=5000.0, hold_strength=10.0))
    (piece,) = carve(Sweep.of(trace, fish, EDGE)).pieces
    slip = 1000 * trace.slip[-1]
    assert slip == pytest.approx(30 - 10 / 5 - 10 / 20 + 40 * math.tan(fish.yaw), abs=0.5)
    assert 1e9 * piece.volume == pytest.approx((400 - 90 - slip) * area_above(50), rel=0.005)
    assert into_bone(trace, fish) == pytest.approx(10 / 20, abs=0.05)


@pytest.mark.parametrize(("pitch_deg", "share"), [(0, 0.25), (20, 0.25), (45, 1.0), (180, 0.25)])
def test_travel_counts_as_broadside_from_25_degrees_off_the_blades_plane(pitch_deg, share):
    trace = traced((300, 100), (300, 50), (210, 50), pitch_deg=pitch_deg)
    assert broadside_share(trace, Sweep.of(trace, LOG, EDGE).in_flesh()) == pytest.approx(share, abs=0.02)
