"""The planner's three modes. It rests, a goal or jog moves it, and it brakes when that is stopped or blocked."""

from __future__ import annotations

import math
from dataclasses import dataclass

from puma560_common.outcomes import Ending
from puma560_planner.tick.timeline import Source

UNDECIDED = Ending("")


@dataclass(slots=True)
class Resting:
    """The last piece has been played. `ending` is that of the last motion, if there was one."""

    ending: Ending = UNDECIDED


@dataclass(slots=True)
class Moving:
    """Each tick has `source` extend the points. With an `ending`, the last piece already reaches the motion's end."""

    source: Source
    committed: float = math.inf  # the time at which the braking tail starts
    ending: Ending = UNDECIDED


@dataclass(slots=True)
class Braking:
    """The points are final, and the arm has yet to reach the last."""

    ending: Ending


Mode = Resting | Moving | Braking
