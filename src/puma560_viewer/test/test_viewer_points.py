"""The table of points, as `puma560 calibrate` reads it."""

import pytest

from puma560_common import InputError
from puma560_viewer.calibration.points import Point, as_csv, parse_measurement

Q = (0.1234567890123456, -1e-17, 3.0, -2.5, 1 / 3, 0.0)
JOINTS = ("q1", "q2", "q3", "q4", "q5", "q6")


@pytest.fixture
def read(tmp_path):
    read_points = pytest.importorskip("puma560.calibration.points").read_points

    def read(points, *columns):
        (tmp_path / "points.csv").write_text(as_csv(points))
        return read_points(str(tmp_path / "points.csv"), columns).values.tolist()

    return read


def test_the_angles_come_back_exactly_whether_or_not_points_are_measured(read):
    assert read([Point(Q)], *JOINTS) == [list(Q)]
    assert read([Point(Q), Point(Q, (1.0, 2.0, 3.0))], *JOINTS) == [list(Q)] * 2


def test_the_arms_table_needs_every_measurement(read):
    measured = Point(Q, (412.5, -150.0, 30.25))
    assert read([measured], *JOINTS, *"xyz") == [pytest.approx([*Q, 0.4125, -0.15, 0.03025])]
    with pytest.raises(InputError, match=r"csv:4: x_mm is empty"):
        read([measured, Point(Q)], *JOINTS, *"xyz")


@pytest.mark.parametrize("text", ["1.5 -2 3", " 1.5, −2, +3. ", "1.5;-2; 3", "1.5\t-2\t3"])
def test_a_measurement_may_be_pasted(text):
    assert parse_measurement(text) == (1.5, -2.0, 3.0)


@pytest.mark.parametrize("text", ["", "1 2", "1 2 3 4", "1,5 2", "1,5 2,5 3,5", "nan 1 2", "=1+1 2 3", "1 2 99999"])
def test_anything_but_three_plain_numbers_is_refused(text):
    with pytest.raises(InputError, match="three numbers"):
        parse_measurement(text)
