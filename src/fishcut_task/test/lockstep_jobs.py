"""Running one job in lockstep, and meddling with it."""

import numpy as np

from fishcut_task.lockstep.cell import LockstepCell
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup
from fishcut_task.simulation.sensor import SimulatedSensor

RIGID = dict.fromkeys(("sink_stiffness", "blade_stiffness", "hold_stiffness"), 1e9) | {"hold_strength": 1000.0}


def make_cell(recipe, fish, strategy="follow", hardware="mock", **world):
    return LockstepCell(recipe, SimulatedSensor(fish, recipe, **world), strategy, hardware)


def cut(recipe, fish, strategy="follow", meddle=lambda cell: None, **options):
    cell = make_cell(recipe, fish, strategy, **options)
    log = JobLog(Setup(recipe, fish, "mock", "lockstep"))
    return log.finish(cell.run(log, lambda: meddle(cell)))


def once_in(phase, action, below=np.inf, beyond=-np.inf):
    """A meddler that acts once, when the knife is in `phase` and between those places along the board."""

    def meddle(cell):
        state, tip = cell.job.state, cell.job.senses.knife.tip
        if meddle.time is None and state.phase == phase and state.contact and beyond < tip.along < below:
            meddle.time, meddle.tip = cell.arm.now, tip
            action(cell)

    meddle.time = None
    return meddle


def tip_path(trace):
    return np.column_stack([trace.along, trace.across, trace.height])
