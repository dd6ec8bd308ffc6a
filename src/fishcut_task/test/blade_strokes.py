"""A blade that is moved by hand-written paths, with no arm."""

import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np

from fishcut_task.board import BoardPoint
from fishcut_task.results.trace import Sample, Trace
from fishcut_task.state import Contact

EDGE, WIDTH = 0.26, 0.012


def poses(*corners, pitch_deg=None, across=0.0, step_mm=0.1, pointing=1.0):
    """Along straight lines through corners of along, height and perhaps across, in mm, for the middle of the edge.

    By default the edge faces the way it goes. With a `pointing` of -1 the tip is on the other side of the fish.
    """
    for start, end in pairwise(np.array([(*corner, 0.0)[:3] for corner in corners], float)):
        if pitch_deg is None:
            heading = (end - start)[:2] / math.dist(start[:2], end[:2])
        else:
            heading = -math.cos(math.radians(pitch_deg)), -math.sin(math.radians(pitch_deg))
        facing = float(heading[0]), 0.0, float(heading[1])
        for along, height, aside in (np.linspace(start, end, round(math.dist(start, end) / step_mm) + 1) / 1000)[
            1:
        ].tolist():
            tip = BoardPoint(along, across + aside + pointing * EDGE / 2, height)
            yield SimpleNamespace(tip=tip, axis=(0.0, pointing, 0.0), facing=facing)


def traced(*corners, tissue=None, **options):
    """With a `tissue`, the fish gives way as that does."""
    samples = []
    for knife in poses(*corners, step_mm=0.7, **options):
        sample = Sample(0.0, (0.0,) * 6, (0, 0, 0), knife.tip, Contact.NONE, "", 0.0, knife.axis, knife.facing)
        samples.append(sample._replace(give=tissue.press(knife).give) if tissue else sample)
    return Trace.of(samples)
