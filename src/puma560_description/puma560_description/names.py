"""The names of the arm's joints and frames, as its URDF gives them."""

from __future__ import annotations

from collections.abc import Iterable

JOINT_NAMES = ("joint_1", "joint_2", "joint_3", "joint_4", "joint_5", "joint_6")
TOOL_FRAMES = ("tcp", "tool0", "flange")  # they share their axes


def in_joint_order(names: Iterable[str], values: Iterable[float]) -> list[float] | None:
    """The arm's six of `values`, which go with `names`, or None if one is missing. A `JointState` may hold others."""
    by_name = dict(zip(names, values, strict=False))
    return [by_name[name] for name in JOINT_NAMES] if all(name in by_name for name in JOINT_NAMES) else None
