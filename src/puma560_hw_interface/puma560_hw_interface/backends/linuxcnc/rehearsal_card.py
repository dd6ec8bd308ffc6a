"""For rehearsal.hal: the index pulses and potentiometers of a simulated arm, which has the joints of the model `paul`.

It runs under the system's Python, and shares no code with the homing that it is there to try.

PUMA560_POWER_UP chooses where the arm stands: `marks` for within 0.3° of them, or a seed. By default it is anywhere.
`halcmd show pin rehearsal` lists the rest: jN.true-deg is where a joint really is, and its other inputs break things.
"""

from __future__ import annotations

import math
import os
import random
import time
from typing import Any

RANGES_DEG = ((-160, 160), (-225, 45), (-45, 225), (-110, 170), (-100, 100), (-266, 266))
MARKS_DEG = (0, -90, 90, 0, 0, 0)
COUNTS_PER_TURN = (1000, 800, 1000, 1000, 1000, 500)
GEARS = (62.6111, -107.815, 53.7063, -76.0364, -71.923, -76.686)  # negative where the counts fall as the joint rises
DEG_PER_COUNT = [360.0 / (gear * counts) for gear, counts in zip(GEARS, COUNTS_PER_TURN, strict=True)]
FIRST_INDEX = (70, 429, 332, 760, 778, 95)
INDEX_WIDTH = 3  # counts

# In the converter's units. The retrofit HaoguangYang/PUMA500_QNX_Hack-in has about 150 to a motor turn, in steps of 16.
POT_PER_TURN, POT_STEP, POT_NOISE = 150.0, 16.0, 10.0
POT_DRIFT = 8.0  # rms, from one power-up to the next


def potentiometer(motor: int, counts: float) -> float:
    """Without noise. A bow and a ripple take it up to 0.7 of a turn from a straight line."""
    turns = counts / COUNTS_PER_TURN[motor]
    crooked = turns + 0.6 * math.sin(turns / 5.0 + motor) + 0.1 * math.sin(1.3 * turns + 2.0 * motor)
    return 8200.0 + (-1) ** motor * POT_PER_TURN * crooked


def to_degrees(counts: list[float]) -> list[float]:
    m1, m2, m3, m4, m5, m6 = (count * scale for count, scale in zip(counts, DEG_PER_COUNT, strict=True))
    return [m1, m2, m3, m4, m5 - 0.0139037 * m4, m6 + 0.0130401 * m4 - 0.180556 * m5]


def to_counts(degrees: list[float]) -> list[int]:
    q1, q2, q3, q4, q5, q6 = degrees
    m5 = q5 + 0.0139037 * q4
    motors = (q1, q2, q3, q4, m5, q6 - 0.0130401 * q4 + 0.180556 * m5)
    return [round(angle / scale) for angle, scale in zip(motors, DEG_PER_COUNT, strict=True)]


def power_up_pose(chance: random.Random, at_marks: bool) -> list[float]:
    if at_marks:
        return [mark + chance.uniform(-0.3, 0.3) for mark in MARKS_DEG]
    while True:
        pose = [chance.uniform(low, high) for low, high in RANGES_DEG]
        upper_arm, forearm = math.radians(pose[1]), math.radians(pose[1] + pose[2])
        out = 0.43 * (math.cos(upper_arm) + math.sin(forearm))
        up = 0.43 * (math.cos(forearm) - math.sin(upper_arm))
        if up > -0.4 and (abs(out) > 0.35 or up > 0.35):  # the wrist is neither in the floor nor in the pedestal
            return pose


def index_between(motor: int, before: float, after: float) -> float | None:
    """The count at which a pulse begins on that way, if one does. Falling counts meet its other edge."""
    turn = COUNTS_PER_TURN[motor]
    if after >= before:
        edge = FIRST_INDEX[motor] + turn * math.floor((before - FIRST_INDEX[motor]) / turn + 1)
        return edge if edge <= after else None
    edge = FIRST_INDEX[motor] + INDEX_WIDTH + turn * math.ceil((before - FIRST_INDEX[motor] - INDEX_WIDTH) / turn - 1)
    return edge if edge >= after else None


def make_component() -> Any:
    import hal

    card = hal.component("rehearsal")
    card.newpin("has_bit", hal.HAL_BIT, hal.HAL_IO)
    card.newparam("io_error", hal.HAL_BIT, hal.HAL_RW)
    for joint in range(1, 7):
        card.newpin(f"j{joint}.index-enable", hal.HAL_BIT, hal.HAL_IO)
        for name in ("index-dead", "potentiometer-stuck"):
            card.newpin(f"j{joint}.{name}", hal.HAL_BIT, hal.HAL_IN)
        for name in ("counts", "potentiometer-error"):
            card.newpin(f"j{joint}.{name}", hal.HAL_FLOAT, hal.HAL_IN)
        for name in ("first-count", "index", "potentiometer", "true-deg"):
            card.newpin(f"j{joint}.{name}", hal.HAL_FLOAT, hal.HAL_OUT)
    return card


def run(card: Any, choice: str) -> None:
    chance = random.Random(choice or None)
    start = to_counts(power_up_pose(chance, choice == "marks"))
    drift = [chance.gauss(0.0, POT_DRIFT) for _ in start]
    for joint in range(1, 7):
        card[f"j{joint}.first-count"] = chance.randrange(2**16)
    counts, is_ready = list(map(float, start)), False
    while True:
        before, counts = counts, [first + card[f"j{motor + 1}.counts"] for motor, first in enumerate(start)]
        for motor, degrees in enumerate(to_degrees(counts)):
            pin = f"j{motor + 1}."
            card[pin + "true-deg"] = degrees
            edge = index_between(motor, before[motor], counts[motor])
            if edge is not None and card[pin + "index-enable"] and not card[pin + "index-dead"]:
                card[pin + "index"] = edge - start[motor] + card[pin + "first-count"]
                card[pin + "index-enable"] = False
            if not card[pin + "potentiometer-stuck"]:
                level = potentiometer(motor, counts[motor]) + drift[motor] + card[pin + "potentiometer-error"]
                card[pin + "potentiometer"] = POT_STEP * round(chance.gauss(level, POT_NOISE) / POT_STEP)
        if not is_ready:
            is_ready = True
            card.ready()
        time.sleep(0.002)


if __name__ == "__main__":
    component = make_component()
    try:
        run(component, os.environ.get("PUMA560_POWER_UP", ""))
    except KeyboardInterrupt:  # LinuxCNC's module turns SIGTERM into this
        component.exit()
