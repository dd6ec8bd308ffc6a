"""Many simulated fish on all cores, and the table that compares the strategies."""

from __future__ import annotations

import dataclasses
import gc
import multiprocessing
import os
import signal
import statistics
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fishcut_task.lockstep.cell import LockstepCell
from fishcut_task.outcomes import CANCELLED
from fishcut_task.recipe import Recipe, load_recipe
from fishcut_task.results import summary
from fishcut_task.results.both_sides import FISH_FILES, is_off, side_folder, whole_fish_report
from fishcut_task.results.folder import make_room
from fishcut_task.results.log import JobLog
from fishcut_task.results.report import Report, Setup
from fishcut_task.simulation.envelope import rough_conditions
from fishcut_task.simulation.fish import Fish
from fishcut_task.simulation.flaws import Flaws
from fishcut_task.simulation.sensor import SimulatedSensor
from fishcut_task.simulation.sources import load_fish
from fishcut_task.simulation.turning import turned
from puma560_common.outcomes import COMPLETED
from puma560_planner.warmup import warm_up
from puma560_sensing.toolkit import Sensor


class Trial(NamedTuple):
    """One job in lockstep. Its inputs go by name, so that another process can run it."""

    recipe: str
    fish: str
    strategy: str
    model: str = ""
    hardware: str = "mock"
    tissue: Mapping[str, float] | None = None  # in place of the figures drawn for the fish
    flaws: Flaws | None = None  # and for the sensor
    rough: bool = False  # draw both from the whole envelope instead
    calibration: Sensor | None = None  # in place of the recipe's
    folder: Path | None = None
    record: bool = False
    substeps: int = 1  # of the simulated fish, for each sample of the joints


class Result(NamedTuple):
    report: Report
    pace: float  # simulated seconds in a second of wall time, without the final scoring and drawing


def run_trial(trial: Trial, interrupted: Callable[[], bool] = lambda: False) -> Result:
    recipe = load_recipe(trial.recipe, trial.model)
    recipe = dataclasses.replace(recipe, calibration=trial.calibration or recipe.calibration)
    fish = load_fish(trial.fish, for_blade=recipe.has_blade)
    if recipe.sides == 1:
        return _run_job(trial, recipe, fish, interrupted)
    sides: list[Result] = []
    if trial.folder:
        make_room(trial.folder, FISH_FILES)
    for side, lying in enumerate((fish, turned(fish)), 1):
        if all(is_off(result.report) for result in sides):
            folder = trial.folder and side_folder(trial.folder, side)
            sides.append(_run_job(trial._replace(folder=folder), recipe, lying, interrupted))
    report = whole_fish_report([result.report for result in sides], trial.folder)
    return Result(report, statistics.fmean(result.pace for result in sides))


def _run_job(trial: Trial, recipe: Recipe, fish: Fish, interrupted: Callable[[], bool]) -> Result:
    tissue, flaws = rough_conditions(fish, recipe) if trial.rough else (trial.tissue, trial.flaws)
    cell = LockstepCell(
        recipe, SimulatedSensor(fish, recipe, tissue, flaws, trial.substeps), trial.strategy, trial.hardware
    )
    log = JobLog(
        Setup(recipe, fish, trial.hardware, "lockstep"), trial.folder, record=cell.frames if trial.record else None
    )

    def stop_if_interrupted() -> None:
        if interrupted():
            cell.job.end(CANCELLED, "interrupted")

    began = time.perf_counter()
    state = cell.run(log, stop_if_interrupted)
    pace = state.elapsed / (time.perf_counter() - began)
    return Result(log.finish(state)[0], pace)


def run_trials(trials: Sequence[Trial]) -> Generator[Result, None, None]:
    """The results in the trials' order. Closing the iterator ends the workers."""
    workers = min(len(os.sched_getaffinity(0)), len(trials))
    with multiprocessing.get_context("spawn").Pool(workers, initializer=_prepare_worker) as pool:
        yield from pool.imap(run_trial, trials)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the pool
    warm_up()
    gc.freeze()  # or each full collection walks all that Numba has loaded


def comparison(results: Sequence[Result]) -> str:
    """A Markdown table with a row for each strategy."""
    rows = [
        (
            "Simulated",
            "Completed",
            "Mean yield",
            "Least",
            "Worst into bone",
            "Most broadside",
            "Mean cycle",
            "Real time, median",
        ),
        ("---",) * 8,
    ]
    for strategy in dict.fromkeys(result.report["strategy"] for result in results):
        own = [result for result in results if result.report["strategy"] == strategy]
        reports = [result.report for result in own]
        mean_yield = statistics.fmean(report["yield"] for report in reports)
        paces = [result.pace for result in own]
        rows.append(
            (
                strategy,
                f"{sum(report['outcome'] == COMPLETED for report in reports)} of {len(reports)}",
                f"{mean_yield:.2%}",
                f"{min(report['yield'] for report in reports):.2%}",
                f"{max(report['max_bone_penetration_mm'] for report in reports):.2f} mm",
                f"{max(report['broadside_share'] for report in reports):.1%}"
                if "broadside_share" in reports[0]
                else "",
                f"{statistics.fmean(report['cycle_time_s'] for report in reports):.2f} s",
                f"{statistics.median(paces):.0f}× (least {min(paces):.0f}×)",
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)


def write_summary(folder: Path, results: Sequence[Result]) -> None:
    """summary.csv, with a row for each job."""
    make_room(folder, [summary.NAME])
    text = summary.csv_text([result.report for result in results], summary.COLUMNS, with_header=True)
    (folder / summary.NAME).write_text(text, newline="")
