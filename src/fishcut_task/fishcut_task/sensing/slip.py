"""Whether the fish stays where it is while the blade slices.

The force of a fish that is held stays at its place on the board, and that of a loose one follows the whole stroke. A
hold that gives lets it follow too, but only while the drag changes.
"""

from __future__ import annotations

import math

from fishcut_task.sensing.edge import MOST_GIVE, Feeling

_CARRIED, _GIVEN = 0.006, 0.0015  # m of a stroke that count as a slip, and that a hold's give may explain of them
_WHOLE = (0.75, 1.3)  # the shares of the stroke that a loose fish may seem to follow
_HELD = 0.7  # of the most drag so far; the hold has been seen to bear that much
_SURE = 0.4  # the most by which such a share may be wrong
_TURNED = 0.15  # rad; a force that turns further has met something else, such as one side of the skull


class Slip:
    """Fits a line to the force's place against the blade's, over the last of the stroke."""

    def __init__(self) -> None:
        self._recent: list[Feeling] = []
        self._most_drag = 0.0
        self.noticed = False

    def add(self, feeling: Feeling, period: float) -> None:
        """Feelings that are less than a `period` apart share their noise."""
        recent, self._most_drag = self._recent, max(self._most_drag, abs(feeling.drag))
        step = abs(feeling.across - recent[-1].across) if recent else math.inf
        if not feeling.is_placed or abs(feeling.drag) < _HELD * self._most_drag - feeling.doubt:
            recent.clear()
        elif not recent or (feeling.time - recent[-1].time > period and step > _GIVEN / 4):
            recent.append(feeling)
            while not _is_like(recent[0], feeling):
                del recent[0]
            if abs(feeling.across - recent[0].across) > _CARRIED:
                self.noticed |= self._follows()

    def _follows(self) -> bool:
        points = [(feeling.error**-2, feeling.across, feeling.acts_at) for feeling in self._recent]
        middle = sum(weight * blade for weight, blade, _ in points) / sum(weight for weight, _, _ in points)
        spread = sum(weight * (blade - middle) ** 2 for weight, blade, _ in points)
        share = sum(weight * (blade - middle) * fish for weight, blade, fish in points) / spread
        return _WHOLE[0] < share < _WHOLE[1] and 1.0 / math.sqrt(spread) < _SURE


def _is_like(earlier: Feeling, now: Feeling) -> bool:
    turned = math.atan2(now.flat, now.ahead) - math.atan2(earlier.flat, earlier.ahead)
    is_near = abs(now.across - earlier.across) < 3 * _CARRIED
    return is_near and abs(turned) < _TURNED and abs(now.drag - earlier.drag) * MOST_GIVE < _GIVEN
