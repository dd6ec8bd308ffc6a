"""Your own hardware plugin: an arm with stepper motors. `Board` stands in for your driver.

Try it without ROS:      ./puma560 exec python examples/04_hardware_plugin/stepper_arm.py
Or install and use it:   ./puma560 exec uv pip install examples/04_hardware_plugin
                         ./puma560 up --hardware steppers
"""

import math
from dataclasses import dataclass

import numpy as np

from puma560_common import Trajectory
from puma560_description import load_model
from puma560_hw_interface import ControlLoop, Fault, HardwareComponent, HardwareInfo, Settings, setting


class Board:
    """What a vendor's library might offer."""

    def __init__(self) -> None:
        self.steps = [0] * 6
        self.enabled = False
        self.overheated = False

    def move_to(self, steps: list[int]) -> None:
        if self.enabled:
            self.steps = steps


@dataclass
class StepperOptions(Settings):
    # The node declares this as its parameter `steppers.steps_per_turn`.
    steps_per_turn: int = setting(160_000, "Microsteps for one turn of a joint.", (1_000, 10_000_000))


class StepperArm(HardwareComponent):
    command_interfaces = ("position",)
    state_interfaces = ("position",)  # the loop works out the velocity
    speed_scale = 0.5  # the planner slows down to suit
    Options = StepperOptions

    def configure(self) -> None:
        self.board = Board()
        self.step_angle = math.tau / self.options.steps_per_turn

    def activate(self, now: float) -> None:
        self.board.enabled = True

    def deactivate(self) -> None:
        self.board.enabled = False

    def read(self, now: float) -> float | None:
        if self.board.overheated:
            raise Fault("overheated", "the driver board is too hot")
        self.state["position"] = [steps * self.step_angle for steps in self.board.steps]
        return now  # or None if nothing new has arrived

    def write(self, now: float) -> None:
        self.board.move_to([round(angle / self.step_angle) for angle in self.command["position"]])


def main() -> None:
    model = load_model("kang")
    arm = StepperArm(HardwareInfo(model), StepperOptions())
    loop = ControlLoop(model, arm, rate=500.0)
    loop.configure()
    loop.activate(0.0)
    loop.submit(Trajectory(0.0, times=np.array([2.0]), positions=np.full((1, 6), 0.4)), now=0.0)
    for cycle in range(1000):
        arm.board.overheated = cycle >= 500
        loop.step(cycle / 500.0)
    print(f"{loop.fault}; the loop braked at {arm.board.steps[0] * arm.step_angle:.2f} rad on its way to 0.40")
    loop.cleanup()


if __name__ == "__main__":
    main()
