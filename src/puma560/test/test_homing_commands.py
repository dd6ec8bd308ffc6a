"""From a power-up to a referenced arm, by the commands and the ROS names of the owner's checklist."""

import contextlib
import shutil
import signal
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy")

from control_msgs.msg import JointJog
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from puma560_bringup.testing import patient_parameters
from puma560_client import Arm
from puma560_common import Refused
from puma560_common.ros.node import LATCHED
from puma560_common.ros.testing import Probe, private_domain
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED
from puma560_hw_interface.backends.linuxcnc.session import hal_session
from puma560_hw_interface.backends.linuxcnc.testing import require_linuxcnc
from puma560_interfaces.msg import HardwareStatus
from puma560_planner import JointMove
from puma560_planner.client import PlannerClient

pytestmark = [pytest.mark.ros, pytest.mark.hal]

PUMA560 = [sys.executable, "-m", "puma560"]
ARM = ["--model", "paul", "--calibration", "arm.yaml"]


def run(*arguments):
    result = subprocess.run([*PUMA560, *arguments], capture_output=True, text=True, timeout=180)
    return result.returncode, result.stdout + result.stderr


@contextlib.contextmanager
def stack():
    command = [*PUMA560, "up", "--no-viewer", "--hardware", "linuxcnc", "--params-file", patient_parameters(), *ARM]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as up:
        try:
            assert up.stdout.readline().startswith("The arm is not referenced")
            yield up
        finally:
            up.send_signal(signal.SIGINT)
    assert up.returncode == 0


def true_angles():
    read = [subprocess.check_output(["halcmd", "getp", f"rehearsal.j{joint}.true-deg"]) for joint in range(1, 7)]
    return np.radians([float(text) for text in read])


def check_that_a_reservation_bars_homing(probe):
    def is_barred():
        """Without a table this way of homing is always refused, so it shows what the controller has heard."""
        return probe.call(Trigger, "hardware/home").message == "the arm is reserved by a job"

    job = PlannerClient(probe.node, "a job", 60.0)
    probe.wait_for(lambda: job.connected, "the planner")
    job.reserve()
    probe.wait_for(is_barred, "the controller to hear of the reservation")
    answer = probe.call(Trigger, "hardware/home_at_marks")
    assert (answer.success, answer.message) == (False, "the arm is reserved by a job")
    job.release()
    probe.wait_for(lambda: not is_barred(), "the reservation to end")


def test_marks_then_a_recorded_table_then_homing_by_the_potentiometers(tmp_path, monkeypatch):
    require_linuxcnc()
    folder = shutil.copytree(SIMULATED.parent, tmp_path / "my arm")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("PUMA560_POWER_UP", "marks")
    calibration = folder / "arm.yaml"
    calibration.write_text(calibration.read_text().replace("speed_scale: 0.05", "speed_scale: 0.5"))
    record = ["calibrate", "homing", *ARM, "--sweep", "14", "--out", "homing.yaml"]
    with private_domain(), hal_session(folder / "rehearsal.hal"), Probe() as probe:
        with stack() as up, Arm() as arm:
            status, text = run(*record)
            assert (status, "not referenced" in text, (folder / "homing.yaml").exists()) == (1, True, False)
            with pytest.raises(Refused, match="not referenced"):
                arm.move(JointMove([0.1, 0, 0, 0, 0, 0]))
            check_that_a_reservation_bars_homing(probe)
            assert run("home", "--marks")[0] == 0
            assert up.stdout.readline().startswith("The arm is referenced")
            missed_marks = arm.joints - true_angles()
            status, text = run(*record)
            assert status == 0, text
        calibration.write_text(calibration.read_text().replace("# table:", "table:"))
        with stack():
            statuses = probe.collect(HardwareStatus, "hardware/status", LATCHED)
            states = probe.collect(JointState, "joint_states", 10)
            jogs = probe.node.create_publisher(JointJog, "hardware/joint_jog", 1)
            jog = JointJog(joint_names=["joint_5"], velocities=[0.1])
            probe.wait_for(lambda: jogs.publish(jog) or (states and states[-1].position[4] > 0.02), "the jog")
            jogs.publish(JointJog())
            probe.wait_for(lambda: abs(states[-1].velocity[4]) < 1e-3, "the jog to end")
            with subprocess.Popen([*PUMA560, "home"], stderr=subprocess.PIPE, text=True) as interrupted:
                probe.wait_for(lambda: "being homed" in statuses[-1].detail, "the homing")
                interrupted.send_signal(signal.SIGINT)
                assert (interrupted.wait(), interrupted.stderr.read()) == (1, "puma560: refused: it was stopped\n")
            status, text = run("home")
            assert status == 0, text
            probe.wait_for(lambda: statuses[-1].ready, "the status")
            with Arm() as arm:
                arm.move(JointMove([0.02, -1.55, 1.55, 0.02, 0.05, 0.02]))
                assert arm.joints - true_angles() == pytest.approx(missed_marks, abs=4e-4)
