"""What the planner says of a blend that is not made as asked."""

import numpy as np
import pytest
from planner_rig import BENT, Rig

from puma560_kinematics import Puma560
from puma560_planner import Box, JointMove, Line

TIP = Puma560.load("kang").fk(BENT)[:3, 3]
X, Y, Z = 0.1 * np.eye(3)
POST = Box(TIP + 0.75 * Y - 0.25 * X - Z, TIP + 0.95 * Y - 0.05 * X + 0.01 * Z)


@pytest.mark.parametrize(
    ("after", "settings", "reason"),
    [
        (Line(TIP), {}, "doubles back"),
        (Line(TIP + Y - X, independent=True), {}, "independent"),
        (Line(TIP + Y - X), {"keep_out": [POST]}, "the tip would enter keep-out box 0"),
    ],
)
def test_a_blend_that_became_a_stop_has_its_place_and_reason(after, settings, reason):
    rig, moves = Rig(**settings), [Line(TIP + Y, blend=0.05), after]
    played = rig.run(*moves)
    assert played.speeds[np.linalg.norm(played.tips - TIP - Y, axis=1).argmin()] < 0.01
    (note,) = rig.planner.status.notes
    assert (note.index, note.kind) == (0, "blend_stopped")
    assert reason in note.detail and "({:.3f}, {:.3f}, {:.3f})".format(*TIP + Y) in note.detail


def test_a_blend_that_was_cut_says_to_what_until_the_next_goal():
    rig = Rig()
    rig.run(Line(TIP + Y, blend=0.05), Line(TIP + Y + 0.1 * X))
    assert "cut to 5 mm, half of the next move" in str(*rig.planner.status.notes)
    rig.run(JointMove(BENT))
    assert not rig.planner.status.notes


def test_blends_that_are_made_or_not_needed_and_plain_stops_get_no_note():
    moves = [Line(TIP + Y, blend=0.5), Line(TIP + 2 * Y, blend=0.03), Line(TIP + 2 * Y + X), JointMove(BENT, blend=0.1)]
    rig = Rig()
    rig.run(*moves)
    assert not rig.planner.status.notes
