"""The planner's guarantees over seeded random programs with random interruptions. Exits 1 if one is broken."""

import argparse
import collections
import sys
from pathlib import Path

from tqdm import tqdm

sys.path.insert(0, str(Path(__file__).parents[1] / "src" / "puma560_planner" / "test"))
import planner_study


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    runs, broken = [], 0
    for seed in tqdm(range(args.first_seed, args.first_seed + args.count), disable=None):
        try:
            runs.append(planner_study.run(seed))
        except AssertionError as error:
            broken += 1
            print(f"seed {seed}: {error}", file=sys.stderr)
        except KeyboardInterrupt:
            break

    outcomes = collections.Counter(run.outcome or "planner killed" for run in runs)
    rows = {
        "Programs": len(runs) + broken,
        "With a guarantee broken": broken,
        "Interruptions": sum(len(run.events) for run in runs),
        "Other programs drawn and refused": sum(run.refusals for run in runs),
        "Of those, for a collision": sum(run.collisions for run in runs),
        "Greatest share of a joint's speed limit": f"{max(run.speed for run in runs):.3f}",
        "Greatest share of a joint's acceleration limit": f"{max(run.acceleration for run in runs):.3f}",
        "Greatest share of the programmed tool speed": f"{max(run.tool_speed for run in runs):.3f}",
        "Greatest distance of the tip from its path": f"{1000 * max(run.off_path for run in runs):.3f} mm",
        "Endings": ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common()),
    }
    print("| | |\n|---|---|", *(f"| {name} | {value} |" for name, value in rows.items()), sep="\n")
    return 1 if broken else 0


if __name__ == "__main__":
    sys.exit(main())
