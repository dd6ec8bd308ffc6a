"""The names that a user chooses among. The command line's help reads them, so this imports nothing heavy."""

from pathlib import Path

RECIPE_FOLDER = Path(__file__).parent / "recipes"
RECIPES = tuple(sorted(path.stem for path in RECIPE_FOLDER.glob("*.yaml")))
SIMULATED_DEFAULT_RECIPE = "side"  # for a simulated arm with a simulated fish
DEFAULT_RECIPE = "fillet"  # for any other cell: a real knife must not change its habits on an upgrade
SLIT, SIDE, PORTIONS = JOBS = ("slit", "side", "portions")
STRATEGIES = ("follow", "step", "blind")
MAX_SHIFT = 10_000  # fish
DEFAULT_FISH = "1"
TURNED = ":turned"  # after a seed or a file: that fish without its upper fillet, lying on the cut
REAL_FISH = "real"  # in place of a seed: no simulator, a sensor of the user's publishes
WRENCH_TOPIC = "fishcut/wrench"
