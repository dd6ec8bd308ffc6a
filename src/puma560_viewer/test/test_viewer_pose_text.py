"""The numbers that the page shows of a pose, and those that it takes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("viser")
pytest.importorskip("rclpy")

from puma560_common.errors import InputError
from puma560_viewer.target.pose_text import LABELS, parse_pose, pose_texts


def parse(*texts):
    return parse_pose(dict(zip(LABELS, texts, strict=True)))


@pytest.mark.parametrize("angles", [(10, -20, 170), (180, 0, 0), (30, 90, 70), (-45, -90, 10), (0, 89.999, 120)])
def test_the_numbers_shown_give_the_pose_back_even_with_the_tool_level(angles):
    shown = pose_texts(parse(" +.5", "\N{MINUS SIGN}0.0001", "1.", *map(str, angles)))
    assert list(shown.values())[:3] == ["0.5", "-0.0001", "1"]
    expected = Rotation.from_euler("xyz", angles, degrees=True).as_matrix()
    np.testing.assert_allclose(parse_pose(shown).rotation().as_matrix(), expected, atol=3e-4)


@pytest.mark.parametrize("text", [" ", ".", "0,3", "1 2", "--1", "0.3m", "nan", "inf", "1_0", "٣", "-5.01", "9" * 400])
def test_anything_but_a_plain_number_in_range_is_refused_by_name(text):
    with pytest.raises(InputError, match=r"^y "):
        parse("0", text, "0", "0", "0", "0")
