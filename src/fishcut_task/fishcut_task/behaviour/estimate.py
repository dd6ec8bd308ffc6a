"""One estimate of the fish on the board. It starts from proportions, and every touch narrows it.

Places are in metres along the board, and heights above it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fishcut_task.behaviour.mid_line import MidLine
from fishcut_task.state import Probe

SLID = 0.001  # m towards the tail, which only the skull's wall pushes a plunging blade


@dataclass(frozen=True)
class Prior:
    """What a fish is taken to be before it is touched, after the measured outlines that docs/simulation.md cites.

    Whatever knows more of this fish, such as a camera, can narrow these.
    """

    length: tuple[float, float] = (0.25, 0.65)
    misplacement: float = 0.02  # of the snout, either way from the board's origin
    skull: tuple[float, float] = (0.25, 0.31)  # its share of the length
    thickness: float = 0.17  # usually, as a share of the length
    head: float = 0.55  # the skull's usual height at its end, over its length
    head_spread: float = 0.25  # the standard deviation of that, in the logarithm
    blunt: float = 0.3  # of its height: how far above the board the head's tangent passes the snout, at least
    head_slopes: tuple[float, float] = (-0.1, 0.9)  # of the skull's top
    back_slope: float = 0.35  # the steepest rise of the skin or the backbone behind it
    sag_slope: float = 0.5  # their steepest fall, behind the head of a fish that lies on its cut
    cover: float = 0.005  # the most flesh over a skull
    bare: float = 0.75  # of the thickness; a backbone lies lower
    neck: float = 0.62  # of the thickness further back; the cut end of a headless fish is thicker
    backbone: float = 0.011  # how far its top lies above the fish's middle, as a share of the length


class Estimate:
    """The skull ends between `on_skull` and `behind_skull`. It has not been found as long as `skull` is empty."""

    def __init__(self, start: float = 0.0, mid_line: MidLine | None = None, prior: Prior | None = None) -> None:
        """`start` is the first place that the knife can reach."""
        self.prior = prior = prior or Prior()
        self._shortest = max(prior.skull[0] * prior.length[0] - prior.misplacement, start)
        self.longest_skull = prior.skull[1] * prior.length[1] + 2 * prior.misplacement
        self.on_skull, self.behind_skull = start, math.inf
        self.skull: list[tuple[float, float]] = []  # places and heights of its top, from the snout
        self._skins: list[tuple[float, float]] = []  # places and heights, behind the skull
        self.stiffness = math.inf  # N/m, of the bone with all that carries it
        self.mid_line = mid_line or MidLine()

    def is_skull(self, probe: Probe, sunk: float) -> bool:
        """Whether a touch, under which the bone had `sunk` that far, found bone too near the skin for a backbone."""
        return probe.bone and probe.height + sunk > min(probe.skin - self.prior.cover, self.prior.bare * probe.skin)

    def is_bare_backbone(self, probe: Probe, sunk: float) -> bool:
        """Whether it found bone with no flesh on it, where any head would be twice as high."""
        return self.is_skull(probe, sunk) and 2.0 * probe.skin < self.prior.head * (
            probe.along - self.prior.misplacement
        )

    def note(self, probe: Probe, sunk: float, began: float = math.inf) -> None:
        """A touch that ends behind where it `began` has slid down the skull's wall."""
        if probe.along - began > SLID:
            self.on_skull = max(self.on_skull, began)
        if self.is_skull(probe, sunk):
            self.on_skull = max(self.on_skull, probe.along)
            self.skull.append((probe.along, probe.height + sunk))
        else:
            self.behind_skull = min(self.behind_skull, probe.along)
            self._skins.append((probe.along, probe.skin))

    def next_touch(self) -> float:
        """The place that is as likely to be on the skull as behind it."""
        prior = self.prior
        if not self.skull and not self._skins:
            return sum(prior.skull) * sum(prior.length) / 4 - prior.misplacement / 2
        if not self.skull:  # a second miss suggests a fish without a head
            furthest = min(self.shoulder / prior.head + prior.misplacement, self.behind_skull)
            return max((self._shortest + furthest) / 2, self._shortest) if len(self._skins) == 1 else self._shortest
        along, height = self.skull[-1]
        ends = np.linspace(self.on_skull, min(self.behind_skull, self.longest_skull), 200)
        # A head rises about as the root of its length. The nearer its end, the more its height says.
        spread = prior.head_spread * np.sqrt(ends / along)
        misfit = np.log(height / (prior.head * np.sqrt(ends * along))) / spread
        chance = np.cumsum(np.exp(-0.5 * misfit**2) / spread) + 1e-9 * np.arange(len(ends))
        return float(np.interp(0.5 * chance[-1], chance, ends))

    def is_found(self, tolerance: float) -> bool:
        """Whether the skull's end is known to that many metres, or is known to be missing."""
        nearest = self.on_skull if self.skull else self._shortest
        return self.behind_skull - nearest <= tolerance

    def lowest_skull(self, along: float) -> float:
        """That its top can be there, if it reaches so far."""
        place, height = self.skull[-1] if self.skull else (along, 0.0)
        return height + self.prior.head_slopes[0] * (along - place)

    def highest_skin(self, along: float) -> float:
        """Infinite before the first touch."""
        prior, (falling, rising) = self.prior, self.prior.head_slopes
        # Light flesh may be felt late, so a skin counts as no lower than the skull's.
        least = self.shoulder if self.skull else 0.0
        bounds = [
            max(skin + prior.cover / 2, least) + max(prior.back_slope * (along - at), prior.sag_slope * (at - along))
            for at, skin in self._skins
        ]
        if self.skull:
            # A head is convex: it rises no faster than it has, since the snout or since an earlier touch.
            place, height = self.skull[-1]
            earlier = [(prior.misplacement, prior.blunt * height), *self.skull[:-1]]
            chords = [(height - was) / (place - at) for at, was in earlier if place - at > prior.misplacement / 2]
            rising = min([rising, *(max(chord, 0.0) - falling / 2 for chord in chords)])
            bounds.append(height + (rising if along > place else falling) * (along - place) + prior.cover)
        return min(bounds, default=math.inf)

    @property
    def length(self) -> float:
        return self.on_skull / (sum(self.prior.skull) / 2) if self.skull else self.shoulder / self.prior.thickness

    @property
    def shoulder(self) -> float:
        """The fish's thickness where the skull ends."""
        return (
            self.skull[-1][1] + self.prior.cover / 2
            if self.skull
            else max((skin for _, skin in self._skins), default=0.0)
        )

    @property
    def backbone(self) -> float:
        """The likeliest height of its top, just behind the skull."""
        return self.shoulder / 2 + self.prior.backbone * self.length

    @property
    def is_reversed(self) -> bool:
        """Whether the fish has no skull at the head end, and tapers towards it as a tail does."""
        return not self.skull and min(self._skins)[1] < self.prior.neck * self.shoulder

    def fits_skull(self, tail: float) -> bool:
        """Whether the skull that was found can be that of a fish that ends there."""
        (least, most), room = self.prior.skull, self.prior.misplacement
        return not self.skull or (
            0.85 * least * (tail - room) - room < self.on_skull < 1.15 * most * (tail + room) + room
        )
