"""What a cut straight down has felt, with a point or an edge: where the skin began, and whether bone was real."""

from __future__ import annotations

from fishcut_task.behaviour.hand import Hand, Steps
from fishcut_task.recipe import Forces
from fishcut_task.sensing.delay import LONGEST_DELAY, hidden_delay
from fishcut_task.sensing.feel import RINGING, Feel, Feeling
from fishcut_task.sensing.firmness import Firmness
from puma560_sensing.conditioner import Conditioner

_ONSET = 0.4  # of the flesh's threshold: where the force last was under this, the skin began
_LONGEST_ONSET = 0.003  # m from there; a slow swell of the noise can hold the force up for longer
LIGHT_FLESH = 1.0  # N, the least on a knife that is well in it
_PRESS = 200  # readings, within which a press on bone has begun


class Descent:
    """`skin` is the height at which flesh was first felt. A subclass says in `_judge` what is `bone`."""

    def __init__(self, sensor: Conditioner, forces: Forces, stiffness: float) -> None:
        self._sensor, self._forces, self._stiffness = sensor, forces, stiffness
        self._start()

    def _start(self) -> None:
        self.firmness = Firmness(self._stiffness, self._sensor.noise.smoothed)
        self.skin: float | None = None
        self.depth = 0.0  # m below the skin
        self.bone = self.suspect = False
        self._feelings: list[Feeling] = []
        self._last_in_air: float | None = None
        self._skin_time = self._loaded_time = self._bone_time = 0.0

    def add(self, feeling: Feeling) -> None:
        self._feelings.append(feeling)
        self.firmness.add(-feeling.height, self._resistance(feeling))
        if feeling.force < _ONSET * feeling.threshold or self._last_in_air is None:
            self._last_in_air = feeling.height
        if feeling.force > _ONSET * max(self._forces.flesh, self._sensor.steady_threshold):
            self._loaded_time = feeling.time
        elif self._was_no_skin(feeling.time):
            self.skin, self.depth, self.suspect = None, 0.0, False
        if self.skin is None:
            if feeling.force <= feeling.threshold:
                return
            self.skin, self._skin_time = min(self._last_in_air, feeling.height + _LONGEST_ONSET), feeling.time
        self.depth = self.skin - feeling.height
        if not self.bone:
            self._judge(feeling)
            self._bone_time = feeling.time

    def stop_and_confirm(self, hand: Hand, feel: Feel) -> Steps:
        """Call this on `bone`. If its force has gone by the time that the knife rests, `bone` is taken back."""
        found = hand.now
        hand.feed = 0.0
        hand.send_speed()
        yield from hand.stop()
        yield from hand.outwait_knock(found - hand.reaction_time / 2)
        if self._sensor.delay is None:
            yield from hand.wait(LONGEST_DELAY)
        at_verdict = next(feeling for feeling in reversed(self._feelings) if feeling.time <= self._bone_time)
        for feeling in feel.take():
            self.add(feeling)
        if not self._holds(at_verdict, self._feelings[-1]):
            clean = self._bone_time - RINGING - self._sensor.noise.window
            feelings = [*(feeling for feeling in self._feelings if feeling.time < clean), self._feelings[-1]]
            self._start()
            for feeling in feelings:
                self.add(feeling)
                self.bone = False

    def measure_bone(self, feel: Feel) -> float:
        """Its stiffness in N/m. The first press also shows any delay that the sensor's stamps hide."""
        sensor, stiffness = self._sensor, self.firmness.stiffness
        if sensor.delay is None and not sensor.noise.window:
            times, forces = zip(*((feeling.time, feeling.force) for feeling in self._feelings[-_PRESS:]), strict=True)
            sensor.delay, stiffness = hidden_delay(times, forces, lambda time: feel.place_at(time)[1]) or (
                0.0,
                stiffness,
            )
        return stiffness

    def _was_no_skin(self, now: float) -> bool:
        """A knock or a jolt stays away. So may light flesh under a weak skin, but only from a noisy sensor."""
        brief = self._loaded_time - self._skin_time < 2 * RINGING + self._sensor.noise.window
        shows_flesh = self._sensor.steady_threshold < LIGHT_FLESH
        return (brief or shows_flesh) and now - self._loaded_time > RINGING and not self.bone

    def _holds(self, then: Feeling, now: Feeling) -> bool:
        return self.firmness.holds(self._resistance(then))

    def _resistance(self, feeling: Feeling) -> float:
        return feeling.ahead

    def _judge(self, feeling: Feeling) -> None:
        raise NotImplementedError
