"""What only a moving arm shows: the vibration, and by how much the readings are later than the joints."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from puma560_common.geometry import GRAVITY, IDENTITY, Placement, quaternion_of, rotation_of
from puma560_common.trajectory import FloatArray
from puma560_sensing.calibration.fit import Fit, Poses, fit_sensor
from puma560_sensing.sensor_file import MAX_DELAY

_STEP, _STENCIL = 0.001, 0.03  # s
_BLOCK = 0.1  # s of readings that count as one, since vibration is not white
_SURE = 0.004  # s; a delay whose standard error is more than this is not reported


class Run(NamedTuple):
    """All that was heard while the arm went through its poses."""

    pose_times: FloatArray
    flanges: FloatArray  # (n, 4, 4)
    times: FloatArray
    wrenches: FloatArray
    rests: list[tuple[float, float]]  # from when to when it stood in each pose


def fit_run(run: Run, believed: Placement | None) -> Fit:
    """The file gets the mounting in any case, so that it holds even without TF."""
    rests = [(run.times > start) & (run.times < end) for start, end in run.rests]
    times = np.array([run.times[rest].mean() for rest in rests])
    wrenches = np.array([run.wrenches[rest].mean(axis=0) for rest in rests])
    names = [f"pose {index + 1}" for index in range(len(rests))]
    fit = fit_sensor(Poses(_flanges_at(run, times)[:, :3, :3], wrenches, names, times), believed and believed.rotation)
    believed = believed or Placement(IDENTITY)
    turn = np.array(rotation_of(fit.sensor.quaternion) if fit.sensor.quaternion else believed.rotation)
    centre = np.array([*(believed.position + turn @ fit.sensor.center_of_mass), 1.0])
    mass = fit.sensor.sign * (fit.sensor.mass or 0.0)

    def carried(when: FloatArray) -> FloatArray:
        before, now, after = (_flanges_at(run, when + shift) for shift in (-_STENCIL, 0.0, _STENCIL))
        acceleration = ((before - 2.0 * now + after) @ centre)[:, :3] / _STENCIL**2
        return mass * np.einsum("nji,nj->ni", now[:, :3, :3], (0.0, 0.0, -GRAVITY) - acceleration) @ turn

    moving = (run.times > times[0]) & (run.times < times[-1]) & _is_moving(run)
    when = run.times[moving]
    # Less the bias, which drifts from pose to pose.
    bias = wrenches[:, :3] - carried(times)
    force = run.wrenches[moving, :3] - np.column_stack([np.interp(when, times, axis) for axis in bias.T])
    delays = np.arange(0.0, MAX_DELAY + _STEP / 2, _STEP)
    delay = float(delays[np.argmin([np.sum((force - carried(when - delay)) ** 2) for delay in delays])])
    left = force - carried(when - delay)
    rate = (carried(when - delay + _STENCIL) - carried(when - delay - _STENCIL)) / (2 * _STENCIL)
    pulls = np.bincount(((when - when[0]) / _BLOCK).astype(int), np.sum(left * rate, axis=1))
    is_seen = not fit.weightless and np.linalg.norm(pulls) < _SURE * np.sum(rate**2)
    at_rest = np.sqrt(np.mean([run.wrenches[rest, :3].var(axis=0) for rest in rests], axis=0)).max()
    sensor = dataclasses.replace(
        fit.sensor,
        position=believed.position,
        quaternion=quaternion_of(turn.tolist()),
        noise_at_rest=float(at_rest),
        noise_in_motion=float(left.std(axis=0).max()),
        delay=delay if is_seen else None,
    )
    return fit._replace(sensor=sensor)


def _flanges_at(run: Run, times: FloatArray) -> FloatArray:
    entries = run.flanges.reshape(-1, 16).T
    return np.column_stack([np.interp(times, run.pose_times, entry) for entry in entries]).reshape(-1, 4, 4)


def _is_moving(run: Run) -> np.ndarray:
    before, after = (_flanges_at(run, run.times + shift) for shift in (-_STENCIL, _STENCIL))
    return np.abs(after - before).max(axis=(1, 2)) > 1e-3
