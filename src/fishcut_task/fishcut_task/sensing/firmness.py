"""Telling hard bone from all else that an edge pushes against, by how the force grows with the travel.

Skin can take more force than a light touch of bone, and a pin bone can be as stiff. But skin stiffens gradually, and a
pin bone snaps. Only hard bone both comes on at once and goes on.
"""

from __future__ import annotations

from bisect import bisect_right

SOFTEST_BONE, STIFFEST_BONE = 10_000.0, 60_000.0  # N/m
STRONGEST_SKIN = 15.0  # N
_LEAST_PROOF = 6.5  # N; more than a small bone bears, and more than skin gains within the window
_WINDOW = 0.0008  # m
_PROOF_DEPTH = 0.0004  # m; where the bone is known to be stiff, a surer proof costs no more than this
_WALL_DEPTH, _WALL_WINDOW = 0.00055, 0.005  # m
_GLIMPSE = 0.00015  # m; about two of the encoders' steps
_CAUTION = 1.2  # N gained within two glimpses
_KINK = 7_000.0  # N/m


class Firmness:
    """Of one stroke. `stiffness` is that of this fish's bone, where it has been felt before."""

    def __init__(self, stiffness: float = SOFTEST_BONE) -> None:
        self._stiffness = stiffness
        self._proof = min(max(_LEAST_PROOF, _PROOF_DEPTH * stiffness), 2.0 * _LEAST_PROOF)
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
        return self.started and self._rise(2 * _GLIMPSE) > _CAUTION

    @property
    def hard(self) -> bool:
        """Bone, where there may also be skin or small bones."""
        if not self.suspect:
            return False
        # Nothing soft gains so much more than the strongest skin does, however gradually it came on.
        beyond_doubt = self._rise(3 * _WINDOW) > STRONGEST_SKIN + _LEAST_PROOF
        return beyond_doubt or (self._goes_on and self._excess() > self._proof)

    @property
    def hard_under_skin(self) -> bool:
        """Bone, where there is skin but no small bone. This is quicker, which matters if the skin bursts just then."""
        span = 2.2 * _GLIMPSE
        if not (self.suspect and self._back(2 * span) > 0.25 * _CAUTION and self._goes_on):
            return False
        gain, before = self._back(0.0) - self._back(span), self._back(span) - self._back(2 * span)
        if max(self._within(_WINDOW + span)) > max(self._within(span)) or before < -_CAUTION:
            return gain > span * _KINK  # the skin has just burst, so what rises now is not skin
        return gain - max(before, 0.0) > span * max(_KINK, 0.4 * self._stiffness)

    @property
    def wall(self) -> bool:
        """Bone, where there is no skin. A wall may have a foot that slopes, and so come on gradually."""
        # A small bone on a vertebra feels much the same, so press as hard as the bone allows.
        proof = min(
            max(_WALL_DEPTH * self._stiffness, _LEAST_PROOF + 0.5),
            max(_PROOF_DEPTH * self._stiffness, 1.5 * _LEAST_PROOF),
            3.0 * _LEAST_PROOF,
        )
        return self.suspect and self._rise(_WALL_WINDOW) > proof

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
        earlier = self._back(1.4 * _GLIMPSE) - self._back(2.4 * _GLIMPSE)
        return min(self._back(0.0) - self._back(_GLIMPSE), earlier) > _GLIMPSE * 0.3 * self._stiffness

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
