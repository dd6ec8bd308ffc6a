"""The tissue that explains what a knife's point felt on its ways down."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fishcut_task.behaviour.estimate import Estimate
from fishcut_task.results.felt.findings import Finding
from fishcut_task.results.felt.notes import Notes
from fishcut_task.sensing.point import SKIN_DEPTH

_ON_BONE = 0.003  # m at the end of a way down, in which the force may be the bone's
_LEAST_FLESH = 0.006  # m between the skin's reach and the bone's, over which the drag can be seen to grow


def point_findings(notes: Notes, estimate: Estimate) -> Iterator[Finding]:
    down = notes[~notes.riding]
    stabs = [down[down.skin == skin] for skin in np.unique(down.skin)]
    stabs = [stab[stab.height > stab.height.min() + _ON_BONE] for stab in stabs]
    stabs = [stab for stab in stabs if np.any(stab.skin - stab.height > SKIN_DEPTH + _LEAST_FLESH)]
    if not stabs:
        return  # and what seemed to be bone may have been the skin
    depths = [stab.skin - stab.height for stab in stabs]
    depth, force = np.concatenate(depths), np.concatenate([stab.ahead for stab in stabs])
    depth, force = depth[depth > SKIN_DEPTH], force[depth > SKIN_DEPTH]
    # A line through the medians of the outer thirds, which small bones and knocks hardly move.
    shallow, deep = depth <= np.percentile(depth, 33), depth >= np.percentile(depth, 67)
    if (run := np.median(depth[deep]) - np.median(depth[shallow])) > 0.0:
        slope = max(float((np.median(force[deep]) - np.median(force[shallow])) / run), 0.0)
        drag = max(float(np.median(force - slope * depth)), 0.0)
        yield Finding("skin_drag", drag)
        yield Finding("drag_per_depth", slope)
        peaks = [
            max(zip(np.where(at < SKIN_DEPTH, stab.ahead - drag - slope * at, 0.0), at, strict=True))
            for stab, at in zip(stabs, depths, strict=True)
        ]
        strength, dent = np.median(peaks, axis=0).tolist()
        if strength > np.median(down.doubt):
            yield Finding("skin_strength", strength)
            yield Finding("skin_dent", dent, "From where the skin was first felt, so the true dent is a little deeper.")
    if math.isfinite(estimate.stiffness):
        yield Finding("bone_stiffness", estimate.stiffness, "With all that carries the bone.")
