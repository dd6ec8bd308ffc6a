"""The reporter's memory over a long shift: `./puma560 exec python benchmarks/shift_memory.py`.

A few jobs are run in lockstep. Their samples then go again and again to the thread that writes a live cell's results.
"""

import argparse
import os
import tempfile
from copy import copy
from pathlib import Path
from queue import Queue
from types import SimpleNamespace

from fishcut_task.knife import Knife
from fishcut_task.lockstep.cell import LockstepCell
from fishcut_task.nodes.scribe import Scribe
from fishcut_task.recipe import load_recipe
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Setup
from fishcut_task.results.sorter import Joints, Share
from fishcut_task.shift.shift import Shift
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish

SEEDS, SAMPLES_PER_SHARE = ("1", "2", "3", "4"), 2500


def shares_of(recipe, seed):
    fish, motion = load_fish(seed, for_blade=True), []
    cell, setup = LockstepCell(recipe, SimulatedSensor(fish, recipe), "follow"), Setup(recipe, fish, "mock", "live")

    def note():
        motion.append((Joints(cell.arm.now, tuple(cell.arm.loop.position), ()), copy(cell.job.state), cell.sensor.give))

    ending = cell.run(JobLog(setup), note)
    parts = [motion[first : first + SAMPLES_PER_SHARE] for first in range(0, len(motion), SAMPLES_PER_SHARE)]
    return [Share(setup, 0.0, part, [], ending if part is parts[-1] else None) for part in parts]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    count, recipe, reports = parser.parse_args().count, load_recipe("side"), Queue()
    jobs, clock = [shares_of(recipe, seed) for seed in SEEDS], SimpleNamespace(to_nanoseconds=lambda _: 0)
    with tempfile.TemporaryDirectory() as folder:
        scribe = Scribe(Knife(recipe), clock, Shift(Path(folder), count=count), None, lambda _: None, reports.put)
        for number in range(1, count + 1):
            scribe.submit(jobs[number % len(jobs)])
            reports.get(timeout=600)
            if number % len(jobs) == 0:
                pages = int(Path("/proc/self/statm").read_text().split()[1])
                print(f"after {number} fish: {pages * os.sysconf('SC_PAGE_SIZE') / 1e6:.0f} MB", flush=True)
        scribe.close()


if __name__ == "__main__":
    main()
