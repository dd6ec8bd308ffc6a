"""The tissue that explains what a flat blade felt."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from fishcut_task.behaviour.estimate import Estimate
from fishcut_task.outcomes import FISH_MOVED
from fishcut_task.results.felt.findings import Finding
from fishcut_task.results.felt.notes import Notes
from fishcut_task.sensing.edge import MOST_GIVE
from puma560_common.outcomes import COMPLETED

# No touch shows these, so they are typical values. The widths are those of measured outlines.
_WIDTH_PER_LENGTH, _WIDTH_PER_THICKNESS = 0.27, 1.8
_FRICTION, _BONE = 30.0, 30_000.0  # N/m

_UNDER_SKIN = 0.009  # m, below which the skin has burst
_STEADY = 0.8  # of a stroke's greatest drag; with less, the flesh may be giving and not yet being cut
_THICK = 0.8  # of the backbone's greatest height; where it lies lower, the fish's width is too uncertain
_LEAST_NOTES = 20
_FIRM_PULL, _LEAST_GIVE = 12.0, 5e-5  # N and m/N; with less of either, the hold gives too little to be measured
_SLIDING = 0.5  # s before a job noticed that the fish slides


def blade_findings(notes: Notes, estimate: Estimate, outcome: str) -> Iterator[Finding]:
    thickest = float(notes.skin.max())
    width = _WIDTH_PER_LENGTH * float(notes.along.max()) if outcome == COMPLETED else _WIDTH_PER_THICKNESS * thickest
    if outcome == FISH_MOVED:  # then the force was the hold's, and says nothing of the flesh
        sliding = notes.level[notes.time > notes.time[-1] - _SLIDING]
        yield Finding("hold_strength", float(np.percentile(sliding, 90)), "The fish slid under this force.")
    else:
        yield from _flesh(notes, width, thickest)
    if math.isfinite(series := estimate.stiffness):
        bone = max(_BONE, 2.0 * series)
        basis = f"Only these two in series were felt, as {series:.0f} N/m. How that is divided is assumed."
        yield Finding("bone_stiffness", bone, basis)
        yield Finding("sink_stiffness", 1.0 / (1.0 / series - 1.0 / bone))
    pulled = np.count_nonzero(notes.riding & (np.abs(notes.drag) > _FIRM_PULL)) >= _LEAST_NOTES
    # The mid-line has no slope at all only if the sensor's torque never showed where the fish is.
    if pulled and estimate.mid_line.slope and (give := estimate.mid_line.give) < MOST_GIVE:
        basis = "A delay of the sensor that its file does not state makes this too low."
        yield Finding("hold_stiffness", 1.0 / max(give, _LEAST_GIVE), basis if give > _LEAST_GIVE else "Or stiffer.")


def _flesh(notes: Notes, width: float, thickest: float) -> Iterator[Finding]:
    """The force on each metre of edge is the friction, plus the toughness times the share of the motion that is ahead.

    The force opposes the motion, so its own direction gives that share, however the fish gives way.
    """
    height, backbone = notes.height, float(notes.height[notes.riding].max(initial=1e-6))
    plunging = ~notes.riding & ~notes.on_bone & (notes.skin - height > _UNDER_SKIN)
    riding = notes.riding & notes.on_bone & (height > _THICK * backbone)
    # A section is an ellipse, whose middle the backbone follows.
    chord = np.where(riding, height / backbone, 2.0 * np.sqrt(np.abs(height * (notes.skin - height))) / thickest)
    counted = (plunging | riding) & _is_steady(notes) & (notes.ahead > 0.0) & (height > 0.0)
    if np.count_nonzero(counted & riding) >= _LEAST_NOTES:
        counted &= riding  # a plunge is slower, so more of its force is the friction, which is only assumed
    if np.count_nonzero(counted) >= _LEAST_NOTES:
        force = np.hypot(notes.ahead, notes.drag)[counted]
        toughness = (force / (width * chord[counted]) - _FRICTION) * force / notes.ahead[counted]
        basis = f"The fish is taken to be {1000 * width:.0f} mm wide. If it was wider, its flesh was softer."
        yield Finding("flesh_toughness", float(np.median(toughness)), basis)


def _is_steady(notes: Notes) -> NDArray[np.bool_]:
    drag, turns = np.abs(notes.drag), np.diff(notes.drag > 0.0, prepend=not notes.drag[0] > 0.0)
    greatest = np.maximum.reduceat(drag, np.flatnonzero(turns))[np.cumsum(turns) - 1]
    return drag > np.maximum(_STEADY * greatest, notes.doubt)
