"""What the controller commands besides a plain spline: braking, and two ways of easing onto a spline."""

from __future__ import annotations

from math import ceil, copysign, dist, hypot, inf, sqrt
from typing import Protocol

from puma560_hw_interface.checks import JointLimits
from puma560_hw_interface.component import AT_REST
from puma560_hw_interface.spline import Sample, Spline


class Motion(Protocol):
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


class Blend:
    """A spline plus a small error that fades out, so that a trajectory which arrives late causes no jump."""

    _SHORTEST = 0.02  # s
    _ACCELERATION_SHARE = 0.25

    def __init__(self, spline: Spline, error: Sample, now: float, limits: JointLimits) -> None:
        duration = self._SHORTEST
        for offset, drift, limit in zip(*error, limits.acceleration, strict=True):
            # The fading cubic's acceleration is at most 6 |offset| / T² + 4 |drift| / T.
            allowed = limit * self._ACCELERATION_SHARE
            duration = max(duration, (2.0 * abs(drift) + sqrt(4.0 * drift**2 + 6.0 * allowed * abs(offset))) / allowed)
        self._spline = spline
        self._error = error
        self._limits = limits
        self._start = now
        self._duration = duration
        self.end = max(spline.end, now + duration)

    def sample(self, now: float) -> Sample:
        duration = self._duration
        s = (now - self._start) / duration
        if s >= 1.0 or now >= self.end:
            return self._spline.sample(now)
        r = 1.0 - s
        by_offset, by_drift = r * r * (1.0 + 2.0 * s), r * r * s * duration
        rate_by_offset, rate_by_drift = -6.0 * r * s / duration, r * (1.0 - 3.0 * s)
        positions, velocities = [], []
        for position, velocity, offset, drift, lower, upper in zip(
            *self._spline.sample(now), *self._error, self._limits.lower, self._limits.upper, strict=True
        ):
            position += by_offset * offset + by_drift * drift
            positions.append(lower if position < lower else upper if position > upper else position)
            velocities.append(velocity + rate_by_offset * offset + rate_by_drift * drift)
        return positions, velocities


class Pursuit:
    """Follows a spline that has corners or accelerates too hard, as closely as the limits allow without overshoot.

    Each joint stays its braking distance behind, so it can stop wherever the spline does.
    """

    _LONGEST_STEP = 0.004  # s
    _BRAKING_SHARE = 0.9  # the rest absorbs uneven steps

    def __init__(self, spline: Spline, start: Sample, now: float, limits: JointLimits) -> None:
        self._spline = spline
        self._limits = limits
        self._state = start
        self._time = now
        self.end = inf

    def sample(self, now: float) -> Sample:
        steps = ceil((now - self._time) / self._LONGEST_STEP)
        while steps > 0 and self.end == inf:
            self._advance((now - self._time) / steps)
            steps -= 1
        return self._state

    def _advance(self, step: float) -> None:
        self._time += step
        targets = self._spline.sample(self._time)[0]
        positions, velocities = [], []
        for target, position, velocity, top_speed, limit in zip(
            targets, *self._state, self._limits.speed, self._limits.acceleration, strict=True
        ):
            gap, braking = abs(target - position), limit * self._BRAKING_SHARE
            stoppable = sqrt(2.0 * braking * gap + (braking * step / 2.0) ** 2) - braking * step / 2.0
            wanted = copysign(min(top_speed, stoppable, gap / step), target - position)
            velocity += min(max(wanted - velocity, -limit * step), limit * step)
            positions.append(position + velocity * step)
            velocities.append(velocity)
        self._state = positions, velocities
        if self._time >= self._spline.end and dist(positions, targets) + hypot(*velocities) < 1e-9:
            self._state, self.end = (targets, AT_REST), self._time
