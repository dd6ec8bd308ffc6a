"""Moves to and from `puma560_interfaces/Motion`."""

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import Point

from puma560_common.errors import InputError
from puma560_common.ros.messages import to_point, xyz
from puma560_interfaces.msg import Motion
from puma560_planner.moves import OPTION_RANGES, Arc, JointMove, Line, Move, SemicircleUp, Travel

_KINDS: dict[int, type[Move]] = {
    Motion.LINE: Line,
    Motion.ARC: Arc,
    Motion.SEMICIRCLE_UP: SemicircleUp,
    Motion.JOINT: JointMove,
    Motion.TRAVEL: Travel,
}
_TYPES = {kind: code for code, kind in _KINDS.items()}


def motion_to_message(move: Move) -> Motion:
    """One entry of a `planner/move` goal."""
    fields = {name: value for name, value in vars(move).items() if value is not None}
    for name in fields.keys() & {"position", "via"}:
        fields[name] = to_point(fields[name])
    return Motion(type=_TYPES[type(move)], **fields)


def motion_from_message(motion: Motion) -> Move:
    """Raises `InputError`, naming the field. A field that is set but has no meaning for the type is an error too."""
    if motion.type not in _KINDS:
        known = "LINE (0), ARC (1), SEMICIRCLE_UP (2), JOINT (3) and TRAVEL (4)"
        raise InputError(f"{motion.type} is none of {known}", "type")
    kind = _KINDS[motion.type]
    fields: dict[str, Any] = {name: getattr(motion, name) for name in (*OPTION_RANGES, "independent")}
    fields = {name: value for name, value in fields.items() if value}
    fields |= {name: getattr(motion, name) for name in ("quaternion", "joints") if len(getattr(motion, name))}
    for name in ("position", "via"):
        point = getattr(motion, name)
        if (name in kind.__dataclass_fields__ and "joints" not in fields) or point != Point():
            fields[name] = xyz(point)
    for name in sorted(fields.keys() - kind.__dataclass_fields__.keys()):
        raise InputError(f"a {kind.__name__} (type {motion.type}) has no use for it", name)
    if kind is JointMove:
        fields.setdefault("joints", ())
    return kind(**fields)
