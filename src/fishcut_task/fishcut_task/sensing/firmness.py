"""Telling hard bone from all else that an edge pushes against, by how the force grows with the travel.

Skin can take more force than a light touch of bone, and a pin bone can be as stiff. But skin stiffens gradually, and a
pin bone snaps. Only hard bone both comes on at once and goes on.
"""

from __future__ import annotations

from bisect import bisect_right

SOFTEST_BONE, STIFFEST_BONE = 10_000.0, 60_000.0  # N/m
STRONGEST_SKIN = 15.0  # N
CREEP = 0.005  # m/s, at which what may be bone is tried
NEAR_LIMIT = 0.65  # of the force limit; from here on, bone needs less proof
STRONGEST_SMALL_BONE = 6.0  # N
_LEAST_PROOF = 6.5  # N; more than a small bone bears, and more than skin gains within the window
_WINDOW = 0.0008  # m
_LONG_WINDOW, _STEEP = 0.0011, 0.78  # m, and the share of bone's stiffness that only the stiffest skin keeps up so far
_SOFTER = 0.6
_PROOF_DEPTH = 0.0004  # m; where the bone is known to be stiff, a surer proof costs no more than this
_WALL_DEPTH, _WALL_WINDOW = 0.00055, 0.005  # m
_BEND = 0.0025  # m within which a small bone has snapped
_GLIMPSE = 0.00015  # m; about two of the encoders' steps
_CAUTION = 1.2  # N gained within two glimpses
_USUAL_NOISE = 0.1  # N, which these figures allow for
_KINK = 7_000.0  # N/m


class Firmness:
    """Of one stroke. `stiffness` is that of this fish's bone, where it has been felt before; `noise` is in N."""

    def __init__(self, stiffness: float = SOFTEST_BONE, noise: float = 0.0) -> None:
        self._stiffness, self._noise = stiffness, max(noise - _USUAL_NOISE, 0.0)
        self._caution, self._least_proof = _CAUTION + 3.0 * self._noise, _LEAST_PROOF + 3.0 * self._noise
        self._glimpse = _GLIMPSE * self._caution / _CAUTION  # in which the same slope stands out from the noise
        self._proof = min(max(self._least_proof, _PROOF_DEPTH * stiffness), 2.0 * _LEAST_PROOF)
        self._travels: list[float] = []
        self._forces: list[float] = []

    def add(self, travel: float, force: float) -> None:
        """A reading at a place that is no further than the last replaces that one."""
        if self._travels and travel <= self._travels[-1] + 1e-6:
            self._forces[-1] = force
        else:
            self._travels.append(travel)
            self._forces.append(force)

    @property
    def started(self) -> bool:
        return bool(self._forces)

    @property
    def suspect(self) -> bool:
        """Whether this may be bone, so that the edge should go on only at a creep."""
        return self.started and self._rise(2 * self._glimpse) > self._caution

    @property
    def hard(self) -> bool:
        """Bone, where there may also be skin or small bones."""
        if not self.suspect:
            return False
        # Nothing soft gains so much more than the strongest skin does, however gradually it came on.
        beyond_doubt = self._rise(3 * _WINDOW) > STRONGEST_SKIN + _LEAST_PROOF
        # Skin adds to the stiffness that was felt on a skull, so this bone may be softer.
        softest = max(SOFTEST_BONE, _SOFTER * self._stiffness)
        steep_for_long = self._rise(_LONG_WINDOW) > _LONG_WINDOW * _STEEP * softest + 2.0 * self._noise
        return beyond_doubt or (self._goes_on and (steep_for_long or self._excess() > self._proof))

    @property
    def hard_under_skin(self) -> bool:
        """Bone, where there is skin but no small bone. This is quicker, which matters if the skin bursts just then."""
        span = 2.2 * _GLIMPSE
        if not (self.suspect and self._back(2 * span) > 0.25 * _CAUTION + self._noise and self._goes_on):
            return False
        gain, before = self._back(0.0) - self._back(span), self._back(span) - self._back(2 * span)
        if max(self._within(_WINDOW + span)) > max(self._within(span)) or before < -self._caution:
            return gain > span * _KINK + 3.0 * self._noise  # the skin has just burst, so what rises now is not skin
        return gain - max(before, 0.0) > span * max(_KINK, 0.4 * self._stiffness) + 4.0 * self._noise

    @property
    def wall(self) -> bool:
        """Bone, where there is no skin. A wall may have a foot that slopes, and so come on gradually."""
        # A small bone on a vertebra feels much the same, so press as hard as the bone allows.
        proof = min(
            max(_WALL_DEPTH * self._stiffness, self._least_proof + 0.5),
            max(_PROOF_DEPTH * self._stiffness, 1.5 * _LEAST_PROOF),
            3.0 * _LEAST_PROOF,
        )
        return self.suspect and self._rise(_WALL_WINDOW) > proof

    def outlasts_small_bones(self, least: float) -> bool:
        """Bone however soft, where there is no skin and little drag. It pushes with at `least` that force."""
        return self._rise(_BEND) > max(self._least_proof + 0.5, least)

    def holds(self, force: float) -> bool:
        """Whether this `force`, at which a verdict was given, is still there. A knock's is not."""
        now, before = self._forces[-1], sorted(self._back(share * _BEND) for share in (0.5, 0.7, 0.9))[1]
        return now > max(force - 1.0 - 2.0 * self._noise - 0.15 * (force - before), before + self._caution)

    @property
    def stiffness(self) -> float:
        """Of what is being pressed, over the last part of the rise, in N/m."""
        level = self._forces[-1] - max(0.7 * self._excess(), 0.4 * _LEAST_PROOF)
        index = next((at for at in reversed(range(len(self._forces) - 1)) if self._forces[at] <= level), None)
        if index is None:
            return SOFTEST_BONE
        (near, far), (low, high) = self._travels[index : index + 2], self._forces[index : index + 2]
        start = near + (far - near) * (level - low) / (high - low)
        slope = (self._forces[-1] - level) / max(self._travels[-1] - start, 1e-6)
        return slope - self._trend()

    @property
    def _goes_on(self) -> bool:
        """A step in the force, as when flesh takes over from skin, is not in two glimpses that lie apart."""
        glimpse = self._glimpse
        earlier = self._back(1.4 * glimpse) - self._back(2.4 * glimpse)
        return min(self._back(0.0) - self._back(glimpse), earlier) > glimpse * 0.3 * self._stiffness

    def _excess(self) -> float:
        """What the force has gained within the window, beyond what it was gaining before."""
        return self._rise(_WINDOW) - self._trend() * _WINDOW

    def _trend(self) -> float:
        return max(self._back(1.25 * _WINDOW) - self._back(2.25 * _WINDOW), 0.0) / _WINDOW

    def _rise(self, window: float) -> float:
        """From the least force within the window, since skin may burst just before the bone."""
        return self._forces[-1] - min(self._back(window), *self._within(window))

    def _within(self, window: float) -> list[float]:
        return self._forces[bisect_right(self._travels, self._travels[-1] - window) :]

    def _back(self, distance: float) -> float:
        """The force that far before the last reading."""
        travel = self._travels[-1] - distance
        after = bisect_right(self._travels, travel)
        if after in (0, len(self._travels)):
            return self._forces[max(after - 1, 0)]
        (near, far), (low, high) = self._travels[after - 1 : after + 1], self._forces[after - 1 : after + 1]
        return low + (high - low) * (travel - near) / (far - near)
