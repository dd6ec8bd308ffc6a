import numpy as np
import pytest
from hw_lockstep import MODEL

from puma560_common import InputError
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED, load_calibration

TEXT = SIMULATED.read_text().replace("hal_file: simulated.hal", "")


def _load(tmp_path, old="", new="", encoding="utf-8"):
    assert old in TEXT
    path = tmp_path / "arm.yaml"
    path.write_text(TEXT.replace(old, new, 1), encoding=encoding)
    return load_calibration(str(path), MODEL)


def test_counts_become_angles_by_the_published_scales_and_coupling(tmp_path):
    calibration = _load(tmp_path, "zero_counts: 0", "zero_counts: 500", encoding="utf-16")
    m4, m5, m6 = -82.663e-6 * 4000, -87.376e-6 * 5000, -81.885e-6 * 6000
    expected = [100.35e-6 * 500, -73.156e-6 * 2000, 117e-6 * 3000]
    expected += [m4, m5 - 0.0139037 * m4, m6 + 0.0130401 * m4 - 0.180556 * m5]
    assert calibration.to_angles([1000, 2000, 3000, 4000, 5000, 6000]) == pytest.approx(expected)
    assert calibration.to_counts(expected) == pytest.approx([1000, 2000, 3000, 4000, 5000, 6000])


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
