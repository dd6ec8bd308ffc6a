import numpy as np
import pytest
from fish_samples import fish_from_mm

from fishcut_task.board import BoardPoint
from fishcut_task.recipe import load_recipe
from fishcut_task.results.slit_score import bone_penetration, flesh_yield
from fishcut_task.results.trace import Sample, Trace
from fishcut_task.state import Contact

FISH = fish_from_mm((0, 100, 50), (500, 100, 50))


def straight_cut(start_mm, end_mm, phase="horizontal_cut", across=0.0):
    points = np.linspace(start_mm, end_mm, 200) / 1000
    tips = [BoardPoint(along, across, height) for along, height in points]
    return Trace.of([Sample(0.0, (0.0,) * 6, (0, 0, 0), tip, Contact.FLESH, phase, 0.0) for tip in tips])


@pytest.mark.parametrize(
    ("start", "end", "expected_yield", "penetration_mm"),
    [
        ((380, 55), (60, 55), 0.9, 0.0),
        ((380, 50), (60, 100), 0.5, 0.0),
        ((380, 47), (60, 47), 1.0, 3.0),  # bone cut away is no extra flesh
        ((380, 120), (60, 120), 0.0, 0.0),
        ((380, 50), (300, 50), 0.25, 0.0),  # stopped a quarter of the way
    ],
)
def test_scores_of_cuts_whose_areas_are_known(start, end, expected_yield, penetration_mm):
    trace = straight_cut(start, end)
    assert flesh_yield(trace, FISH, load_recipe("fillet")) == pytest.approx(expected_yield, abs=1e-3)
    assert 1000 * bone_penetration(trace, FISH) == pytest.approx(penetration_mm)


def test_every_phase_counts_for_penetration_but_only_the_cut_for_yield():
    trace = straight_cut((380, 48), (60, 48), phase="travel")
    assert flesh_yield(trace, FISH, load_recipe("fillet")) == 0.0
    assert bone_penetration(trace, FISH) == pytest.approx(0.002)


def test_a_knife_beside_the_board_is_not_in_the_bone():
    assert bone_penetration(straight_cut((380, 0), (60, 0), across=0.5), FISH) == 0.0
