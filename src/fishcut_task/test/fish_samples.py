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
    """Rows of along, skin and bone, and perhaps the two widths."""
    return Fish.from_profile("test", *(np.array(rows, float).T / 1000))


# A small whole fish of our own making: a skull under 2 mm of flesh, a wall at 78 mm, and a backbone that falls away.
WHOLE_FISH_MM = np.array(
    [
        (0, 4, 3.5, 5, 4),
        (15, 20, 19, 26, 22),
        (40, 32, 30, 46, 39),
        (77, 41, 39, 62, 50),
        (79, 41, 24, 62, 6),
        (110, 43, 24.5, 66, 6),
        (170, 35, 20, 54, 6),
        (250, 13, 9, 16, 5),
        (280, 6, 5, 10, 4),
    ]
)


def write_whole_fish(folder, rows=WHOLE_FISH_MM):
    header = "along_mm,skin_mm,bone_mm,width_mm,bone_width_mm"
    np.savetxt(folder / "whole.csv", rows, "%g", ",", header=header, comments="")
    return str(folder / "whole.csv")
