"""`puma560 calibrate homing`: sweep the running arm, and write the table that homing goes by."""

from __future__ import annotations

import argparse
import math
import time

import numpy as np
from tqdm import tqdm

from puma560.calibration.summary import Summary, listed
from puma560_client import Arm
from puma560_common import Refused
from puma560_common.inputs.arguments import number
from puma560_common.trajectory import FloatArray
from puma560_description import JOINT_NAMES, load_model
from puma560_hw_interface.backends.linuxcnc.calibration import Calibration, load_calibration
from puma560_hw_interface.backends.linuxcnc.homing.recording import Recorder, recording, sweep_ends
from puma560_hw_interface.backends.linuxcnc.homing_table import HomingTable
from puma560_planner import JointMove

_LEAST_SWEEP = 10.0  # degrees; two indexes of every motor
_SPEED = 0.5  # rad/s
_SAMPLE_PERIOD = 0.003  # s
_SHARES = np.linspace(1.0, 0.02, 50)  # of the way to an end that are tried, if something is in it


def homing(args: argparse.Namespace) -> tuple[str, Summary]:
    reach = math.radians(number(args.sweep, "--sweep", _LEAST_SWEEP, 720.0))
    model = load_model(args.model)
    calibration = load_calibration(args.calibration, model)
    with recording(calibration) as recorder, Arm(args.namespace) as arm:
        start = arm.joints
        for motor in tqdm(range(len(JOINT_NAMES)), unit=" joints", disable=None, leave=False):
            ends = [_as_far_as_allowed(arm, start, end) for end in sweep_ends(model, calibration, start, motor, reach)]
            for target in (*ends, start):
                _record(arm, target, recorder, motor)
            recorder.index(motor)  # a refusal need not wait for the other joints
            if args.potentiometers:
                recorder.potentiometer(motor)
    table = recorder.table(args.potentiometers)
    return table.as_text(), _summary(table, calibration)


def _as_far_as_allowed(arm: Arm, start: FloatArray, end: FloatArray) -> FloatArray:
    for share in _SHARES:
        try:
            arm.check(JointMove(target := start + share * (end - start)))
            return target
        except Refused as refusal:
            last = refusal
    raise last


def _record(arm: Arm, target: FloatArray, recorder: Recorder, motor: int) -> None:
    motion = arm.start(JointMove(target, speed=_SPEED))
    while not motion.done:
        recorder.sample(motor)
        time.sleep(_SAMPLE_PERIOD)
    motion.wait()


def _summary(table: HomingTable, calibration: Calibration) -> Summary:
    assert calibration.homing
    summary = {"Indexes": f"at {listed(table.indexes, 1, 0)} counts, all a whole number of turns apart"}
    scales = np.degrees(np.diag(calibration.angles_per_count))
    for joint, pot in enumerate(table.potentiometers):
        low, high = sorted((np.array([pot.first, pot.last]) - calibration.zero_counts[joint]) * scales[joint])
        turns = np.arange(len(pot.readings)) * pot.step / calibration.homing.counts_per_index[joint]
        slope, level = np.polyfit(turns, pot.readings, 1)
        bent = np.abs((pot.readings - level) / slope - turns).max()
        summary[JOINT_NAMES[joint]] = (
            f"{low:.0f}° to {high:.0f}°, {abs(slope):.4g} units a turn, up to {bent:.2f} turns from a straight line"
        )
    return summary
