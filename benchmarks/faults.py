"""What a fault at a random moment of the cutting job leads to: `./puma560 exec python benchmarks/faults.py`.

The job runs in lockstep on the mock. At each chosen moment the process forks, and the copy gets the fault and runs
on until it is at rest. That saves simulating each job's beginning again and again. Exits 1 if any run ends wrongly.
Times and distances are the median and the worst.
"""

import argparse
import multiprocessing
import sys
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fishcut_task.lockstep.cell import SERVO_PERIOD, LockstepCell
from fishcut_task.recipe import load_recipe
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish

RUNS_PER_FISH = 50
MOMENTS = (0.1, 30.0)  # s; every job lasts longer
PAUSE = 0.4  # s
CUTTING = 0.06  # m/s; a slit is cut at 0.025
TIME_TO_REST = 1.0  # s allowed after the job has ended

# What is done, and the cause that the controller must then report.
FAULTS = {
    "emergency stop": "emergency_stop",
    "frozen joint": "following_error",
    "encoder jump": "following_error",
    "lost link": "stale_feedback",
    "NaN": "invalid_feedback",
    "exception": "hardware_error",
    "paused loop": "overrun",
}
SWITCHES = {
    "encoder jump": ("offset", 0.2),
    "lost link": ("lost_link", True),
    "NaN": ("nan", True),
    "exception": ("broken", True),
}


class Run(NamedTuple):
    fault: str
    cause: str  # the controller's
    outcome: str  # the job's; its own force guard may be quicker
    at_rest: bool
    inside_limits: bool
    seconds: float  # from the fault to rest
    travel: float  # m, of the knife's tip in that time
    noticed: float = 0.0  # s from the fault until the controller latched it
    speed: float = 0.0  # m/s; the most that was asked of the tip until then


def inject(fault, arm):
    if fault == "emergency stop":
        arm.loop.emergency_stop(arm.now)
    elif fault == "frozen joint":
        arm.hardware.options.frozen_joint = int(np.argmax(np.abs(arm.hardware.velocity))) + 1
    elif fault == "paused loop":
        arm.loop.step(arm.now + PAUSE)
    else:
        setattr(arm.hardware.options, *SWITCHES[fault])


def tip(recipe, q):
    return (recipe.model.link_frames(q)[-1] @ [0.0, 0.0, recipe.model.flange + recipe.knife_length, 1.0])[:3]


def suffer(fault, cell, log, recipe, results):
    """In the forked process. It judges the mock's true state, which a fault can hide from the loop."""
    arm, model = cell.arm, recipe.model
    began, states = arm.now, [(arm.now, arm.hardware.position, arm.hardware.velocity)]

    asked, latched = [(began, tip(recipe, arm.loop.command))], []

    def note():
        if arm.loop.fault:
            latched.append(arm.now - began)
        else:
            asked.append((arm.now, tip(recipe, arm.loop.command)))
        states.append((arm.now, arm.hardware.position, arm.hardware.velocity))

    inject(fault, arm)
    while not cell.job.state.outcome:
        cell.step(log)
        note()
    for _ in range(round(TIME_TO_REST / SERVO_PERIOD / 2)):
        arm.advance()
        note()
    times, positions, velocities = map(np.array, zip(*states, strict=True))
    inside = np.all((positions >= model.lower) & (positions <= model.upper) & (abs(velocities) <= model.max_velocity))
    seconds = times[np.abs(velocities).max(axis=1) > 1e-3].max(initial=began) - began
    travel = np.linalg.norm(tip(recipe, positions[-1]) - tip(recipe, positions[0]))
    speed = max((np.linalg.norm(b - a) / (end - start) for (start, a), (end, b) in pairwise(asked)), default=0.0)
    at_rest = not velocities[-1].any() and not arm.loop.powered
    cause = arm.loop.fault.name if arm.loop.fault else ""
    results.put(
        Run(
            fault,
            cause,
            cell.job.state.outcome,
            at_rest,
            bool(inside),
            seconds,
            travel,
            min(latched, default=0.0),
            speed,
        )
    )


def runs_on_fish(seed, faults):
    recipe, fish, forking = load_recipe("fillet"), load_fish(str(seed)), multiprocessing.get_context("fork")
    cell, log = (
        LockstepCell(recipe, SimulatedSensor(fish, recipe), "follow"),
        JobLog(Setup(recipe, fish, "mock", "lockstep")),
    )
    moments, results = np.sort(np.random.default_rng(seed).uniform(*MOMENTS, len(faults))), forking.SimpleQueue()
    for fault, moment in zip(faults, moments, strict=True):
        while cell.arm.now < moment or not cell.arm.loop.moving:  # a pause at rest is no fault
            cell.step(log)
        copy = forking.Process(target=suffer, args=(fault, cell, log, recipe, results))
        copy.start()
        copy.join()
        yield Run(fault, "", "crash", False, False, 0.0, 0.0) if copy.exitcode else results.get()


def print_jams(runs):
    print("\n| A frozen joint, while | Runs | Shows in, ms | Within 200 ms | Tip travel, mm |\n|---|---|---|---|---|")
    for name, is_cutting in (("cutting", True), ("moving faster", False)):
        if chosen := [(run.noticed, run.travel) for run in runs if (run.speed <= CUTTING) == is_cutting]:
            noticed, travel = 1e3 * np.transpose(chosen)
            shows, tip_travel = (f"{np.median(values):.1f}, {values.max():.1f}" for values in (noticed, travel))
            print(f"| {name} | {len(chosen)} | {shows} | {np.sum(noticed <= 200.0)} | {tip_travel} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=500, help="runs")
    parser.add_argument("--fault", choices=FAULTS, help="only this one")
    args = parser.parse_args()
    faults = [args.fault or list(FAULTS)[index % len(FAULTS)] for index in range(args.count)]
    starts = range(0, len(faults), RUNS_PER_FISH)
    runs = [run for start in starts for run in runs_on_fish(start, faults[start : start + RUNS_PER_FISH])]
    print("| Fault | Runs | Right cause | Job names it | At rest | In limits | To rest, ms | Tip travel, mm |")
    print("|---|---|---|---|---|---|---|---|")
    for fault in dict.fromkeys(faults):
        _, causes, outcomes, at_rest, inside, *figures, _, _ = zip(
            *(run for run in runs if run.fault == fault), strict=True
        )
        spreads = " | ".join(f"{np.median(values) * 1e3:.1f}, {max(values) * 1e3:.1f}" for values in figures)
        right = causes.count(FAULTS[fault]), outcomes.count(FAULTS[fault])
        counts = " | ".join(map(str, [len(causes), *right, sum(at_rest), sum(inside)]))
        print(f"| {fault} | {counts} | {spreads} |")
    print_jams([run for run in runs if run.fault == "frozen joint"])
    wrong = [run for run in runs if not (run.cause == FAULTS[run.fault] and run.at_rest and run.inside_limits)]
    for run in wrong:
        print(run, file=sys.stderr)
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
