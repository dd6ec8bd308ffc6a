"""The report of a whole fish, from those of its sides."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from fishcut_task.outcomes import ALREADY_CUT, ONE_SIDE_CUT
from fishcut_task.results.folder import replace_file
from fishcut_task.results.report import Report, report_json
from puma560_common.outcomes import COMPLETED

FISH_FILES = ("report.json", "side-1", "side-2")
_WORST = ("max_bone_penetration_mm", "max_force_n", "broadside_share", "max_slip_mm")


def side_folder(folder: Path, side: int) -> Path:
    return folder / f"side-{side}"


def is_off(side: Report) -> bool:
    """Whether that side's fillet is free, so that the fish can be turned."""
    return side["outcome"] in (COMPLETED, ALREADY_CUT)


def whole_fish_report(sides: Sequence[Report], folder: Path | None) -> Report:
    """It is also written to the `folder`. An uncut side yields nothing, and `stations` are those of the last."""
    first, whole = sides[0], dict(sides[-1])
    if len(sides) == 1 and is_off(first):
        whole.update(outcome=ONE_SIDE_CUT, detail="the first fillet is off, and the second is not")
    elif whole["outcome"] == COMPLETED:
        whole.update(outcome=first["outcome"], detail=first["detail"])
    whole.update({key: max(side[key] for side in sides) for key in _WORST if first[key] is not None})
    whole.update(simulated_fish=first["simulated_fish"], fish_volume_cm3=first["fish_volume_cm3"], share_of_fish=None)
    whole["cycle_time_s"] = round(sum(side["cycle_time_s"] for side in sides), 3)
    whole["unwritten"] = {path: cause for side in sides for path, cause in side["unwritten"].items()}
    whole["sides"] = [side["outcome"] for side in sides]
    if first["yield"] is not None:
        whole.update({key: round(sum(side[key] for side in sides) / 2, 5) for key in ("yield", "share_of_side")})
        whole["pieces"] = [piece for side in sides for piece in side["pieces"]]
        free = sum(piece["volume_cm3"] for piece in whole["pieces"])
        whole["share_of_fish"] = round(free / max(first["fish_volume_cm3"], 0.1), 4)
    if folder:
        whole["unwritten"] |= replace_file(folder / "report.json", report_json(whole))
    return whole
