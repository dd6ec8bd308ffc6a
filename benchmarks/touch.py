"""Jobs in lockstep with tissue and sensors from the whole envelope and beyond it; and a real sensor's recordings."""

import argparse
import collections
import dataclasses
import random
import statistics
from pathlib import Path

import numpy as np
from tqdm import tqdm

from fishcut_task.lockstep.study import Trial, run_trials
from fishcut_task.recipe import load_recipe
from fishcut_task.simulation.envelope import draw_conditions
from fishcut_task.simulation.sources import load_fish
from fishcut_task.simulation.tissue_file import BLADE_ENVELOPE
from puma560.main import main as puma560
from puma560_sensing.sensor_file import Sensor

GOOD_YIELD, DEEP = 0.85, 1.5  # and mm
# One of these replaces the drawn figure. A recipe takes those that its knife has.
TISSUE_BEYOND = [
    ("skin_strength", 17.0, 80.0),
    ("skin_dent", 0.009, 0.015),
    ("small_bone_strength", 7.0, 15.0),
    ("bone_stiffness", 3_000.0, 9_000.0),
    ("bone_stiffness", 70_000.0, 200_000.0),
    ("flesh_toughness", 1300.0, 2400.0),
    ("skin_drag", 0.1, 0.8),
    ("drag_per_depth", 250.0, 600.0),
]
SENSOR_BEYOND = [
    ("mass", 1.7, 2.5),
    ("drift", 0.2, 1.0),
    ("noise", 0.6, 2.0),
    ("vibration", 1.4, 3.0),
    ("knocks", 1.0, 3.0),
    ("rate", 20.0, 90.0),
    ("delay", 0.025, 0.08),
    ("range", 15.0, 35.0),
]


def trial(name, seed, beyond):
    """Every fifth is at a corner, every fifth is knocked, and every other has a sensor file and either sign."""
    recipe, chance = load_recipe(name), random.Random(seed)
    fish = load_fish(str(seed), for_blade=recipe.has_blade)
    tissue, flaws = draw_conditions(fish, for_blade=recipe.has_blade, corner=seed % 5 == 0 and not beyond)
    flaws = dataclasses.replace(flaws, knocks=0.2 * (seed % 5 == 1), sign=chance.choice((1, -1)) if seed % 2 else 1)
    if beyond:
        own = BLADE_ENVELOPE if recipe.has_blade else tissue
        figure, low, high = chance.choice([entry for entry in TISSUE_BEYOND if entry[0] in own] + SENSOR_BEYOND)
        value = chance.uniform(low, high)
        if figure in own:
            tissue[figure] = value
        else:
            value = tuple(value * np.array(flaws.drift) / np.linalg.norm(flaws.drift)) if figure == "drift" else value
            flaws = dataclasses.replace(flaws, **{figure: value})
    # As well as a table of still poses gives it.
    mass, centre = (
        flaws.mass + chance.gauss(0, 0.005),
        tuple(at + chance.gauss(0, 0.001) for at in flaws.center_of_mass),
    )
    calibration = Sensor(mass, centre, sign=flaws.sign) if seed % 2 else None
    return Trial(name, str(seed), recipe.strategy, tissue=tissue, flaws=flaws, calibration=calibration)


def show(title, reports):
    done = [report for report in reports if report["outcome"] == "completed"]
    yields, depths = [report["yield"] for report in done], [report["max_bone_penetration_mm"] for report in reports]
    wrong = [report["simulated_fish"] for report in done if report["yield"] < GOOD_YIELD]
    others = collections.Counter(report["outcome"] for report in reports if report["outcome"] != "completed")
    print(f"{title}: {len(done)} of {len(reports)} completed; others: {dict(others) or 'none'}")
    if done:
        cycle = statistics.fmean(report["cycle_time_s"] for report in done)
        print(f"  their yield: mean {statistics.fmean(yields):.2%}, least {min(yields):.2%}; mean cycle {cycle:.0f} s")
    print(f"  completed with a yield under {GOOD_YIELD:.0%}: {', '.join(wrong) or 'none'}")
    print(
        f"  into bone: {sum(depth > DEEP for depth in depths)} over {DEEP} mm, at most {max(depths):.2f} mm", flush=True
    )


def study(args):
    seeds = range(args.first, args.first + args.count)
    for name in args.recipes:
        trials = [trial(name, seed, args.beyond) for seed in seeds]
        reports = [result.report for result in tqdm(run_trials(trials), total=len(trials), leave=False, disable=None)]
        show(f"{name}, {'beyond' if args.beyond else 'within'} the envelope", reports)
        if not args.beyond and len(reports) >= 5:
            show("  not at a corner", [report for seed, report in zip(seeds, reports, strict=True) if seed % 5])


def recorded(folder, out):
    out.mkdir(parents=True, exist_ok=True)
    sensor = str(out / "sensor.yaml")
    puma560(["calibrate", "sensor", str(next(folder.glob("*calibration*.csv"))), "--out", sensor, "--overwrite"])
    for poses in sorted(folder.glob("*_orientations.csv")):
        name = poses.name.removesuffix("_orientations.csv")
        print(f"\n{name}:")
        puma560(
            ["replay", f"{folder / name}_wrench.csv", "--sensor", sensor, "--out", f"{out / name}.png", "--overwrite"]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--recipes", nargs="+", default=["side", "fillet"])
    parser.add_argument("--count", type=int, default=500, help="jobs for each recipe (default: %(default)s)")
    parser.add_argument("--first", type=int, default=1, help="the first seed (default: %(default)s)")
    parser.add_argument("--beyond", action="store_true", help="take one figure of each job out of the envelope")
    parser.add_argument("--recorded", type=Path, metavar="FOLDER", help="instead, calibrate on this data and replay it")
    args = parser.parse_args()
    if args.recorded:
        recorded(args.recorded, Path("out/recorded"))
    else:
        study(args)


if __name__ == "__main__":
    main()
