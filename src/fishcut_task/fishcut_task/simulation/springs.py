"""The three springs in series between the arm and the cut: the hold, the flesh under the skeleton, and the blade."""

from __future__ import annotations

import math

from fishcut_task.board import Vector
from fishcut_task.simulation.balance import Load, Matrix, balance, times
from fishcut_task.simulation.blade_axes import BladeAxes
from fishcut_task.simulation.touch import NO_FORCE, Give

_SLIP_GUESSES, _SLIP_ATTEMPTS = 4, 24  # the first few are nearly always enough; the rest halve an interval
_LEAST_COMPLIANCE = 1e-10  # m/N, so that the springs have an inverse where one of them is rigid


class Springs:
    """The hold gives along the board, and slips for good at its strength. The skeleton sinks, and the blade bends."""

    def __init__(self, axes: BladeAxes, hold_stiffness: float, hold_strength: float) -> None:
        self._axes, self._strength = axes, hold_strength
        self._elastic = self._hold = 1.0 / hold_stiffness  # m/N; the second is more while the hold slips
        self._slipped = (0.0, 0.0)  # along and across the fish
        self._bend = self._sink = 0.0
        self.force = NO_FORCE  # on the blade, along its own axes

    def release(self) -> None:
        self.force, self._bend, self._sink = NO_FORCE, 0.0, 0.0

    def settle(self, load: Load, unloaded: Vector, sinking: float, bending: float) -> Vector:
        """How far the edge travels against `load`, if it would travel by `unloaded` without one.

        `sinking` and `bending` are the compliances of the skeleton and of the blade, in m/N.
        """
        axes, force, elastic = self._axes, self.force, self._elastic
        too_stiff, too_soft = 0.0, math.inf
        for attempt in range(_SLIP_ATTEMPTS):
            compliance, stiffness = self._in_series(sinking, bending)
            lag = times(compliance, force)
            guess = unloaded[0] + lag[0], unloaded[1] + lag[1], unloaded[2] + lag[2]
            travel, force = balance(load, stiffness, unloaded, guess)
            level, lengthwise, up = axes.blade_to_upright(force)
            # A hold that slips is a spring just soft enough to bear no more than its strength.
            strain = math.hypot(level, lengthwise) / self._strength
            if strain < 1.01 and (strain > 0.99 or self._hold == elastic):
                break
            too_stiff, too_soft = (self._hold, too_soft) if strain > 1.0 else (too_stiff, self._hold)
            if attempt < _SLIP_GUESSES:
                self._hold = max(self._hold * strain**1.5, elastic)
            else:
                self._hold = max(min(math.sqrt(too_stiff * too_soft), 10.0 * self._hold), elastic)
        if plastic := self._hold - elastic:
            along, across = axes.upright_to_fish(level, lengthwise)
            self._slipped = self._slipped[0] - plastic * along, self._slipped[1] - plastic * across
        self.force, self._bend, self._sink = force, bending * force[2], sinking * up
        return travel

    def less_slip(self, place: Vector) -> Vector:
        """A place of the edge on the fish as it was laid, on the fish as it has slipped."""
        (along, across), (axis_along, axis_across) = self._slipped, self._axes.axis
        return place[0] - along + across * axis_along / axis_across, place[1] - across / axis_across, place[2]

    def give(self, force: Vector) -> Give:
        """`force` is that on the blade, along the board's axes."""
        axes = self._axes
        along, across = axes.fish_to_board(*self._slipped)
        if force is NO_FORCE:
            return Give((along, across, 0.0), NO_FORCE, math.hypot(along, across))
        level, _, up = axes.blade_to_upright((0.0, 0.0, self._bend))
        fish = along - force[0] * self._elastic, across - force[1] * self._elastic, -self._sink
        return Give(fish, (*axes.upright_to_board(level, 0.0), up), math.hypot(along, across))

    def _in_series(self, sinking: float, bending: float) -> tuple[Matrix, Matrix]:
        """Along the blade's axes: the compliance, and its inverse."""
        (cos, sin), hold = self._axes.facing, self._hold
        ahead = hold * cos * cos + sinking * sin * sin + _LEAST_COMPLIANCE
        aside = hold * sin * sin + sinking * cos * cos + bending + _LEAST_COMPLIANCE
        both = (sinking - hold) * cos * sin
        size = (hold + _LEAST_COMPLIANCE) * (sinking + _LEAST_COMPLIANCE) + bending * ahead  # their determinant
        return (
            [[ahead, 0.0, both], [0.0, hold, 0.0], [both, 0.0, aside]],
            [[aside / size, 0.0, -both / size], [0.0, 1.0 / hold, 0.0], [-both / size, 0.0, ahead / size]],
        )
