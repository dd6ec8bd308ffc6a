"""What the controller commands besides a plain spline: braking, creeping, and the ways of easing onto a spline."""

from __future__ import annotations

from abc import ABC, abstractmethod
from math import ceil, copysign, dist, inf, sqrt
from typing import Protocol

from puma560_hw_interface.joints import Joints, Sample
from puma560_hw_interface.trajectories.checks import JointLimits

_LONGEST_STEP = 0.004  # s


class Curve(Protocol):
    """Joint positions and velocities over time, at rest from `end` on. Sample it at times that do not go back."""

    end: float

    def sample(self, now: float) -> Sample: ...


class Brake:
    """The quickest stop on a straight line in joint space. No joint reverses or leaves its range."""

    def __init__(self, start: Sample, now: float, limits: JointLimits) -> None:
        together = max(abs(speed) / limit for speed, limit in zip(start[1], limits.acceleration, strict=True))
        self.end = now + together
        self._joints = []
        for position, velocity, lower, upper in zip(*start, limits.lower, limits.upper, strict=True):
            room = max(upper - position if velocity > 0.0 else position - lower, 0.0)
            # A joint near the end of its range cannot wait for the others.
            duration = min(together, 2.0 * room / abs(velocity)) if velocity else 0.0
            acceleration = -velocity / duration if duration else 0.0
            self._joints.append((now + duration, position + velocity * duration / 2.0, acceleration))

    def sample(self, now: float) -> Sample:
        positions, velocities = [], []
        for end, final, acceleration in self._joints:
            left = end - now if now < end else 0.0
            positions.append(final + acceleration * left * left / 2.0)
            velocities.append(-acceleration * left)
        return positions, velocities


class Creep:
    """A slow, steady `velocity` for `duration`, then rest. It knows no range: the angles may be a guess."""

    _RAMP = 0.05  # s

    def __init__(self, start: Sample, velocity: Joints, duration: float, now: float, limits: JointLimits) -> None:
        self._joints = list(zip(*start, velocity, strict=True))
        quickest = max(
            (abs(before) + abs(after)) / limit
            for (_, before, after), limit in zip(self._joints, limits.acceleration, strict=True)
        )
        self._ramp, self._start = max(quickest, self._RAMP), now
        self._slowing = now + max(duration, self._ramp)
        self.end = self._slowing + self._ramp

    def sample(self, now: float) -> Sample:
        elapsed, ramp = min(now, self.end) - self._start, self._ramp
        up, down = min(elapsed / ramp, 1.0), min(max(now - self._slowing, 0.0) / ramp, 1.0)
        fading = ramp * up * (1.0 - up / 2.0)  # s of travel at the first velocity; the rest is at the second
        steady = elapsed - fading - ramp * down * down / 2.0
        return (
            [position + before * fading + after * steady for position, before, after in self._joints],
            [before * (1.0 - up) + after * (up - down) for _, before, after in self._joints],
        )


class _Follower(ABC):
    """Steps from `start` towards a spline, within the limits of speed and acceleration, until it has met it."""

    _STAYS = False  # whether it goes on to the spline's end before it hands over

    def __init__(self, spline: Curve, start: Sample, now: float, limits: JointLimits) -> None:
        self._spline = spline
        self._limits = limits
        self._state = start
        self._target = spline.sample(now)
        self._time = now
        self.end = inf

    def sample(self, now: float) -> Sample:
        steps = ceil((now - self._time) / _LONGEST_STEP - 1e-6)
        while steps > 0 and self.end == inf:
            self._advance((now - self._time) / steps)
            steps -= 1
        return self._state if self.end == inf else self._spline.sample(now)

    def _advance(self, step: float) -> None:
        self._time += step
        target = self._spline.sample(self._time)
        positions, velocities = [], []
        for joint, (position, velocity) in enumerate(zip(*self._state, strict=True)):
            change = self._change_of_speed(joint, position, velocity, target, step)
            positions.append(position + (velocity + change / 2.0) * step)
            velocities.append(velocity + change)
        self._state, self._target = (positions, velocities), target
        if (not self._STAYS or self._time >= self._spline.end) and coincide(self._state, target):
            self.end = max(self._spline.end, self._time)

    @abstractmethod
    def _change_of_speed(self, joint: int, position: float, velocity: float, target: Sample, step: float) -> float:
        """For one joint, over a step in which the spline moves from `self._target` to `target`."""


class Rejoin(_Follower):
    """Moves with a spline that it starts a little off, as when that arrives late, and closes the gap.

    It uses only the speed and acceleration that the spline leaves over.
    """

    _BRAKING_SHARE = 0.25

    def _change_of_speed(self, joint: int, position: float, velocity: float, target: Sample, step: float) -> float:
        limits, limit = self._limits, self._limits.acceleration[joint]
        gap, before, after = self._target[0][joint] - position, self._target[1][joint], target[1][joint]
        wanted = after + _closing_speed(gap, velocity - before, limit * self._BRAKING_SHARE, step)
        wanted = _clamp(wanted, max(limits.catch_up_speed[joint], abs(after)))
        wanted = max(wanted, _closing_speed(limits.lower[joint] - position, velocity, limit, step))
        wanted = min(wanted, _closing_speed(limits.upper[joint] - position, velocity, limit, step))
        return _clamp(wanted - velocity, max(limit * step, abs(after - before)))


class Escort(Rejoin):
    """Stays with a spline to its end, and so keeps the command in range where the spline grazes a limit."""

    _STAYS = True


class Pursuit(_Follower):
    """Follows a spline that has corners, as closely as it can without overshoot.

    Each joint stays its braking distance behind, so it can stop wherever the spline does.
    """

    _STAYS = True
    _BRAKING_SHARE = 0.9  # the rest absorbs uneven steps

    def _change_of_speed(self, joint: int, position: float, velocity: float, target: Sample, step: float) -> float:
        limit = self._limits.acceleration[joint]
        wanted = _closing_speed(target[0][joint] - position, velocity, limit * self._BRAKING_SHARE, step)
        return _clamp(_clamp(wanted, self._limits.speed[joint]) - velocity, limit * step)


def coincide(first: Sample, second: Sample) -> bool:
    """Whether going from one to the other would be no jolt at all."""
    return dist(first[0], second[0]) < 1e-7 and dist(first[1], second[1]) < 1e-4


def _closing_speed(gap: float, velocity: float, braking: float, step: float) -> float:
    """How fast a joint may go after this step, if `braking` is then to stop it `gap` from where it is now."""
    gap -= velocity * step / 2.0
    # The last of the gap closes over the longest step. Closing it in this very step would chatter on uneven ones.
    easing = braking * _LONGEST_STEP
    return copysign(sqrt(2.0 * braking * abs(gap) + easing**2) - easing, gap)


def _clamp(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
