"""One job on someone else's physics."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from fishcut_task.knife import Knife
from fishcut_task.lockstep.cell import LockstepCell
from fishcut_task.recipe import Recipe
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Report, Setup
from fishcut_task.simulation.flaws import Flaws
from fishcut_task.simulation.sensor import Reading
from fishcut_task.simulation.touch import NO_FORCE, Give
from fishcut_task.state import Contact
from puma560_common import InputError
from puma560_common.outcomes import SENSOR_FAULT
from puma560_common.trajectory import FloatArray

FeelCallback = Callable[[float, FloatArray], Sequence[float] | FloatArray]


class _CallersSensor:
    """It falls silent at the first bad answer, whose `cause` it keeps."""

    def __init__(self, feel: FeelCallback) -> None:
        self._feel, self.cause = feel, ""
        self.flaws, self.true_force, self.give = Flaws(frame="tool0"), NO_FORCE, Give()

    def sample(self, knife: Knife, velocities: Sequence[float], now: float) -> list[Reading]:
        if self.cause:
            return []
        try:
            answer = self._feel(now, np.array(knife.joints))
        except Exception as error:
            self.cause = f"at {now:.3f} s, feel raised {type(error).__name__}: {error}"
            return []
        try:
            x, y, z, about_x, about_y, about_z = wrench = [float(part) for part in answer]
        except (TypeError, ValueError, OverflowError):
            wrench = [math.nan]
        if not all(map(math.isfinite, wrench)):
            self.cause = f"at {now:.3f} s, feel returned {answer!r:.200}, and not six finite numbers"
            return []
        return [Reading(now, Contact.NONE, (x, y, z), (about_x, about_y, about_z))]


def run_on(recipe: Recipe, feel: FeelCallback, folder: Path | None) -> Report:
    if not callable(feel):
        raise InputError(f"expected a function of the time and the joints, not {feel!r:.40}", "feel")
    if recipe.sensor != "wrench":
        raise InputError("feel gives a wrench, but this recipe's sensing.source is contact", str(recipe.path))
    if recipe.sides > 1:
        raise InputError("nobody can turn your fish here; run the recipe 'side' once for each side", str(recipe.path))
    sensor = _CallersSensor(feel)
    cell = LockstepCell(recipe, sensor, recipe.strategy)
    log = JobLog(Setup(recipe, None, "mock", "lockstep"), folder)

    def stop_if_broken() -> None:
        if sensor.cause:
            cell.job.end(SENSOR_FAULT, sensor.cause)

    return log.finish(cell.run(log, stop_if_broken))[0]
