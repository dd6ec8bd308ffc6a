"""How long `./puma560 up` takes until the arm is ready: `python3 benchmarks/startup.py [--cold]`.

The peer is the same number of Python processes that each only make an empty rclpy node.
"""

import argparse
import os
import signal
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

CLONE = Path(__file__).resolve().parents[1]
RUNS = 7
PROCESSES = 6  # five nodes and the command itself

EMPTY_NODES = f"""
import subprocess, sys, time
node = "import rclpy; rclpy.init(); node = rclpy.create_node('empty'); print(flush=True); sys.stdin.read()"
started = time.monotonic()
command = [sys.executable, "-c", "import sys; " + node]
nodes = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range({PROCESSES})]
for process in nodes:
    process.stdout.readline()
print(time.monotonic() - started)
for process in nodes:
    process.communicate()
"""


def seconds_until_ready(clone, variables=None):
    started = time.monotonic()
    with subprocess.Popen([clone / "puma560", "up"], stdout=subprocess.PIPE, text=True, env=variables) as up:
        if not any(line.startswith("The arm is ready") for line in up.stdout):
            raise SystemExit("the stack did not start")
        elapsed = time.monotonic() - started
        up.send_signal(signal.SIGINT)
        up.communicate()
    return elapsed


def seconds_from_cold():
    """A new clone of the last commit, with empty caches for pip, uv and Numba."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", CLONE, f"{folder}/clone"], check=True)
        return seconds_until_ready(Path(folder, "clone"), os.environ | {"XDG_CACHE_HOME": f"{folder}/cache"})


def seconds_for_empty_nodes():
    return float(subprocess.check_output([CLONE / "puma560", "exec", "python", "-c", EMPTY_NODES]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cold", action="store_true", help="also time a new clone, which takes minutes")
    cold = parser.parse_args().cold

    seconds_until_ready(CLONE)  # sets up, if need be
    runs = [(seconds_until_ready(CLONE), seconds_for_empty_nodes()) for _ in range(RUNS)]
    warm, peer = map(statistics.median, zip(*runs, strict=True))
    print("| Start | Until the arm is ready | Six empty nodes | Ratio |\n|---|---|---|---|")
    print(f"| Warm, median of {RUNS} | {warm:.1f} s | {peer:.1f} s | {warm / peer:.1f} |")
    if cold:
        print(f"| Cold | {seconds_from_cold():.0f} s | | |")


if __name__ == "__main__":
    main()
