"""Running one job in lockstep, and meddling with it."""

import numpy as np

from fishcut_task.lockstep.cell import LockstepCell
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup


def cut(recipe, fish, strategy="follow", meddle=lambda cell: None, **options):
    cell = LockstepCell(recipe, fish, strategy, **options)
    log = JobLog(Setup(recipe, fish, "mock", "lockstep"))
    return log.finish(cell.run(log, lambda: meddle(cell)))


def once_in(phase, action, below=np.inf):
    """A meddler that acts once, when the knife is in `phase` and nearer the head than `below`."""

    def meddle(cell):
        state, tip = cell.job.state, cell.job.senses.knife.tip
        if meddle.time is None and state.phase == phase and state.contact and tip.along < below:
            meddle.time, meddle.tip = cell.arm.now, tip
            action(cell)

    meddle.time = None
    return meddle


def tip_path(trace):
    return np.column_stack([trace.along, trace.across, trace.height])
