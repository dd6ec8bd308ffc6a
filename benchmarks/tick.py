"""What a tick costs here, beside another checkout in the same run: `python benchmarks/tick.py OTHER_CHECKOUT`."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

START = np.radians([0, 10, 10, 0, 20, 0])
ROUNDS = 5


def tick_times(kind, obstacles):
    """Of a second's motion, to and fro. A checkout from before there were scenes has no obstacles."""
    import puma560_planner as planning
    from puma560_kinematics import Puma560

    arm, settings = Puma560.load("kang", knife_length=0.15), {}
    x, y, z = arm.fk(START)[:3, 3]
    if obstacles and hasattr(planning, "Travel"):
        from puma560_collision import Obstacle, Scene

        posts = [(1.1 * np.cos(angle), 1.1 * np.sin(angle), 0.5) for angle in np.linspace(-2, 2, obstacles - 1)]
        table = Obstacle(box=(0.3, 0.6, 0.02), position=(x, y, z - 0.02))
        settings["scene"] = Scene([table, *(Obstacle(cylinder=(0.05, 1.0), position=at) for at in posts)])
    planner = planning.Planner(arm, planning.PlannerSettings(**settings))
    for _ in range(20):
        planner.reset(START, 0.0)
        if kind != "jog":
            planner.start([planning.Line((x, y + 0.25, z))], 0.0)
        if kind == "offset":
            planner.set_offset((0, 0, 0.01), 0.0)
        for now in np.arange(1, 110) / 125:
            if kind == "jog":
                planner.jog((0, 0.2, 0, 0, 0, 0), now)
            began = time.perf_counter()
            if planner.tick(now):
                yield time.perf_counter() - began


def measure():
    cases = [(kind, obstacles) for kind in ("path", "offset", "jog") for obstacles in (0, 10)]
    print(json.dumps({f"{kind} | {count}": statistics.median(tick_times(kind, count)) for kind, count in cases}))


def measured_in(checkout):
    sources = os.pathsep.join(str(path) for path in Path(checkout).glob("src/*"))
    return json.loads(subprocess.check_output([sys.executable, __file__], env=os.environ | {"PYTHONPATH": sources}))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?")
    if not (other := parser.parse_args().other):
        return measure()
    runs = [[measured_in(checkout) for checkout in (Path(__file__).parents[1], other)] for _ in range(ROUNDS)]
    print("| Tick of | Obstacles | Here | There | Ratio |\n|---|---|---|---|---|")
    for case in runs[0][0]:
        here, there = (min(run[side][case] for run in runs) for side in (0, 1))
        print(f"| {case} | {1e6 * here:.0f} µs | {1e6 * there:.0f} µs | {here / there:.2f} |")
    return None


if __name__ == "__main__":
    main()
