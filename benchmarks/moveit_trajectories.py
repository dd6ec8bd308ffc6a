"""How the controller plays trajectories that MoveIt has timed for the model kang, in lockstep."""

import argparse
from pathlib import Path

import numpy as np
from scipy.interpolate import BPoly
from scipy.spatial import KDTree

from puma560_common import Refused, Trajectory
from puma560_hw_interface import ControlLoop, create_hardware
from puma560_kinematics import Puma560

ARM = Puma560.load("kang")
PERIOD = 0.002
STORED = Path(__file__).parents[1] / "src/puma560_hw_interface/test/moveit_trajectories.csv"


def play(times, *columns):
    """The tool's distance from the curve in mm, the time lost in ms, and the shares of the two limits used."""
    loop = ControlLoop(ARM.model, create_hardware("mock", ARM.model, start=tuple(columns[0][0]), encoder_step=0.0))
    loop.configure()
    loop.activate(0.0)
    loop.submit(Trajectory(0.0, times, *columns), 0.0)
    commands = [loop.command]
    while loop.moving:
        loop.step(PERIOD * len(commands))
        commands.append(loop.command)
    if loop.fault:
        raise loop.fault
    curve = BPoly.from_derivatives(times, np.stack(columns, axis=1))(np.arange(0.0, times[-1], 2e-5))
    distance = KDTree(ARM.fk(curve)[:, :3, 3]).query(ARM.fk(commands)[:, :3, 3])[0].max()
    speeds, accelerations = (np.abs(np.diff(commands, order, axis=0)) / PERIOD**order for order in (1, 2))
    shares = np.max(speeds / ARM.model.max_velocity), np.max(accelerations / ARM.model.max_acceleration)
    return 1e3 * distance, 1e3 * (PERIOD * (len(commands) - 1) - times[-1]), *shares


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", default=STORED, help="a CSV file in the form of the stored one")
    table = np.loadtxt(parser.parse_args().table, delimiter=",")
    numbers, results = np.unique(table[:, 0]), []
    for rows in (table[table[:, 0] == number] for number in numbers):
        try:
            results.append(play(rows[:, 1], *np.split(rows[:, 2:], 3, axis=1)))
        except Refused as refusal:
            print(f"{rows[0, 0]:.0f} was refused: {refusal}")
    print(f"{len(results)} of {len(numbers)} ran.\n\n| | Median | Worst |\n|---|---|---|")
    names = "Tool off the curve, mm", "Time lost, ms", "Share of a speed limit", "Share of an acceleration limit"
    for name, column in zip(names, np.transpose(results), strict=True):
        print(f"| {name} | {np.median(column):.3g} | {column.max():.4g} |")
