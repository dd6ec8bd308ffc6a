import numpy as np
import pytest
from hw_lockstep import MODEL

from puma560_common import InputError
from puma560_description import load_model
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED, load_calibration

TEXT = SIMULATED.read_text().replace("hal_file: simulated.hal", "")


def _load(tmp_path, old="", new="", encoding="utf-8"):
    assert old in TEXT
    path = tmp_path / "arm.yaml"
    path.write_text(TEXT.replace(old, new, 1), encoding=encoding)
    return load_calibration(str(path), MODEL)


def test_counts_become_angles_by_the_published_scales_and_coupling(tmp_path):
    calibration = _load(tmp_path, "zero_counts: 0", "zero_counts: 500", encoding="utf-16")
    m4, m5, m6 = -82.634e-6 * 4000, -87.36e-6 * 5000, -163.87e-6 * 6000
    expected = [100.35e-6 * 500, -72.847e-6 * 2000, 116.99e-6 * 3000]
    expected += [m4, m5 - 0.0139037 * m4, m6 + 0.0130401 * m4 - 0.180556 * m5]
    assert calibration.to_angles([1000, 2000, 3000, 4000, 5000, 6000]) == pytest.approx(expected)
    assert calibration.to_counts(expected) == pytest.approx([1000, 2000, 3000, 4000, 5000, 6000])


def test_a_motor_turn_is_the_published_angle_of_its_joint():
    calibration = load_calibration(str(SIMULATED.with_name("arm.yaml")), load_model("paul"))
    turns = np.degrees(np.abs(np.diag(calibration.angles_per_count)) * calibration.homing.counts_per_index)
    assert turns == pytest.approx([5.750, 3.339, 6.703, 4.735, 5.005, 4.694], abs=6e-4)
    assert np.array_equal(load_calibration("simulated", MODEL).angles_per_count, calibration.angles_per_count)


def test_no_joint_speeds_within_their_limits_exceed_the_largest_counts(tmp_path):
    calibration = _load(tmp_path)
    corners = np.random.default_rng(0).choice([-1, 1], (200, 6)) * MODEL.max_velocity
    counts = np.abs([calibration.to_counts(corner) for corner in corners])
    assert counts.max(axis=0) == pytest.approx(calibration.largest_counts(MODEL.max_velocity))


def test_the_speed_is_reduced_unless_the_file_says_otherwise(tmp_path):
    assert _load(tmp_path, "speed_scale: 0.25").speed_scale == 0.25


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format_version: 1", "format_version: 2", "newer release"),
        ("# model: corke", "model: corke", r"arm.yaml:5: model: .* 'corke', not 'kang'"),
        ("speed_scale: 0.25", "speed_scale: 25", "outside the range"),
        ("speed_scale", "speedscale", "did you mean 'speed_scale'"),
        ("speed_scale: 0.25", "hal_file: mine.hal", "there is no file"),
        ("sign: 1", "sign: 0", r"joints.joint_1.sign: expected 1 or -1"),
        ("100.35", "0.00010035", r"joints.joint_1.urad_per_count: .* outside the range"),
        (", zero_counts: 0", "", "'zero_counts' is missing"),
        ("[1, 0, 0]", "[0, 0, 0]", "expected 1 on the diagonal"),
        ("-0.180556", "-18.0556", "within ±0.45"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        _load(tmp_path, old, new)


HOMING = (
    "homing: {marks_deg: [0, 90, 90, 0, 0, 0], counts_per_index: [1000, 800, 1000, 1000, 1000, 500], table: t.yaml}"
)
TABLE = "joints:\n" + "".join(
    f"  joint_{n}: {{index: 7, first: -750, step: 500, readings: [40, 30, 20, 1{n}]}}\n" for n in range(1, 7)
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("90, 90", "-90, 90", r"arm.yaml:\d+: homing.marks_deg: .* joint_2 reads -1.571 rad"),
        ("500]", "1000]", r"counts_per_index: .* joint_6 would turn 9.39° between indexes"),
        ("table: t", "table: u", "homing.table: there is no file"),
        ("20, 13", "31, 13", r"t.yaml:4: joints.joint_3.readings: .* number 3 does not"),
        ("30, 20, 12", "12", "expected 4 to 2,000 numbers, not 2"),
        (", readings: [40, 30, 20, 15]", "", "joint_5: the key 'readings' is missing"),
        ("joints:", "format_version: 2\njoints:", "newer release"),
    ],
)
def test_a_mistake_in_the_homing_keys_or_table_is_named_with_its_place(tmp_path, old, new, message):
    (tmp_path / "t.yaml").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=message):
        _load(tmp_path, "speed_scale: 0.25", HOMING.replace(old, new))
