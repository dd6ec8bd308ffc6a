"""Against LinuxCNC itself. `halcmd` is the independent witness."""

import contextlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hw_hal import controlling, halcmd, submit, wait_for
from hw_lockstep import through

from puma560_common import InputError, Refused
from puma560_hw_interface.backends.linuxcnc import session
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED
from puma560_hw_interface.backends.linuxcnc.session import hal_is_running, hal_session
from puma560_hw_interface.backends.linuxcnc.testing import hal_is_busy, require_linuxcnc
from puma560_hw_interface.trajectories.goal import GoalOutcome

pytestmark = pytest.mark.hal

MOVER = """
import sys
from hw_hal import controlling, submit
from hw_lockstep import through
with controlling(sys.argv[1]) as servo:
    submit(servo, through([20], [0.7]))
    print(flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def linuxcnc():
    require_linuxcnc()


@pytest.fixture
def hal():
    with hal_session(SIMULATED.with_suffix(".hal")):
        yield


@pytest.fixture
def joining(tmp_path):
    """A calibration that starts no HAL, for an arm whose joint 1 reads 0.1 rad at 0 counts."""
    path = tmp_path / "joining.yaml"
    text = SIMULATED.read_text().replace("hal_file: simulated.hal", "")
    path.write_text(text.replace("zero_counts: 0", "zero_counts: -996.512", 1))
    return path


@contextlib.contextmanager
def moving_in_another_process(calibration):
    command = [sys.executable, "-c", MOVER, str(calibration)]
    with subprocess.Popen(command, cwd=Path(__file__).parent, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        try:
            assert child.stdout.readline()
            wait_for(lambda: float(halcmd("gets", "puma560.j3.feedback")) > 50)
            yield child
        finally:
            child.kill()


def test_the_calibration_stands_between_angles_and_the_hal_s_counts(hal, joining):
    with controlling(joining) as servo:
        assert servo.loop.position == pytest.approx([0.1, 0, 0, 0, 0, 0], abs=1e-6)
        assert float(halcmd("gets", "puma560.j1.feedback")) == pytest.approx(0, abs=1e-3)
        goal = submit(servo, through([0.5], [[0.1, 0.05, 0, 0, 0.1, 0]], [0]))
        wait_for(lambda: goal.outcome)
        assert goal.outcome is GoalOutcome.SUCCEEDED
        counts = [float(halcmd("gets", f"puma560.j{joint}.feedback")) for joint in range(1, 7)]
    # Motor 6 turns so that joint 6 does not.
    assert counts == pytest.approx([0, -0.05 / 72.85e-6, 0, 0, -0.1 / 87.36e-6, -0.0180556 / 163.87e-6], abs=5)
    assert halcmd("gets", "puma560.enabled") == "FALSE"


def test_killing_the_controller_trips_the_watchdog_and_a_new_one_takes_over(hal, joining):
    with moving_in_another_process(joining) as child:
        assert halcmd("gets", "puma560.enabled") == "TRUE"
        with pytest.raises(Refused, match="another controller"), controlling(joining):
            pass
        child.kill()
        wait_for(lambda: halcmd("getp", "watchdog.ok-out") == "FALSE")
    assert halcmd("gets", "puma560.enable") == "TRUE"  # nobody was there to lower it
    assert halcmd("gets", "puma560.enabled") == "FALSE"
    wait_for(lambda: abs(float(halcmd("gets", "j3-speed"))) < 1e-3)
    stopped = float(halcmd("gets", "puma560.j3.feedback"))
    with controlling(joining) as servo:
        goal = submit(servo, through([0.1], [servo.loop.position]))
        wait_for(lambda: goal.outcome)
        assert goal.outcome is GoalOutcome.SUCCEEDED
        assert float(halcmd("gets", "puma560.j3.feedback")) == pytest.approx(stopped, abs=0.1)


def test_the_wired_stop_is_an_emergency_stop_that_cannot_be_reset_while_it_is_open(hal, joining):
    with controlling(joining) as servo:
        goal = submit(servo, through([20], [0.7]))
        halcmd("sets", "puma560.stop-input", "1")
        wait_for(lambda: not servo.loop.powered and max(map(abs, servo.loop.velocity)) < 1e-3)
        assert goal.detail.startswith("emergency_stop")
        with servo as now, pytest.raises(Refused, match="stop circuit"):
            servo.loop.reset(now)
        halcmd("sets", "puma560.stop-input", "0")
        assert halcmd("gets", "puma560.enabled") == "FALSE"
        with servo as now:
            servo.loop.reset(now)
        assert halcmd("gets", "puma560.enabled") == "TRUE"


def test_a_stop_input_that_nothing_writes_to_counts_as_open(tmp_path):
    folder = shutil.copytree(SIMULATED.parent, tmp_path / "arm")
    hal_file = folder / "simulated.hal"
    hal_file.write_text(hal_file.read_text().replace("sets puma560.stop-input false", ""))
    with pytest.raises(Refused, match="not wired"), controlling(folder / "simulated.yaml"):
        pass


@pytest.mark.parametrize("gain", ["0", "-1"], ids=["jammed", "runaway"])
def test_the_hal_trips_on_a_following_error_long_before_a_patient_controller(hal, joining, gain):
    with controlling(joining) as servo:
        halcmd("setp", "motor2.gain", gain)
        goal = submit(servo, through([10], [[0.1, 0.7, 0, 0, 0, 0]]))
        wait_for(lambda: goal.outcome and max(map(abs, servo.loop.velocity)) < 1e-3)
        assert goal.detail.startswith("following_error: the HAL switched the drives off: motor 2")
        assert abs(float(halcmd("gets", "puma560.j2.feedback"))) < 150
        halcmd("setp", "motor2.gain", "1")
        with servo as now:
            servo.loop.reset(now)
        assert halcmd("gets", "puma560.enabled") == "TRUE"


def test_a_released_hal_and_calibration_still_move_the_arm_and_are_warned_of(tmp_path, caplog):
    """The HAL has the signals of release 0.1.0 and no others."""
    names = [f"j{n}.{kind}" for n in range(1, 7) for kind in ("min", "max", "maxv", "maxa")]
    lines = ["loadrt threads name1=servo period1=1000000", "loadrt integ names=clock", "loadrt or2 names=on"]
    lines += ["loadrt lowpass count=6", "addf clock servo", "addf on servo", "setp clock.in 1"]
    lines += ["net puma560.clock clock.out", "net puma560.enable on.in0", "net puma560.enabled on.out"]
    lines += [f"newsig puma560.{name} bit" for name in ("heartbeat", "stop-input")]
    lines += [f"newsig puma560.{name} float" for name in names]
    for n in range(6):
        lines += [f"addf lowpass.{n} servo", f"setp lowpass.{n}.gain 0.5"]
        lines += [f"net puma560.j{n + 1}.command lowpass.{n}.in", f"net puma560.j{n + 1}.feedback lowpass.{n}.out"]
    (tmp_path / "simulated.hal").write_text("\n".join([*lines, "start", ""]))
    with controlling(shutil.copy(SIMULATED, tmp_path)) as servo:
        goal = submit(servo, through([0.3], [0.03], [0]))
        wait_for(lambda: goal.outcome)
        assert goal.outcome is GoalOutcome.SUCCEEDED
    assert "has no homing keys" in caplog.text
    assert "from an earlier release" in caplog.text


def test_a_hal_whose_thread_stops_gives_stale_feedback(hal, joining):
    with controlling(joining) as servo:
        halcmd("stop")
        wait_for(lambda: servo.loop.fault)
        assert servo.loop.fault.name == "stale_feedback"


def test_an_arm_that_reads_out_of_range_is_not_switched_on(hal, joining):
    joining.write_text(joining.read_text().replace("-996.512", "40000"))
    with pytest.raises(Refused, match=r"joint_1 reads -4\.014 rad"), controlling(joining):
        pass
    assert halcmd("gets", "puma560.enabled") == "FALSE"


@pytest.mark.parametrize("first_is_ours", [True, False])
def test_a_second_hal_is_refused_and_the_first_left_running(hal, first_is_ours, monkeypatch):
    if not first_is_ours:  # a HAL started by hand holds no lock of ours
        monkeypatch.setattr(session, "claim", lambda *_: contextlib.nullcontext())
    with pytest.raises(Refused, match="can run only one"), controlling("simulated"):
        pass
    before = float(halcmd("gets", "puma560.clock"))
    wait_for(lambda: float(halcmd("gets", "puma560.clock")) > before)


def test_a_hal_that_we_started_ends_with_us_even_if_we_are_killed():
    with moving_in_another_process("simulated") as child:
        child.kill()
    wait_for(lambda: not hal_is_busy())


def test_joining_needs_a_running_hal(joining):
    with pytest.raises(Refused, match="no LinuxCNC HAL is running"), controlling(joining):
        pass


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ("source servo.hal\nsetp no.such.pin 1\n", InputError, r"simulated.hal:2: .*no.such.pin"),
        ("source servo.hal\n", Refused, "thread is not running"),
        ("loadrt threads\n", Refused, "has no signal puma560.enable"),
    ],
)
def test_a_mistake_in_the_user_s_hal_file_is_named_and_leaves_no_hal(tmp_path, text, error, message):
    folder = shutil.copytree(SIMULATED.parent, tmp_path / "my arm")
    (folder / "simulated.hal").write_text(text)
    with pytest.raises(error, match=message), controlling(folder / "simulated.yaml"):
        pass
    assert not hal_is_running()
