"""What the cutter takes a fish to be, before it has felt one. Metres, along the board and above it.

These are bounds, wider than the measured fish that docs/simulation.md cites. They say where a blade may move briskly,
and whether what it felt can have been a fish.
"""

from __future__ import annotations

import math

# Places, for a fish of 250 to 650 mm whose snout is within 20 mm of the board's origin.
SURELY_SKULL, NEVER_SKULL = 0.04, 0.24
SHORTEST = 0.1  # where the tail ends, even without a head

STEEPEST_HEAD, STEEPEST_BACK, STEEPEST_TAIL = 0.8, 0.35, 0.25  # slopes; the last is the backbone's
SNOUT_COVER = 0.003  # flesh over a snout
SKULL_COVER = 0.0065  # flesh that is felt for deeper than this lies on no skull
SKIN_DENT = 0.009  # every skin has burst by this depth
STIFF_SKIN_DENT, TOUGH_SKIN = 0.0036, 8.0  # only a skin that bursts within that, at more N, can feel like bone
HIGHEST_TAIL = 0.03  # no bone that is thinly covered and higher than this is in a tail

# Shares of the thickness at the shoulder.
NARROWEST = 1.05  # the width
LOWEST_SKULL = 0.55  # its top, two thirds of the way from the snout to the wall
TAIL_SHARE = 0.22  # the backbone is lower than this only near the tail
BACKBONE_SHARES = (0.4, 0.74)  # its top at the shoulder
BACKBONE_ARCH = 0.13  # how much higher than there it may be further back

_MISPLACEMENT = 0.02
_SHORTEST_SKULL, _THINNEST, _THICKEST_BACKBONE = 0.24, 0.095, 0.03  # shares of the length
_WIDEST, _HEAVIEST_FLESH = 2.2, 150.0  # the width over the thickness, and N for each metre of edge
_HIGHEST_HEAD, _HEAD_RISE = 0.08, 0.45  # at SURELY_SKULL, and the slope from there


def highest_bone(along: float) -> float:
    return _HIGHEST_HEAD + _HEAD_RISE * max(along - SURELY_SKULL, 0.0)


def most_drag(skin: float, depth: float) -> float:
    """In newtons, on an edge just under a skin of that height."""
    return _HEAVIEST_FLESH * 2.0 * _WIDEST * math.sqrt(max(skin * depth, 0.0))


def longest(wall_before: float, thickness: float) -> float:
    """The furthest along that the tail can end, for a skull that ends before `wall_before`."""
    by_skull = (wall_before + _MISPLACEMENT) / _SHORTEST_SKULL - _MISPLACEMENT
    return min(by_skull, thickness / _THINNEST + _MISPLACEMENT)


def least_cover(height: float, tail: float) -> float:
    """The least flesh over a backbone of this `height`, in a fish whose tail is near the place `tail`."""
    return height - _THICKEST_BACKBONE * tail
