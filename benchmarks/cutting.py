"""A recipe's strategies on seeded fish, and on a folder of fish files."""

import argparse
from pathlib import Path

from tqdm import tqdm

from fishcut_task.choices import SIMULATED_DEFAULT_RECIPE, STRATEGIES
from fishcut_task.lockstep.study import Trial, comparison, run_trials
from fishcut_task.recipe import load_recipe
from fishcut_task.results.pieces import perfect_yield
from fishcut_task.simulation.sources import load_fish

# Opposite corners of the tissue's envelope. The rest is drawn for each fish as usual.
CORNERS = {
    "soft bone in heavy flesh, under the stiffest skin": {
        "bone_stiffness": 10_000.0,
        "drag": 150.0,
        "skin_strength": 15.0,
        "skin_dent": 0.002,
    },
    "soft bone, under strong skin that dents deeply": {
        "bone_stiffness": 10_000.0,
        "skin_strength": 15.0,
        "skin_dent": 0.008,
    },
    "stiff bone in heavy flesh, with the strongest small bones": {
        "bone_stiffness": 60_000.0,
        "drag": 150.0,
        "small_bone_strength": 6.0,
    },
    "stiff bone in light flesh, under the weakest skin": {
        "bone_stiffness": 60_000.0,
        "drag": 30.0,
        "skin_strength": 1.0,
        "skin_dent": 0.008,
    },
}


def show(title, args, fish, tissue=None):
    trials = [
        Trial(args.recipe, name, strategy, args.model, args.hardware, tissue)
        for strategy in args.strategies
        for name in fish
    ]
    results = list(tqdm(run_trials(trials), total=len(trials), leave=False, disable=None))
    print(f"{title}:\n\n{comparison(results)}\n")
    reports = [result.report for result in results]
    if load_recipe(args.recipe, args.model).job == "side":
        perfect = sum(perfect_yield(load_fish(name, for_blade=True)) for name in fish) / len(fish)
        print(f"A perfect flat cut from the skull's wall yields {perfect:.2%}.")
    for strategy in args.strategies:
        own = [report for report in reports if report["strategy"] == strategy]
        deep = sum(report["max_bone_penetration_mm"] > 1.0 for report in own)
        outcomes = sorted(report["outcome"] for report in own if report["outcome"] != "completed")
        force = max(report["max_force_n"] or 0.0 for report in own)
        print(f"{strategy}: {deep} over 1 mm into bone; at most {force:.0f} N; not completed: {outcomes or 'none'}")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="also cut each CSV file in this")
    parser.add_argument("--recipe", default=SIMULATED_DEFAULT_RECIPE)
    parser.add_argument("--count", type=int, default=200, help="seeded fish, from seed 1 (default: %(default)s)")
    parser.add_argument("--corners", action="store_true", help="put those fish at the corners of the envelope")
    parser.add_argument("--model", default="")
    parser.add_argument("--hardware", default="mock")
    parser.add_argument("--strategies", nargs="+", default=STRATEGIES[:2], choices=STRATEGIES)
    args = parser.parse_args()
    files = sorted(args.folder.glob("*.csv")) if args.folder else []
    if args.folder and not files:
        parser.error(f"{args.folder} holds no CSV file")
    if args.corners and not load_recipe(args.recipe, args.model).has_blade:
        parser.error("--corners are those of a blade's tissue")
    seeds = [str(seed) for seed in range(1, args.count + 1)]
    for title, tissue in (CORNERS if args.corners else {"tissue as drawn": None}).items() if seeds else ():
        show(f"Seeds 1 to {args.count}, {title}", args, seeds, tissue)
    for path in files:
        show(path.name, args, [str(path)])


if __name__ == "__main__":
    main()
