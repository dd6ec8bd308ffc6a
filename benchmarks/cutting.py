"""A recipe's strategies on seeded fish, and on a folder of fish files."""

import argparse
import collections
import multiprocessing
import random
import statistics
import sys
from pathlib import Path

from tqdm import tqdm

from fishcut_task import run_job
from fishcut_task.choices import SIMULATED_DEFAULT_RECIPE, STRATEGIES, TURNED
from fishcut_task.lockstep.study import Trial, run_trials
from fishcut_task.simulation.sources import split_turned
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE, RIGID

sys.path.append(str(Path(__file__).parents[1] / "src/fishcut_task/test"))
from other_physics import READINGS, OtherFish

TISSUES = {
    "drawn": lambda chance: {},
    "rigid": lambda chance: (
        dict.fromkeys(("sink_stiffness", "blade_stiffness", "hold_stiffness"), RIGID) | {"hold_strength": 1000.0}
    ),
    "corners": lambda chance: {name: chance.choice(ends) for name, ends in BLADE_ENVELOPE.items()},
    # Each range is twice as wide at both ends.
    "beyond": lambda chance: {
        name: low / 2 * (4 * high / low) ** chance.random() if low else chance.uniform(0.0, 2 * high)
        for name, (low, high) in BLADE_ENVELOPE.items()
    },
    "loose": lambda chance: {"hold_strength": chance.uniform(1.0, 12.0)},
}


def on_own_physics(args, fish, strategy):
    trials = [
        Trial(args.recipe, name, strategy, args.model, args.hardware, TISSUES[args.tissue](random.Random(name)))
        for name in fish
    ]
    for result in run_trials([trial._replace(rough=args.rough) for trial in trials]):
        yield result.report | {"pace": result.pace}


def on_other_physics(job):
    """The flat's law is given; the other readings of the envelope are drawn."""
    name, tissue, flat = job
    readings = {key: random.Random(name + key).choice(choices) for key, choices in READINGS.items()} | {"flat": flat}
    options = {tissue: True} if tissue in ("rigid", "beyond", "loose") else {}
    source, options["turned"] = split_turned(name)
    fish = (
        OtherFish(int(source), **options, **readings) if source.isdigit() else OtherFish(1, profile=source, **options)
    )
    report, score = run_job("side", fish.feel), fish.score()
    return report | {
        "simulated_fish": name,
        "yield": score["yield"],
        "max_bone_penetration_mm": 1000 * score["into_bone"],
        "max_force_n": score["peak_force"],
        "max_slip_mm": 1000 * score["slip"],
        "broadside_share": score["broadside"],
    }


def show(title, reports):
    def column(key, among=reports):
        return [report.get(key) or 0.0 for report in among] or [0.0]

    def worst(key, target, unit):
        return f"at most {max(column(key)):.3g}{unit}; {sum(value > target for value in column(key))} over {target}"

    done = [report for report in reports if report["outcome"] == "completed"]
    others = collections.Counter(report["outcome"] for report in reports if report["outcome"] != "completed")
    poor = [report["simulated_fish"] for report in done if report["yield"] < 0.85]
    print(f"{title}: {len(done)} of {len(reports)} completed; others: {dict(others) or 'none'}")
    print(f"  their yield: mean {statistics.fmean(column('yield', done)):.1%}, least {min(column('yield', done)):.1%}")
    print(f"  completed under 85%: {', '.join(poor) or 'none'}")
    print(f"  into bone: {worst('max_bone_penetration_mm', 1.5, ' mm')}; force: {worst('max_force_n', 55, ' N')}")
    print(f"  slip: {worst('max_slip_mm', 5, ' mm')}, {sum(slip > 25 for slip in column('max_slip_mm'))} over 25")
    print(f"  broadside share: {worst('broadside_share', 0.1, '')}")
    if any(shares := column("share_of_fish", done)):
        print(f"  share of the whole fish: mean {statistics.fmean(shares):.1%}, {min(shares):.1%} to {max(shares):.1%}")
    print(f"  mean cycle {statistics.fmean(column('cycle_time_s', done)):.1f} s", end="")
    print(f"; median {statistics.median(column('pace')):.1f} times real time" * ("pace" in reports[0]), flush=True)


def study(title, args, fish):
    if args.other_physics:
        with multiprocessing.get_context("spawn").Pool() as pool:
            reports = pool.imap(on_other_physics, [(name, args.tissue, args.other_physics) for name in fish])
            show(title, list(tqdm(reports, total=len(fish), leave=False, disable=None)))
        return
    for strategy in args.strategies:
        reports = on_own_physics(args, fish, strategy)
        show(f"{title}, {strategy}", list(tqdm(reports, total=len(fish), leave=False, disable=None)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="cut each CSV file in this, in place of seeds")
    parser.add_argument("--recipe", default=SIMULATED_DEFAULT_RECIPE)
    parser.add_argument("--count", type=int, default=300, help="seeded fish (default: %(default)s)")
    parser.add_argument("--first", type=int, default=2001, help="the first seed (default: %(default)s)")
    parser.add_argument("--tissue", choices=TISSUES, default="drawn", help="of a blade's fish")
    parser.add_argument("--turned", action="store_true", help="the second side")
    parser.add_argument("--rough", action="store_true", help="draw the sensor's flaws too")
    parser.add_argument("--other-physics", choices=READINGS["flat"], help="run side on the tests' second physics")
    parser.add_argument("--model", default="")
    parser.add_argument("--hardware", default="mock")
    parser.add_argument("--strategies", nargs="+", default=STRATEGIES[:1], choices=STRATEGIES)
    args = parser.parse_args()
    if args.folder and not (files := sorted(map(str, args.folder.glob("*.csv")))):
        parser.error(f"{args.folder} holds no CSV file")
    seeds = [str(seed) for seed in range(args.first, args.first + args.count)]
    study(f"{args.tissue} tissue", args, [name + TURNED * args.turned for name in (files if args.folder else seeds)])


if __name__ == "__main__":
    main()
