"""What the knife felt on its way through the fish."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

Notes: TypeAlias = "np.recarray[Any, Any]"  # a column for each field of `Note`


class Note(NamedTuple):
    """One reading in a cut. Metres on the board, seconds and newtons."""

    time: float
    along: float
    height: float
    skin: float  # the height at which this cut began
    ahead: float  # against the way that the knife cuts
    drag: float  # along a blade's edge
    level: float  # the size of the part of the force that is parallel to the board
    doubt: float  # by which the forces may be wrong
    riding: bool  # in the cut along the fish, and not on the way down
    on_bone: bool
