"""A blade that is moved by hand-written paths, with no arm."""

import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from fishcut_task.board import BoardPoint
from fishcut_task.results.trace import Sample, Trace
from fishcut_task.state import Contact

EDGE = 0.26


def poses(*corners, pitch_deg=None, across=0.0, step_mm=0.1):
    """Along straight lines through corners of along and height, in mm. By default the edge faces the way it goes."""
    for start, end in pairwise(np.array(corners, float)):
        heading = (end - start) / math.dist(start, end)
        if pitch_deg is not None:
            heading = -math.cos(math.radians(pitch_deg)), -math.sin(math.radians(pitch_deg))
        for along, height in np.linspace(start, end, round(math.dist(start, end) / step_mm) + 1)[1:] / 1000:
            tip = BoardPoint(along, across + EDGE / 2, height)
            yield SimpleNamespace(tip=tip, axis=(0.0, 1.0, 0.0), facing=(heading[0], 0.0, heading[1]))


def traced(*corners, **options):
    knives = poses(*corners, step_mm=0.7, **options)
    return Trace.of(
        [Sample(0.0, (0.0,) * 6, (0, 0, 0), k.tip, Contact.NONE, "", 0.0, k.axis, k.facing) for k in knives]
    )
