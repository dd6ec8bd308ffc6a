"""Running `puma560 fishcut` and `simulate` as a user does, and reading what they leave."""

import contextlib
import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

RECIPE = """\
board: {position: [0.44, 0.42, 0.10], yaw_deg: 180}
stations: [0.18, 0.22, 0.26, 0.30]
heights: {travel: 0.08}
"""
# Thin flesh keeps the probes short.
FISH = np.array([[0, 62, 46], [180, 64, 48], [235, 65, 51], [300, 62, 47], [500, 55, 40]])


def job_arguments(folder, recipe=RECIPE, fish=FISH):
    (folder / "recipe.yaml").write_text(recipe)
    np.savetxt(folder / "fish.csv", fish, "%g", ",", header="along_mm,skin_mm,bone_mm", comments="")
    return ["--recipe", str(folder / "recipe.yaml"), "--fish", str(folder / "fish.csv"), "--out", str(folder / "out")]


@contextlib.contextmanager
def started(*arguments):
    command = [sys.executable, "-m", "puma560", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=os.setpgrp
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(process):
    out, errors = process.communicate(timeout=240)
    assert "Traceback" not in errors, errors
    return subprocess.CompletedProcess(process.args, process.returncode, out, errors)


def run(*arguments):
    with started(*arguments) as process:
        return finished(process)


def wait_for_phase(process, folder, phase):
    """trace.csv grows as the arm moves, so it tells how far the job is."""
    trace, deadline = folder / "out" / "trace.csv", time.monotonic() + 240
    while not (trace.exists() and phase in trace.read_text()):
        assert time.monotonic() < deadline, f"the job never reached {phase}"
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.03)
            raise AssertionError(f"the job ended before {phase}: {process.communicate()}")


def node_processes(process):
    """The ids of the command's nodes, by name."""
    nodes = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == process.pid:
                name = stat.with_name("cmdline").read_text().partition("__node:=")[2].partition("\0")[0]
                nodes[name] = int(stat.parent.name)
    return nodes


def still_running(nodes):
    return [name for name, pid in nodes.items() if Path(f"/proc/{pid}").exists()]


def read_results(folder):
    with (folder / "trace.csv").open() as file:
        rows = list(csv.DictReader(file))
    columns = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    trace = {name: values if name in ("contact", "phase") else values.astype(float) for name, values in columns.items()}
    return json.loads((folder / "report.json").read_text()), trace
