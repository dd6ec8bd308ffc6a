"""What a recipe makes of a recording: air, flesh or bone, by the same judges that steer a job."""

from __future__ import annotations

import math

from fishcut_task.behaviour.blade.stroke import Stroke
from fishcut_task.behaviour.descent import Descent
from fishcut_task.behaviour.slit.stab import Stab
from fishcut_task.recipe import Recipe
from fishcut_task.sensing.feel import Feeling
from fishcut_task.sensing.firmness import SOFTEST_BONE, Firmness
from fishcut_task.sensing.senses import Senses
from fishcut_task.state import Contact
from puma560_sensing.frames import Frames
from puma560_sensing.geometry import Vector
from puma560_sensing.health import SensorFault
from puma560_sensing.learning import Expect
from puma560_sensing.replay.recording import Recording
from puma560_sensing.replay.verdicts import AIR, Moment

_TURNED_BACK = 0.001  # m up or along, after which a cut straight down is over
_EDGE_FORWARD = math.radians(45.0)


class KnifeJudge:
    """A job knows where its knife must be in the air, and how stiff the bone was. This knows only what is felt."""

    def __init__(self, recipe: Recipe, frames: Frames) -> None:
        self._recipe, self._senses = recipe, Senses(recipe, frames)
        self.sensor = self._senses.sensor
        self.moments: list[Moment] = []
        self._descent: Descent | None = None
        self._lowest = (math.nan, math.inf)  # the descent's place
        self._wall, self._felt = Firmness(), False
        self._senses.tare(0.0)

    @property
    def fault(self) -> SensorFault | None:
        return self._senses.fault

    def on_pose(self, recording: Recording, index: int) -> None:
        assert recording.joints is not None
        self._senses.on_joints(recording.joints[index].tolist(), float(recording.pose_times[index]))

    def on_wrench(self, force: Vector, torque: Vector, frame: str, time: float) -> None:
        senses = self._senses
        senses.on_wrench(force, torque, frame, time)
        for feeling in senses.feel.take():
            assert senses.wrench
            above = feeling.height > self._recipe.travel_height - _TURNED_BACK
            # A jolt of a heavy knife can feel like bone, but the threshold rises with it.
            self._felt = felt = bool(senses.contact) and (self._felt or feeling.force > feeling.threshold)
            senses.expect(Expect.AIR if above else Expect.CONTACT if felt else Expect.TOUCH)
            verdict = "bone" if self._is_bone(feeling) and felt else "flesh" if felt else AIR
            self.moments.append(
                Moment(feeling.time, senses.wrench.latest, senses.wrench.force, feeling.threshold, verdict)
            )

    def _is_bone(self, feeling: Feeling) -> bool:
        recipe, senses = self._recipe, self._senses
        if recipe.has_blade and senses.knife.pitch < _EDGE_FORWARD:
            self._wall.add(-feeling.along, feeling.ahead)
            return feeling.flat > max(recipe.forces.bone, feeling.threshold) / 2 or self._wall.wall
        along, lowest = self._lowest
        if not (abs(feeling.along - along) < _TURNED_BACK and feeling.height < lowest + _TURNED_BACK):
            self._lowest, self._wall = (feeling.along, feeling.height), Firmness(noise=self.sensor.noise.smoothed)
            self._descent = None if senses.contact else self._new_descent()
        self._lowest = self._lowest[0], min(self._lowest[1], feeling.height)
        if self._descent is None:
            return senses.contact is Contact.BONE
        self._descent.add(feeling)
        return self._descent.bone

    def _new_descent(self) -> Descent:
        forces = self._recipe.forces
        return Stroke(self.sensor, forces, SOFTEST_BONE) if self._recipe.has_blade else Stab(self.sensor, forces)
