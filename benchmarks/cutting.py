"""The strategies on simulated fish, with the bone as assumed, half as stiff and twice as stiff."""

import argparse

from tqdm import tqdm

from fishcut_task.choices import DEFAULT_RECIPE, STRATEGIES
from fishcut_task.lockstep.study import Trial, comparison, run_trials
from fishcut_task.simulation.sensor import BONE_STIFFNESS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20, help="fish for each row (default: %(default)s)")
    parser.add_argument("--hardware", default="mock")
    parser.add_argument("--strategies", nargs="+", default=STRATEGIES, choices=STRATEGIES)
    parser.add_argument("--stiffness", nargs="+", type=float, default=[0.5, 1.0, 2.0], metavar="FACTOR")
    args = parser.parse_args()
    for factor in args.stiffness:
        trials = [
            Trial(DEFAULT_RECIPE, str(seed), strategy, hardware=args.hardware, bone_stiffness=factor * BONE_STIFFNESS)
            for strategy in args.strategies
            for seed in range(1, args.count + 1)
        ]
        results = list(tqdm(run_trials(trials), total=len(trials), leave=False, disable=None))
        print(f"Bone stiffness × {factor:g}, on {args.hardware}:\n\n{comparison(results)}\n", flush=True)


if __name__ == "__main__":
    main()
