"""The whole cell in one process on a simulated clock: the same cores as over ROS, deterministic and fast."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Protocol

from fishcut_task.behaviour.job import Job
from fishcut_task.behaviour.motion import BLADE_PLANNER
from fishcut_task.board import Vector
from fishcut_task.knife import Knife
from fishcut_task.recipe import Recipe
from fishcut_task.results.felt.witness import Witness
from fishcut_task.results.log import JobLog
from fishcut_task.simulation.flaws import OWN_FRAME, Flaws
from fishcut_task.simulation.sensor import Reading
from fishcut_task.simulation.start import start_options
from fishcut_task.simulation.touch import Give
from fishcut_task.state import JobState
from puma560_collision import Scene
from puma560_common import InputError, Trajectory
from puma560_common.geometry import Placement, rotation_of
from puma560_common.outcomes import COMPLETED, REFUSED, STOPPED, Ending
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_hw_interface.backends.plugins import hardware_class
from puma560_kinematics import Puma560
from puma560_planner import MoveRefused, Planner, PlannerSettings
from puma560_planner.moves import Move
from puma560_sensing.toolkit import Frames

SERVO_PERIOD = 0.002
SERVO_CYCLES_PER_SAMPLE = 2  # joint_states and the sensor run at 250 Hz
# A tick only lengthens the motion already planned, and here none is ever late. So the planner, which still works in
# steps of 8 ms and answers every event at once, is asked for three steps at a time.
SAMPLES_PER_TICK = 6


class Sensor(Protocol):
    """The world that the knife moves in, as `SimulatedSensor` describes it."""

    flaws: Flaws
    true_force: Vector
    give: Give

    def sample(self, knife: Knife, velocities: Sequence[float], now: float) -> list[Reading]: ...


class LockstepArm:
    """The planner, the controller and simulated hardware, called directly. To the job it is a `JobPlanner`."""

    def __init__(self, recipe: Recipe, hardware: str) -> None:
        if not hardware_class(hardware).lockstep:
            raise InputError(f"{hardware} keeps its own time, so it cannot be simulated; use fishcut", "--hardware")
        self.hardware = create_hardware(
            hardware, recipe.model, knife_length=recipe.knife_length, **start_options(recipe, hardware)
        )
        self.now = 0.0
        self._cycles = 0
        self.loop = ControlLoop(recipe.model, self.hardware, rate=1.0 / SERVO_PERIOD, knife_heel=recipe.knife_heel)
        self.loop.configure()
        self.loop.activate(self.now)
        settings = PlannerSettings(**BLADE_PLANNER) if recipe.has_blade else None  # type: ignore[arg-type]
        arm = Puma560.load(recipe.model, knife_length=recipe.knife_length, knife_heel=recipe.knife_heel)
        self._planner = Planner(arm, settings)
        self._jogging = False
        self._planner.reset(self.loop.position, self.now)
        self._answer: Ending | None = Ending(COMPLETED)  # to a request that set nothing moving
        self.delay = 0.0
        self.override = self._pace = 1.0

    @property
    def result(self) -> Ending | None:
        if fault := self.loop.fault:
            return Ending(fault.name, fault.detail)
        if self._answer:
            return self._answer
        status = self._planner.status
        if self._jogging and status.outcome in (STOPPED, COMPLETED):
            return None  # only at rest between twists
        return None if status.active else Ending(status.outcome, status.detail)

    def declare(self, scene: Scene) -> None:
        self._submit(self._planner.set_scene(self._planner.scene.changed(scene), self.now))
        self._answer = Ending(COMPLETED)

    def start(self, moves: Sequence[Move], *, check_only: bool = False) -> None:
        self._jogging = False
        try:
            if check_only:
                self._planner.check(moves)
            else:
                self._submit(self._planner.start(moves, self.now))
            self._answer = Ending(COMPLETED) if check_only else None
        except MoveRefused as refusal:
            self._answer = Ending(REFUSED, refusal.cause, refusal.index, refusal.limited_by)

    def jog(self, linear: Vector, angular: Vector) -> None:
        self._submit(self._planner.jog((*linear, *angular), self.now))
        self._jogging, self._answer = True, None

    def stop(self) -> None:
        self._jogging = False
        self._submit(self._planner.stop(self.now))

    def set_speed(self, fraction: float, hold: str = "") -> None:
        self._pace = fraction
        self.set_override(self.override)

    def set_override(self, fraction: float) -> None:
        """As a user does on planner/speed."""
        self.override = fraction
        self._submit(self._planner.set_speed(self._pace * fraction, self.now))

    def set_offset(self, offset: Vector) -> None:
        self._submit(self._planner.set_offset(offset, self.now))

    def advance(self) -> None:
        """On to the next sample of the joints."""
        if self._cycles % (SERVO_CYCLES_PER_SAMPLE * SAMPLES_PER_TICK) == 0:
            self._submit(self._planner.tick(self.now))
        for _ in range(SERVO_CYCLES_PER_SAMPLE):
            self._cycles += 1
            self.now = self._cycles * SERVO_PERIOD
            self.loop.step(self.now)

    def close(self) -> None:
        self.loop.deactivate(self.now)
        self.loop.cleanup()

    def _submit(self, piece: Trajectory | None) -> None:
        if piece is not None and not self.loop.fault:
            self.loop.submit(piece, self.now)


class LockstepCell:
    """An arm, a sensor and one job."""

    def __init__(self, recipe: Recipe, sensor: Sensor, strategy: str, hardware: str = "mock") -> None:
        self.arm, self.sensor = LockstepArm(recipe, hardware), sensor
        self.frames, flaws = Frames(recipe.knife_length), sensor.flaws
        if flaws.frame == OWN_FRAME and flaws.position:  # as the simulator's node tells TF
            self.frames.add("tool0", OWN_FRAME, Placement(rotation_of(flaws.quaternion), flaws.position))
        self.job = Job(recipe, strategy, self.arm, self.arm.now, self.frames)
        self._witness = Witness(recipe, self.job)

    def run(self, log: JobLog, each_sample: Callable[[], object] = lambda: None) -> JobState:
        with contextlib.closing(self.arm):
            while not log.covers(self.job.state):
                self.step(log)
                each_sample()
        log.felt = self._witness.tissue()
        return self.job.state

    def step(self, log: JobLog) -> None:
        arm, senses = self.arm, self.job.senses
        arm.advance()
        senses.on_joints(arm.loop.position, arm.now)
        if log.recording:
            log.recording.joints(arm.now, arm.loop.position, arm.loop.velocity)
        for reading in self.sensor.sample(senses.knife, arm.loop.velocity, arm.now):
            self._deliver(reading, log)
        arm.hardware.apply_tool_force(self.sensor.true_force)
        self.job.update(arm.now)
        self._witness.watch()
        log.add(arm.now, senses.knife, self.job.state, self.sensor.give)

    def _deliver(self, reading: Reading, log: JobLog) -> None:
        senses, frame = self.job.senses, self.sensor.flaws.frame
        if senses.measures_force:
            senses.on_wrench(reading.force, reading.torque, frame, reading.time)
        else:
            senses.on_contact(reading.contact, reading.time)
        if log.recording:
            log.recording.wrench(reading.time, frame, reading.force, reading.torque)
            log.recording.contact(reading.time, reading.contact)
