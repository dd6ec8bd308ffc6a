"""Homing against LinuxCNC itself, on the rehearsal arm. The simulator's own angles are the truth."""

import shutil

import numpy as np
import pytest
from hw_hal import controlling, halcmd, submit, wait_for
from hw_lockstep import through

from puma560_common import Refused
from puma560_description import load_model
from puma560_hw_interface.backends.linuxcnc import rehearsal_card as card
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED
from puma560_hw_interface.backends.linuxcnc.homing_table import HomingTable, Potentiometer
from puma560_hw_interface.backends.linuxcnc.session import hal_session
from puma560_hw_interface.backends.linuxcnc.testing import require_linuxcnc

pytestmark = pytest.mark.hal

PAUL = load_model("paul")


@pytest.fixture
def calibration(tmp_path):
    """arm.yaml, with the table that a perfect recording would give."""
    folder = shutil.copytree(SIMULATED.parent, tmp_path / "arm")
    pots = [
        Potentiometer(
            -70 * turn, turn / 2, np.array([card.potentiometer(motor, n * turn / 2) for n in range(-140, 141)])
        )
        for motor, turn in enumerate(card.COUNTS_PER_TURN)
    ]
    (folder / "homing.yaml").write_text(HomingTable(np.array(card.FIRST_INDEX), pots).as_text())
    text = (folder / "arm.yaml").read_text().replace("# table:", "table:").replace("scale: 0.05", "scale: 0.25")
    (folder / "arm.yaml").write_text(text)
    return folder / "arm.yaml"


@pytest.fixture
def power_up(calibration, monkeypatch):
    require_linuxcnc()

    def start(pose):
        monkeypatch.setenv("PUMA560_POWER_UP", pose)
        return hal_session(calibration.with_name("rehearsal.hal"))

    return start


def truth():
    return [float(halcmd("getp", f"rehearsal.j{joint}.true-deg")) for joint in range(1, 7)]


def reads_true(servo):
    return np.abs(np.subtract(*map(card.to_counts, (np.degrees(servo.loop.position), truth())))).max() <= 1


def begin(servo, at_marks=False, is_clear=lambda start, end: True):
    wait_for(lambda: not servo.loop.moving)
    with servo as now:
        return servo.loop.home(at_marks, is_clear, now)


def home(servo, *arguments, **options):
    homing = begin(servo, *arguments, **options)
    wait_for(lambda: homing.done)
    return homing


def test_the_reference_is_right_to_a_count_and_outlives_the_controller_but_not_the_hal(power_up, calibration):
    with power_up("3"):
        wait_for(lambda: all(0 < float(halcmd("gets", f"puma560.j{joint}.feedback")) < 2**16 for joint in range(1, 7)))
        with controlling(calibration, PAUL) as servo:
            before = truth()
            with pytest.raises(Refused, match="not referenced"):
                submit(servo, through([1], [servo.loop.position]))
            homing = home(servo)
            assert homing.succeeded, homing.message
            assert reads_true(servo)
            assert truth() == pytest.approx(before, abs=0.03)
            with servo as now, pytest.raises(Refused, match="the planner moves it"):
                servo.loop.jog([0.1] * 6, now)
            goal = submit(servo, through([0.3], [np.multiply(servo.loop.position, 0.99)], [0]))
            wait_for(lambda: goal.outcome)
            assert goal.outcome.name == "SUCCEEDED"
        with controlling(calibration, PAUL) as servo:
            assert servo.loop.ready
            assert reads_true(servo)
        edited = calibration.with_name("edited.yaml")
        edited.write_text(calibration.read_text().replace("sign: 1", "sign: -1", 1))
        with controlling(edited, PAUL) as servo:
            assert not servo.loop.referenced
    with power_up("3"), controlling(calibration, PAUL) as servo:
        assert not servo.loop.referenced


def test_whatever_is_in_doubt_is_refused_and_leaves_the_arm_unreferenced(power_up, calibration):
    with power_up("5"), controlling(calibration, PAUL) as servo:
        before = truth()
        assert "no room" in home(servo, is_clear=lambda start, end: False).message
        halcmd("setp", "rehearsal.j4.potentiometer-error", "-30000")
        wait_for(lambda: float(halcmd("gets", "puma560.j4.potentiometer")) < 0)
        assert home(servo).message.startswith("joint_4: its potentiometer reads")
        assert truth() == pytest.approx(before, abs=0.02)
        halcmd("setp", "rehearsal.j4.potentiometer-error", "75")
        wait_for(lambda: float(halcmd("gets", "puma560.j4.potentiometer")) > 0)
        assert home(servo).message.startswith("joint_4: its potentiometer puts it between two indexes")
        halcmd("setp", "rehearsal.j2.index-dead", "1")
        assert home(servo).message.startswith("joint_2: no index pulse")
        homing = begin(servo)
        wait_for(lambda: servo.loop.moving)
        with servo as now:
            servo.loop.emergency_stop(now)
        assert (homing.done, homing.message.startswith("emergency_stop")) == (True, True)
        assert (servo.loop.referenced, halcmd("gets", "puma560.referenced")) == (False, "FALSE")


@pytest.mark.parametrize("pin", ["has_bit", "io_error"])
def test_a_dead_card_takes_the_drives_the_clock_and_the_reference(power_up, calibration, pin):
    calibration.write_text(calibration.read_text().replace("table:", "# table:"))
    with power_up("marks"), controlling(calibration, PAUL) as servo:
        assert home(servo, at_marks=True).succeeded
        assert np.degrees(servo.loop.position) == pytest.approx(card.MARKS_DEG, abs=0.02)
        halcmd("setp", f"rehearsal.{pin}", "1") if pin == "io_error" else halcmd("sets", "card-watchdog", "1")
        wait_for(lambda: not servo.loop.powered and halcmd("gets", "puma560.card-fault") == "TRUE")
        assert (servo.loop.fault.name, servo.loop.referenced) == ("card_fault", False)
        assert [halcmd("gets", f"puma560.{name}") for name in ("enabled", "referenced")] == ["FALSE", "FALSE"]
        assert halcmd("gets", "puma560.clock") == halcmd("gets", "puma560.clock")
        with servo as now, pytest.raises(Refused, match="card_fault"):
            servo.loop.reset(now)


def test_jogs_are_slow_and_end_by_themselves_and_the_index_makes_the_marks_exact(power_up, calibration):
    with power_up("marks"), controlling(calibration, PAUL) as servo:
        before = truth()
        with servo as now:
            with pytest.raises(Refused, match=r"joint_2 would move at 0\.11"):
                servo.loop.jog([0, 0.11, 0, 0, 0, 0], now)
            servo.loop.jog([0, 0, 0, 0, 0.02, 0], now)
        moved = np.degrees([0, 0, 0, 0, 0.02 * 0.2, 0])
        wait_for(lambda: np.abs(np.subtract(truth(), before) - moved).max() < 0.02)
        assert home(servo, at_marks=True).succeeded
        assert reads_true(servo)
