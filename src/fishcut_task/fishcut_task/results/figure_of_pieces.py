"""What a blade took off the fish and what it left on, in section and from above."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from fishcut_task.results.colours import BONE_COLOUR, FLESH_COLOUR, FREE_COLOUR
from fishcut_task.results.pieces import Carving
from fishcut_task.simulation.fish import Fish
from puma560_common.trajectory import FloatArray


def draw_pieces(section: Axes, above: Axes, fish: Fish, carving: Carving) -> None:
    """Both views are in the fish's own frame."""
    along = 1000 * carving.along
    above.fill_between(
        1000 * fish.along, *_both_sides(fish.width / 2), color=FLESH_COLOUR, alpha=0.3, linewidth=0, label="stayed on"
    )
    skin, width = fish.skin_at(carving.along), fish.width_at(carving.along)
    for number, piece in enumerate(carving.pieces):
        bottom = piece.bottom[:, len(carving.across) // 2]
        half_chord = width * np.sqrt(np.maximum(bottom * (skin - bottom), 0.0)) / np.maximum(skin, 1e-9)
        style = {
            "color": FREE_COLOUR,
            "alpha": 0.8 - 0.25 * (number % 2),
            "linewidth": 0,
            "label": None if number else "came off",
        }
        section.fill_between(along, 1000 * bottom, 1000 * skin, **style)
        above.fill_between(along, *_both_sides(half_chord), **style)
        middle = along[np.isfinite(piece.bottom).any(axis=1)].mean()
        above.text(middle, 20, f"{1e6 * piece.volume:.0f} cm³", ha="center", fontsize="small")
    above.fill_between(
        1000 * fish.along, *_both_sides(fish.bone_width / 2), color=BONE_COLOUR, alpha=0.8, linewidth=0, label="bone"
    )
    for root, end in 1000 * np.array(fish.small_bones).reshape(-1, 2, 3):
        above.plot((root[0], end[0]), (root[1], end[1]), color=BONE_COLOUR, linewidth=1)
    reach = 1000 * max(0.11, 0.55 * fish.width.max())
    above.set(xlabel="from above (mm)", ylabel="across (mm)", ylim=(-reach, reach))
    above.legend(loc="upper right", fontsize="small")


def _both_sides(half: FloatArray) -> tuple[FloatArray, FloatArray]:
    return -1000 * half, 1000 * half
