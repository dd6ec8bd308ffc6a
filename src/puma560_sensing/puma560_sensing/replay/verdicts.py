"""Runs the sensing over a recording, and keeps what it made of each moment."""

from __future__ import annotations

import dataclasses
import itertools
import math
from typing import NamedTuple, Protocol

import numpy as np

from puma560_common.geometry import ZERO, Vector, placement_of
from puma560_kinematics import Puma560
from puma560_sensing.conditioner import Conditioner
from puma560_sensing.frames import Frames
from puma560_sensing.health import SensorFault
from puma560_sensing.learning import Expect
from puma560_sensing.replay.recording import Recording
from puma560_sensing.sensor_file import Sensor
from puma560_sensing.touch import TouchDetector, Verdict

AIR, KNOCK, CONTACT = "air", "knock", "contact"


class Moment(NamedTuple):
    time: float
    latest: Vector  # N, less bias and load
    force: Vector  # and averaged
    threshold: float
    verdict: str


class Judge(Protocol):
    sensor: Conditioner
    moments: list[Moment]

    @property
    def fault(self) -> SensorFault | None: ...

    def on_pose(self, recording: Recording, index: int) -> None: ...

    def on_wrench(self, force: Vector, torque: Vector, frame: str, time: float) -> None: ...


class ContactJudge:
    """Air, knock or contact, as `until_force` would have it. Less than `least` newtons never counts."""

    def __init__(self, recording: Recording, sensor: Sensor, frames: Frames, arm: Puma560, least: float) -> None:
        if recording.rotations is not None:  # they are the sensor's own
            sensor = dataclasses.replace(sensor, position=None, quaternion=None)
        self.sensor, self._arm = Conditioner(sensor, frames), arm
        self.moments: list[Moment] = []
        self._touch = TouchDetector(self.sensor, least)
        self.sensor.learning.tare(0.0)

    @property
    def fault(self) -> SensorFault | None:
        return self.sensor.fault

    def on_pose(self, recording: Recording, index: int) -> None:
        time = float(recording.pose_times[index])
        if recording.joints is not None:
            self.sensor.track.add(time, *placement_of(self._arm.fk(recording.joints[index])))
        elif recording.rotations is not None:
            self.sensor.track.add(time, recording.rotations[index].tolist(), ZERO)

    def on_wrench(self, force: Vector, torque: Vector, frame: str, time: float) -> None:
        if (wrench := self.sensor.update(force, torque, frame, time)) and self.sensor.learning.tared:
            before, verdict = self._touch.verdict, self._touch.update(wrench)
            self.sensor.expect(Expect.CONTACT if verdict is Verdict.CONTACT else Expect.TOUCH)
            name = {Verdict.AIR: AIR, Verdict.SUSPECT: KNOCK, Verdict.CONTACT: CONTACT}[verdict]
            self.moments.append(Moment(wrench.time, wrench.latest, wrench.force, self._touch.threshold, name))
            if (before, verdict) == (Verdict.SUSPECT, Verdict.CONTACT):  # so it was no knock
                first = len(self.moments) - 1
                while first and self.moments[first - 1].time >= self._touch.onset:
                    first -= 1
                self.moments[first:] = [moment._replace(verdict=CONTACT) for moment in self.moments[first:]]


class Spell(NamedTuple):
    """A stretch of time with one verdict."""

    verdict: str
    start: float
    end: float
    peak: float  # N


def replay(recording: Recording, judge: Judge) -> float:
    """Each reading comes after the poses up to its stamp. Returns the time reached, which a fault cuts short."""
    due, given = np.maximum(np.searchsorted(recording.pose_times, recording.times, side="right"), 1), 0
    for time, row, poses in zip(recording.times.tolist(), recording.wrenches.tolist(), due.tolist(), strict=True):
        for index in range(given, min(poses, len(recording.pose_times))):
            judge.on_pose(recording, index)
        given = max(given, poses)
        judge.on_wrench((row[0], row[1], row[2]), (row[3], row[4], row[5]), recording.frame, time)
        if judge.fault:
            return float(time)
    return float(recording.times[-1])


def spells(moments: list[Moment]) -> list[Spell]:
    groups = [list(group) for _, group in itertools.groupby(moments, lambda moment: moment.verdict)]
    ends = [group[0].time for group in groups[1:]] + [moment.time for moment in moments[-1:]]
    return [
        Spell(group[0].verdict, group[0].time, end, max(math.hypot(*moment.latest) for moment in group))
        for group, end in zip(groups, ends, strict=True)
    ]
