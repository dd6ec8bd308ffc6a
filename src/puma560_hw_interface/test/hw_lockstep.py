"""A control loop on a simulated clock, which records what it commands and what the arm truly does."""

from math import inf

import numpy as np

from puma560_common import Trajectory
from puma560_description import load_model
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.trajectories.goal import Tolerance, TrajectoryGoal

MODEL = load_model("kang")
PERIOD = 0.002


def through(times, positions, velocities=None, accelerations=None, stamp=0.0):
    """A trajectory. A number in place of a point stands for all six joints."""

    def table(rows):
        return None if rows is None else np.array([np.broadcast_to(row, 6) for row in rows], dtype=float)

    return Trajectory(stamp, np.array(times, dtype=float), table(positions), table(velocities), table(accelerations))


def fastest_move(start, end, model=MODEL):
    """A straight line in joint space, with a trapezoidal profile on which some joint is always at a limit."""
    start, travel = np.asarray(start), np.asarray(end) - start
    with np.errstate(divide="ignore"):
        acceleration = np.min(model.max_acceleration / np.abs(travel))
        speed = min(np.min(model.max_velocity / np.abs(travel)), np.sqrt(acceleration) * 0.999)
    ramp, share = speed / acceleration, speed**2 / (2 * acceleration)
    return through(
        [0, ramp, 1 / speed, 1 / speed + ramp],
        [start + fraction * travel for fraction in (0, share, 1 - share, 1)],
        [0, speed * travel, speed * travel, 0],
    )


def make_goal(path=inf, end=0.001, goal_time=1.0):
    return TrajectoryGoal(Tolerance([path] * 6), Tolerance([end] * 6, [0.01] * 6), goal_time)


class Lockstep:
    def __init__(self, hardware="mock", model=MODEL, **options):
        self.hardware = create_hardware(hardware, model, **options) if isinstance(hardware, str) else hardware
        self.loop = ControlLoop(model, self.hardware)
        self.now = 0.0
        self.commands, self.references, self.positions, self.velocities = [], [], [], []
        self.sent = []  # the commands of those cycles that began with the motors on
        self.loop.configure()
        self.loop.activate(self.now)

    def submit(self, trajectory, goal=None, delay=0.0):
        trajectory.stamp = self.now + delay
        self.loop.submit(trajectory, self.now, goal)
        return goal

    def step(self, period=PERIOD):
        self.now += period
        powered = self.loop.powered
        self.loop.step(self.now)
        if powered:
            self.sent.append(self.hardware.command["position"])
        self.commands.append(self.loop.command)
        self.references.append(self.loop.controller.reference[0] if self.loop.controller else self.loop.position)
        self.positions.append(getattr(self.hardware, "position", self.loop.position))
        self.velocities.append(getattr(self.hardware, "velocity", self.loop.velocity))

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            self.step()

    def run_until(self, condition, seconds=30.0):
        deadline = self.now + seconds
        while not condition():
            assert self.now < deadline, "it never happened"
            self.step()

    def finish(self, goal):
        self.run_until(lambda: goal.outcome)
        return goal.outcome


def limit_use(positions, model=MODEL):
    """The largest speed and acceleration in a record, by finite differences, as fractions of the limits."""
    speeds = np.diff(positions, axis=0) / PERIOD
    accelerations = np.diff(speeds, axis=0) / PERIOD
    return np.max(np.abs(speeds) / model.max_velocity), np.max(np.abs(accelerations) / model.max_acceleration)
