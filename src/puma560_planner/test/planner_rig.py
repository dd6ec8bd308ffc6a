"""Runs a planner against a simulated clock, and plays its pieces as a controller would."""

import itertools
import math

import numpy as np
from scipy.spatial.transform import Rotation

from puma560_common.trajectory import Trajectory
from puma560_kinematics import Puma560
from puma560_planner import PlannerSettings
from puma560_planner.live_planner import LivePlanner

DOWN = (1.0, 0.0, 0.0, 0.0)
BENT = np.radians([0, 10, 10, 0, 20, 0])  # clear of every singularity
SERVO_PERIOD = 0.002

_COLUMNS = ("positions", "velocities")


class Rig:
    def __init__(self, q=BENT, arm=None, clock=None, **settings):
        self.arm = arm or Puma560.load("kang")
        self.planner = LivePlanner(self.arm, PlannerSettings(**settings), clock or (lambda: self.now))
        self.planner.reset(q, 0.0)
        self.start_q = np.array(q, dtype=float)
        self.period = 1.0 / self.planner.settings.rate
        self.now = 0.0
        self.pieces = []  # each with the time at which it was sent
        self.scenes = [(0.0, self.planner.scene)]  # likewise

    def send(self, name, *arguments):
        """Call one of the planner's methods now."""
        piece = getattr(self.planner, name)(*arguments, self.now)
        if piece is not None:
            self.pieces.append((self.now, piece))
        if self.planner.scene is not self.scenes[-1][1]:
            self.scenes.append((self.now, self.planner.scene))
        return self

    def wait(self, seconds, each_tick=None):
        """Tick for a time, which need not be a whole number of ticks."""
        until = self.now + seconds
        while (due := (math.floor(self.now / self.period + 1e-6) + 1) * self.period) <= until + 1e-12:
            self.now = float(due)
            if each_tick:
                each_tick()
            self.send("tick")
        self.now = max(until, self.now)
        return self

    def finish(self, each_tick=None, timeout=300.0):
        deadline = self.now + timeout
        while self.planner.status.active:
            assert self.now < deadline, f"still {self.planner.status} after {timeout} s"
            self.wait(self.period, each_tick)
        return self

    def run(self, *moves):
        return self.send("start", moves).finish().played()

    def played(self):
        return Played(self)

    def tip(self):
        return np.array(self.planner.status.position)


class Played:
    """The servo commands: each piece is played from when it was sent until the next one is."""

    def __init__(self, rig):
        self.arm, self.pieces = rig.arm, [piece for _, piece in rig.pieces]
        sent = [time for time, _ in rig.pieces]
        end = max([rig.now] + [piece.stamp + piece.times[-1] for piece in self.pieces[-1:]])
        self.t = np.arange(0.0, end + 2 * SERVO_PERIOD, SERVO_PERIOD)
        self.q, self.qd = self._play(rig.start_q, np.searchsorted(self.t, sent))
        self.poses = self.arm.fk(self.q)
        self.tips = self.poses[:, :3, 3]
        self.speeds = np.linalg.norm(np.gradient(self.tips, SERVO_PERIOD, axis=0), axis=1)

    def _play(self, start_q, takeovers):
        """Cubic Hermite interpolation, in the textbook's basis functions."""
        pieces = [Trajectory(0.0, np.zeros(1), start_q[None], np.zeros((1, 6))), *self.pieces]
        times = np.concatenate([piece.stamp + piece.times for piece in pieces])
        self._points = q, qd = [np.concatenate([getattr(piece, name) for piece in pieces]) for name in _COLUMNS]
        self._lasts = np.cumsum([len(piece.times) for piece in pieces]) - 1
        self._steps = np.concatenate([np.append(piece.times[1:] - piece.times[:-1], np.inf) for piece in pieces])
        before, first = np.empty(len(self.t), int), 0
        for last, (begin, end) in zip(self._lasts, itertools.pairwise([0, *takeovers, len(self.t)]), strict=True):
            before[begin:end] = first + times[first + 1 : last + 1].searchsorted(self.t[begin:end], "right")
            first = last + 1
        after = before + np.isfinite(self._steps[before])
        h = np.minimum(self._steps[before], 1.0)[:, None]
        u = np.clip((self.t - times[before])[:, None] / h, 0.0, 1.0)
        change, leaving, arriving = q[after] - q[before], h * qd[before], h * qd[after]
        angles = q[before] + (3 - 2 * u) * u**2 * change + u * (1 - u) ** 2 * leaving + (u - 1) * u**2 * arriving
        return angles, (6 * u * (1 - u) * change + (1 - u) * (1 - 3 * u) * leaving + u * (3 * u - 2) * arriving) / h

    @property
    def duration(self):
        moving = np.flatnonzero(np.abs(self.qd).max(axis=1) > 1e-9)
        return (moving[-1] - moving[0] + 1) * SERVO_PERIOD if len(moving) else 0.0

    def usage(self):
        """The greatest share of a speed limit and of an acceleration limit, by differences of the servo commands
        and of each piece's own points."""
        model = self.arm.model
        speed = np.abs(np.diff(self.q, axis=0)).max(axis=0) / SERVO_PERIOD
        acceleration = np.abs(np.diff(self.q, 2, axis=0)).max(axis=0, initial=0.0) / SERVO_PERIOD**2
        rates = self._points[1]
        speed = np.maximum(speed, np.abs(rates).max(axis=0))
        changes = np.abs(np.diff(rates, axis=0)) / self._steps[:-1, None]
        acceleration = np.maximum(acceleration, changes.max(axis=0, initial=0.0))
        return (speed / model.max_velocity).max(), (acceleration / model.max_acceleration).max()

    def assert_within_limits(self):
        model = self.arm.model
        angles, rates = self._points
        assert self._steps.min() > 2e-9, "times must increase after rounding to nanoseconds"
        assert not rates[self._lasts].any(), "every piece must end at rest"
        assert (angles >= model.lower).all() and (angles <= model.upper).all(), "a joint left its range"
        assert (self.q >= model.lower - 1e-7).all() and (self.q <= model.upper + 1e-7).all()
        speed, acceleration = self.usage()
        assert speed <= 1.0, f"{speed:.4f} of a speed limit"
        assert acceleration <= 1.0, f"{acceleration:.4f} of an acceleration limit"
        return self

    def turned_from(self, pose):
        """The angle between each commanded orientation and that of `pose`."""
        return Rotation.from_matrix(self.poses[:, :3, :3] @ pose[:3, :3].T).magnitude()


def distance_to_segment(points, start, end):
    start, chord = np.asarray(start), np.subtract(end, start)
    along = np.clip((points - start) @ chord / max(chord @ chord, 1e-30), 0.0, 1.0)
    return np.linalg.norm(points - start - along[:, None] * chord, axis=1)


def quaternion_of(pose):
    return Rotation.from_matrix(pose[:3, :3]).as_quat()
