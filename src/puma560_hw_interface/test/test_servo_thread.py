import threading
import time

from hw_lockstep import MODEL

from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.loop.servo_thread import ServoThread


def test_if_the_thread_dies_the_motors_go_off_and_the_cause_is_kept():
    loop = ControlLoop(MODEL, create_hardware("mock", MODEL))
    loop.configure()
    loop.activate(time.monotonic())
    servo, times, failing = ServoThread(loop, time.monotonic), [], threading.Event()

    def after_cycle(now):
        times.append(now)
        if len(times) == 5:
            failing.set()
            raise RuntimeError("cannot publish")

    servo.start(after_cycle)
    assert failing.wait(30)
    servo.stop()
    assert str(servo.failure) == "cannot publish"
    assert not loop.hardware.powered
    assert len(times) == 5
