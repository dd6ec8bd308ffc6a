"""A control loop in real time over LinuxCNC's HAL. `halcmd` is the independent witness."""

import contextlib
import subprocess
import time

from hw_lockstep import MODEL, make_goal

from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.loop.servo_thread import ServoThread
from puma560_hw_interface.testing import PATIENT


def halcmd(*words):
    return subprocess.run(["halcmd", *words], capture_output=True, text=True, check=True, timeout=30).stdout.strip()


def wait_for(condition):
    deadline = time.monotonic() + 30.0
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)


@contextlib.contextmanager
def controlling(calibration, model=MODEL):
    hardware = create_hardware("linuxcnc", model, calibration=str(calibration))
    servo = ServoThread(ControlLoop(model, hardware, **PATIENT), time.monotonic)
    try:
        servo.loop.configure()
        servo.loop.activate(time.monotonic())
        servo.start(lambda now: None)
        yield servo
    finally:
        servo.stop()
        servo.loop.cleanup()


def submit(servo, trajectory):
    goal = make_goal()
    with servo as trajectory.stamp:
        servo.loop.submit(trajectory, trajectory.stamp, goal)
    return goal
