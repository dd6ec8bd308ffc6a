"""The soft parts of a fish against a flat blade: flesh that takes work to cut, and skin that dents and bursts.

Vectors are along the blade's axes: ahead of the edge, along the edge, and out of the flat.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from fishcut_task.board import Vector
from fishcut_task.simulation.balance import Matrix

_CELL = 0.0005  # m; the grain of the memory of cuts
_OWN_WAKE = 0.003  # m of travel for which the cut just made does not count as an earlier one


@dataclass
class Flesh:
    """It gives a little before it is cut, so its force follows the blade's recent travel, the `heading`.

    In steady motion that is a unit vector. Its part ahead is then 1 / √(1 + ξ²), where ξ is the speed along the edge
    over the speed into the flesh. This is the law of slicing in Atkins, Xu and Jeronimidis (2004).
    """

    give: float  # m
    cutting: float = 0.0  # N, to push the edge straight in
    friction: float = 0.0  # N, against any travel
    on_flat: float = 0.0  # N, to push the blade broadside
    heading: Vector = (0.0, 0.0, 0.0)

    def heading_after(self, travel: Vector) -> Vector:
        (a, b, c), (x, y, z), give = self.heading, travel, self.give
        span = give + math.hypot(x, y, z)
        return (give * a + x) / span, (give * b + y) / span, (give * c + z) / span

    def load(self, travel: Vector, heading: Vector) -> tuple[Vector, Matrix]:
        """The force after that travel, which gives that heading, and its stiffness."""
        (ahead, along, aside), length = heading, math.hypot(*travel)
        x, y, z = (travel[0] / length, travel[1] / length, travel[2] / length) if length else (0.0, 0.0, 0.0)
        cutting = self.cutting if ahead > 0.0 else 0.0
        drag, flat, span = cutting * ahead + self.friction, self.on_flat + self.friction, self.give + length
        # The force's slopes against the heading, each times the heading's against the travel.
        edge, cross, own, side = (drag + cutting * ahead) / span, cutting * along / span, drag / span, flat / span
        first, both = edge * ahead, cross * ahead + own * along
        stiffness = [
            [edge - first * x, -first * y, -first * z],
            [cross - both * x, own - both * y, -both * z],
            [-side * aside * x, -side * aside * y, side * (1.0 - aside * z)],
        ]
        return (-drag * ahead, -drag * along, -flat * aside), stiffness


@dataclass
class Skin:
    """Where the blade last came in. It is a spring until it bursts, and slicing lowers the force at which it does."""

    strength: float
    dent: float
    power: float  # with which its force grows with the dent
    tear: float  # m of travel over which the force drops, once it has burst
    left: float | None = None  # N that it still bears; None until it has burst
    is_torn: bool = False  # once it bears nothing

    def load(self, depth: float) -> tuple[float, float]:
        """Its force and its stiffness."""
        if self.left is not None or depth <= 0.0:
            return self.left or 0.0, 0.0
        force = self.strength * (depth / self.dent) ** self.power
        return force, self.power * force / depth

    def advance(self, depth: float, heading: Vector, travel: float) -> None:
        ahead, _, aside = heading
        if self.left is not None:
            self.left = max(self.left - self.strength * travel / self.tear, 0.0)
            self.is_torn = not self.left
        elif 3.0 * ahead > abs(aside) and (max(depth, 0.0) / self.dent) ** self.power >= ahead / math.hypot(*heading):
            self.left = min(self.load(depth)[0], self.strength)


class Cuts:
    """Where in the fish's section the edge has been. Metres."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], float] = {}  # for each, the odometer when it was first cut
        self._under_skin: dict[tuple[int, int], float] = {}  # those that count only if the skin goes on to burst
        self._odometer = 0.0

    def add(self, start: tuple[float, float], end: tuple[float, float], travel: float, *, has_burst: bool) -> None:
        """The edge has gone between those places, along and up, and `travel` of that was ahead."""
        self._odometer += travel
        if has_burst and self._under_skin:
            self._cells, self._under_skin = self._under_skin | self._cells, {}
        cells, count = self._cells if has_burst else self._under_skin, math.ceil(math.dist(start, end) / _CELL)
        for back in range(count):
            along, height = end[0] + (start[0] - end[0]) * back / count, end[1] + (start[1] - end[1]) * back / count
            cells.setdefault((int(along // _CELL), int(height // _CELL)), self._odometer)

    def leave(self) -> None:
        self._odometer += _OWN_WAKE
        self._under_skin.clear()

    def lie_ahead(self, along: float, height: float, facing: tuple[float, float]) -> bool:
        """Whether an edge at that place faces an earlier cut."""
        column, row = int(along / _CELL + 1.5 * facing[0]), int(height / _CELL + 1.5 * facing[1])
        old, cells = self._odometer - _OWN_WAKE, self._cells
        near = (column, row), (column + 1, row), (column - 1, row), (column, row + 1), (column, row - 1)
        return any(cells[cell] <= old for cell in cells.keys() & near)
