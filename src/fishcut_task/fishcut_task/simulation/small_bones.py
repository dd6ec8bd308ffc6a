"""Ribs and pin bones in the way of a knife."""

from __future__ import annotations

from fishcut_task.simulation.fish import SmallBone

_MARGIN = 0.002  # m along the fish, within which an edge may have crossed a bone in its last step


class SmallBones:
    """Each bends before an edge that has come up against it, and then snaps for good."""

    def __init__(self, bones: tuple[SmallBone, ...], strength: float, bend: float) -> None:
        self._strength, self._bend, self._whole = strength, bend, list(bones)
        self._bent: dict[SmallBone, tuple[float, float]] = {}  # and where the edge met it
        self._first = min((bone.root[0] for bone in bones), default=0.0) - _MARGIN
        self._last = max((bone.end[0] for bone in bones), default=0.0) + _MARGIN

    def advance(
        self,
        before: tuple[float, float],
        now: tuple[float, float],
        facing: tuple[float, float],
        near: float,
        far: float,
        pointing: float,
    ) -> None:
        """An edge has gone from `before` to `now`. It reaches from `near` to `far`."""
        x, z = now
        for bone in self._whole if self._first < x < self._last else ():
            (x0, y0, z0), (x1, y1, z1) = bone
            if x0 - _MARGIN < x < x1 + _MARGIN and z0 < z < z1 and bone not in self._bent:
                sides = [(at - x0) * (z1 - z0) - (up - z0) * (x1 - x0) for at, up in (before, now)]
                if sides[0] * sides[1] < 0.0 and near < (y0 + (y1 - y0) * (z - z0) / (z1 - z0)) / pointing < far:
                    self._bent[bone] = before
        for bone, bend in self._bends(x, z, facing):
            if not 0.0 <= bend <= 1.0:
                del self._bent[bone]
            if bend > 1.0:
                self._whole.remove(bone)

    def load(self, x: float, z: float, facing: tuple[float, float]) -> tuple[float, float]:
        """The force against an edge at that place, and its stiffness."""
        if not self._bent:
            return 0.0, 0.0
        force = stiffness = 0.0
        for _, bend in self._bends(x, z, facing):
            force += self._strength * min(max(bend, 0.0), 1.0)
            stiffness += self._strength / self._bend * (0.0 < bend < 1.0)
        return force, stiffness

    def _bends(self, x: float, z: float, facing: tuple[float, float]) -> list[tuple[SmallBone, float]]:
        """As shares of the bend at which each snaps."""
        return [
            (bone, ((x - met_x) * facing[0] + (z - met_z) * facing[1]) / self._bend)
            for bone, (met_x, met_z) in self._bent.items()
        ]
