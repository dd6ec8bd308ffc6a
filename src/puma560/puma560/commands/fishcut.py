"""`puma560 fishcut` and `puma560 simulate`: the cutting job, over ROS or in lockstep."""

from __future__ import annotations

import argparse
import contextlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fishcut_task.choices import (
    DEFAULT_FISH,
    DEFAULT_RECIPE,
    MAX_SHIFT,
    REAL_FISH,
    RECIPES,
    SIMULATED_DEFAULT_RECIPE,
    STRATEGIES,
)
from puma560.stack_flags import add_stack_flags, arm_options
from puma560_common import InputError
from puma560_common.kernels.plain_python import skip_compilation
from puma560_common.outcomes import COMPLETED

if TYPE_CHECKING:
    from fishcut_task.lockstep.study import Trial
    from fishcut_task.recipe import Recipe

MAX_COUNT = 100_000


def add_parsers(subparsers: Any) -> None:
    live = subparsers.add_parser("fishcut", help="start the stack, cut a fish, report and exit")
    _add_job_options(live, fish_help=f", or '{REAL_FISH}' when your own sensor publishes")
    live.add_argument("--count", type=int, metavar="N", help="cut a shift of N fish, each with a folder in --out")
    live.add_argument("--lot", default="", metavar="TEXT", help="for each row of the shift's summary.csv")
    add_stack_flags(live)
    live.set_defaults(run=run_live)

    lockstep = subparsers.add_parser("simulate", help="the same job on a simulated clock, without ROS")
    _add_job_options(lockstep, fish_help="")
    count_help = "cut N fish, with seeds from --fish up; without --strategy, beside the published step"
    lockstep.add_argument("--count", type=int, default=1, metavar="N", help=count_help)
    lockstep.set_defaults(run=run_lockstep)


def _add_job_options(parser: argparse.ArgumentParser, fish_help: str) -> None:
    defaults = f"{SIMULATED_DEFAULT_RECIPE} if arm and fish are simulated, else {DEFAULT_RECIPE}"
    recipes = f"a YAML file, or one of {', '.join(RECIPES)} (default: {defaults})"
    fish = f"the fish to simulate (default on a simulated arm: {DEFAULT_FISH}){fish_help}"
    parser.add_argument("--recipe", default="", metavar="FILE", help=recipes)
    parser.add_argument("--fish", default="", metavar="SEED|CSV", help=fish)
    rough = "draw the fish's tissue and the sensor's flaws from the whole envelope"
    parser.add_argument("--rough", action="store_true", help=rough)
    parser.add_argument("--strategy", choices=STRATEGIES, help="of the horizontal cut (default: the recipe's)")
    parser.add_argument("--model", help="a model's name or a YAML file (default: the recipe's)")
    parser.add_argument("--hardware", default="mock", help="the back end (default: %(default)s)")
    parser.add_argument("--out", type=Path, metavar="DIR", help="the folder for results (default: out/<time>)")
    parser.add_argument("--record", action="store_true", help="also write recording.mcap")
    parser.add_argument("--no-viewer", dest="viewer", action="store_false", help="do not serve the browser view")


def run_live(args: argparse.Namespace) -> int:
    from fishcut_task.cell import default_recipe
    from fishcut_task.nodes.live_shift import run_shift
    from fishcut_task.shift import words
    from fishcut_task.shift.shift import Shift
    from fishcut_task.shift.terminal import Terminal

    skip_compilation()
    if args.count is not None and not 1 <= args.count <= MAX_SHIFT:
        raise InputError(f"expected 1 to {MAX_SHIFT:,}, not {args.count}", "--count")
    arm = arm_options(args)
    args.recipe = args.recipe or default_recipe(args.fish, arm)
    recipe, folder = _recipe_and_folder(args)
    shift, strategy = Shift(folder, recipe.sides, args.count or 0, args.lot), args.strategy or recipe.strategy
    with contextlib.closing(Terminal()) as terminal:
        run_shift(recipe, args.fish, strategy, arm, shift, terminal, rough=args.rough, record=args.record)
    if shift.is_numbered and shift.ledger.rows:
        print(f"{words.totals(shift)}\nSummary: {folder / 'summary.csv'}")
    all_done = shift.completed >= max(shift.count, len(shift.ledger.rows), 1)
    return int(not all_done or bool(shift.report and shift.report["unwritten"]))


def run_lockstep(args: argparse.Namespace) -> int:
    from fishcut_task.lockstep.study import Trial, run_trial
    from fishcut_task.results.report import summarise
    from puma560_common.process.signals import StopSignals

    if not 1 <= args.count <= MAX_COUNT:
        raise InputError(f"expected 1 to {MAX_COUNT:,}, not {args.count}", "--count")
    args.recipe = args.recipe or SIMULATED_DEFAULT_RECIPE
    recipe, folder = _recipe_and_folder(args)
    strategy = args.strategy or recipe.strategy
    trial = Trial(args.recipe, args.fish or DEFAULT_FISH, strategy, args.model or "", args.hardware)
    trial = trial._replace(rough=args.rough, record=args.record)
    if args.count > 1:
        return _run_study(args, trial, folder)
    signals = StopSignals()
    report = run_trial(trial._replace(folder=folder), lambda: signals.received).report
    print(summarise(report, folder))
    return int(report["outcome"] != COMPLETED or bool(report["unwritten"]))


def _run_study(args: argparse.Namespace, first: Trial, folder: Path) -> int:
    from tqdm import tqdm

    from fishcut_task.lockstep.study import Result, comparison, run_trials, write_summary
    from fishcut_task.results.folder import make_folder
    from fishcut_task.simulation.sources import parse_seed

    seed = parse_seed(first.fish)
    if seed is None:
        raise InputError("takes its fish from seeds, so --fish cannot be a file", "--count")
    make_folder(folder)
    strategies = dict.fromkeys([first.strategy, args.strategy or "step"])
    keep_each = args.out or args.record  # a report for every fish takes longer than cutting it
    trials = [
        first._replace(fish=str(fish), strategy=name, folder=folder / f"{name}-{fish}" if keep_each else None)
        for fish in range(seed, seed + args.count)
        for name in strategies
    ]
    results: list[Result] = []
    try:
        with contextlib.closing(run_trials(trials)) as running:
            results.extend(tqdm(running, total=len(trials), unit="job", leave=False, disable=None))
    finally:
        if results:
            write_summary(folder, results)
            print(f"{comparison(results)}\nResults: {folder / 'summary.csv'}")
    if any(result.report["unwritten"] for result in results):
        return 1
    reports = [result.report for result in results if result.report["strategy"] == first.strategy]
    return int(any(report["outcome"] != COMPLETED for report in reports))


def _recipe_and_folder(args: argparse.Namespace) -> tuple[Recipe, Path]:
    from fishcut_task.recipe import load_recipe
    from fishcut_task.results.bag import require_mcap
    from fishcut_task.results.folder import default_folder

    if args.record:
        require_mcap()
    return load_recipe(args.recipe, args.model or ""), args.out or default_folder()
