"""Power-ups of the rehearsal arm under LinuxCNC: `./puma560 exec python benchmarks/homing.py`.

The table is recorded first, after homing at the marks. Each power-up is then a new HAL, at a pose of its own. In every
sixth, one potentiometer is stuck, or is off by up to 0.7 of a motor turn. Exits 1 if any is homed wrongly.
"""

import argparse
import collections
import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from puma560_collision import CollisionChecker
from puma560_common import Trajectory
from puma560_description import load_model
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.backends.linuxcnc import rehearsal_card
from puma560_hw_interface.backends.linuxcnc.calibration import SIMULATED, load_calibration
from puma560_hw_interface.backends.linuxcnc.homing.recording import recording, sweep_ends
from puma560_hw_interface.backends.linuxcnc.pins import import_hal
from puma560_hw_interface.loop.servo_thread import ServoThread

MODEL = load_model("paul")
CHECKER = CollisionChecker(MODEL)
SWEEP_SPEED = 0.5  # rad/s


@contextlib.contextmanager
def powered_up(calibration, pose):
    os.environ["PUMA560_POWER_UP"] = pose
    hardware = create_hardware("linuxcnc", MODEL, calibration=str(calibration))
    servo = ServoThread(ControlLoop(MODEL, hardware, following_lag=0.5, feedback_timeout=1.0), time.monotonic)
    try:
        servo.loop.configure()
        servo.loop.activate(time.monotonic())
        servo.start(lambda now: None, priority=50)
        yield servo
    finally:
        servo.stop()
        servo.loop.cleanup()


def home(servo, at_marks):
    with servo as now:
        homing = servo.loop.home(at_marks, CHECKER.is_clear, now)
    while not homing.done:
        time.sleep(0.01)
    return homing


def error_in_counts(servo):
    """What the controller reads less the simulator's truth, for each motor."""
    errors = []
    for _ in range(5):  # the two are not read at the same instant
        true = [import_hal().get_value(f"rehearsal.j{joint}.true-deg") for joint in range(1, 7)]
        errors.append(np.subtract(*map(rehearsal_card.to_counts, (np.degrees(servo.loop.position), true))))
        time.sleep(0.01)
    return np.median(errors, axis=0)


def record_table(path):
    """Returns by how much the marks were missed. That is part of the zeros from then on."""
    calibration = load_calibration(str(path), MODEL)
    with powered_up(path, "marks") as servo:
        assert home(servo, True).succeeded
        zero_error, start = error_in_counts(servo), np.array(servo.loop.position)
        with recording(calibration) as recorder:
            for motor in range(6):
                ends = sweep_ends(MODEL, calibration, start, motor, 7.0)
                ends = [start + min(CHECKER.clear_share(start, end) - 0.01, 1.0) * (end - start) for end in ends]
                for target in (*ends, start):
                    with servo as now:
                        seconds = np.abs(target - servo.loop.command).max() / SWEEP_SPEED
                        servo.loop.submit(Trajectory(now, np.array([seconds]), target[None]), now)
                    while servo.loop.moving:
                        recorder.sample(motor)
                        time.sleep(0.003)
            path.with_name("homing.yaml").write_text(recorder.table(True).as_text())
    path.write_text(path.read_text().replace("# table:", "table:"))
    return zero_error


def break_a_potentiometer(random):
    joint, turns = random.integers(1, 7), random.uniform(-0.7, 0.7)
    is_stuck = random.random() < 0.3
    pin, value = ("stuck", 1) if is_stuck else ("error", turns * rehearsal_card.POT_PER_TURN)
    subprocess.run(["halcmd", "setp", f"rehearsal.j{joint}.potentiometer-{pin}", str(value)], check=True)
    return "one stuck" if is_stuck else "one off"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=240, help="power-ups, of about 5 s each")
    count, tally, worst = parser.parse_args().count, collections.Counter(), 0.0
    with tempfile.TemporaryDirectory() as scratch:
        path = shutil.copytree(SIMULATED.parent, Path(scratch, "arm")) / "arm.yaml"
        path.write_text(path.read_text().replace("speed_scale: 0.05", "speed_scale: 0.5\nhal_file: rehearsal.hal"))
        zero_error = record_table(path)
        for seed in range(count):
            with powered_up(path, str(seed)) as servo:
                kind = break_a_potentiometer(np.random.default_rng(seed)) if seed % 6 == 5 else "sound"
                if (homing := home(servo, False)).succeeded:
                    error = np.abs(error_in_counts(servo) - zero_error).max()
                    outcome, worst = "right" if error <= 1.0 else "WRONG", max(worst, error)
                else:
                    outcome = "refused: " + re.match(r"(joint_\d: )?([a-z ]*)", homing.message)[2].strip()
            print(seed, kind, outcome, homing.message, file=sys.stderr)
            tally[kind, outcome] += 1
    print("| Potentiometers | Outcome | Power-ups |\n|---|---|---|")
    for (kind, outcome), runs in sorted(tally.items()):
        print(f"| {kind} | {outcome} | {runs} |")
    print(f"\nThe largest error was {worst:g} counts.")
    return int(worst > 1.0)


if __name__ == "__main__":
    sys.exit(main())
