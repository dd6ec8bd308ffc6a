"""Small fish and recipes for tests."""

import numpy as np

from fishcut_task.simulation.fish import Fish

BOARD = "board: {position: [0.44, 0.42, 0.10], yaw_deg: 180}\n"
# Four close stations around the place where the default board crosses the wrist singularity.
SHORT_JOB = BOARD + "stations: [0.22, 0.25, 0.28, 0.31]\nheights: {travel: 0.08}\n"
# Thin flesh keeps the probes short, and the hump between stations makes the strategies differ.
THIN_FISH_CSV = "along_mm,skin_mm,bone_mm\n0,60,48\n250,62,50\n265,62,51.5\n280,62,49\n500,55,45\n"


def write(folder, name, text):
    path = folder / name
    path.write_text(text)
    return str(path)


def fish_from_mm(*rows):
    return Fish.from_profile("test", *(np.array(rows, float).T / 1000))
