"""A sensor on a tool that moves by formula. It shares nothing with the conditioner, or with the fish's simulator."""

import numpy as np
from scipy.spatial.transform import Rotation

from puma560_common.geometry import Placement
from puma560_sensing.conditioner import Conditioner
from puma560_sensing.frames import Frames
from puma560_sensing.learning import Expect
from puma560_sensing.sensor_file import Sensor

KNIFE = 0.2
MOUNTING, ORIGIN = Rotation.from_euler("zyx", [50, -20, 100], degrees=True), np.array([0.01, 0.0, 0.03])
CENTRE, BIAS = np.array([0.02, -0.01, 0.05]), np.array([9.13, -4.27, 11.61, 0.43, -0.69, 0.16])
STEP = 1e-4


def gliding(times):
    return Rotation.from_rotvec(np.outer(np.ones_like(times), [np.pi, 0, 0])), np.outer(times, [0.05, 0.0, 0.0])


def swinging(times):
    turned = Rotation.from_rotvec(np.column_stack([0.8 * np.sin(times), 0.6 * np.sin(1.7 * times), 0.3 * times]))
    return turned, np.column_stack([0.1 * np.sin(3 * times), 0.05 * times, 0.1 * np.cos(2 * times)])


def raw_wrenches(motion, times, mass, touch=None, sign=1):
    """`motion` gives the tip's rotations and places. `touch` is the force on the tip, along the tool's axes."""

    def centres(when):
        turned, tips = motion(when)
        return tips + turned.apply(ORIGIN + MOUNTING.apply(CENTRE) - [0, 0, KNIFE])

    acceleration = (centres(times + STEP) - 2 * centres(times) + centres(times - STEP)) / STEP**2
    carried = (motion(times)[0] * MOUNTING).inv().apply(mass * ([0, 0, -9.81] - acceleration))
    touch = MOUNTING.inv().apply(np.zeros((len(times), 3)) if touch is None else touch)
    torque = np.cross(CENTRE, carried) + np.cross(MOUNTING.inv().apply([0, 0, KNIFE] - ORIGIN), touch)
    return sign * np.hstack([carried + touch, torque]) + BIAS


def noise(times, deviation, seed=0):
    return np.random.default_rng(seed).normal(0.0, deviation, (len(times), 6)) * [1, 1, 1, 0.05, 0.05, 0.05]


def conditioner(sensor=None, *, in_tf=True, expect=Expect.AIR):
    frames = Frames(KNIFE)
    if in_tf:
        frames.add("tool0", "ft_link", Placement(MOUNTING.as_matrix().tolist(), tuple(ORIGIN)))
    result = Conditioner(sensor or Sensor(), frames)
    result.learning.tare(0.0)
    result.expect(expect)
    return result


def feed(sensor, motion, times, readings):
    """Yields each wrench after the tare. Poses come at 250 Hz."""
    pose_times, given = np.arange(times[0] - 0.1, times[-1], 0.004), 0
    turned, tips = motion(pose_times)
    poses = list(zip(pose_times.tolist(), turned.as_matrix().tolist(), map(tuple, tips.tolist()), strict=True))
    for time, reading in zip(times.tolist(), readings.tolist(), strict=True):
        while given < len(poses) and poses[given][0] <= time:
            sensor.track.add(*poses[given])
            given += 1
        if (wrench := sensor.update(reading[:3], reading[3:], "ft_link", time)) and sensor.learning.tared:
            yield wrench
