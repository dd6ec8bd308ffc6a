"""Where on the tool a sensor's frame is, by the fixed transforms that TF knows."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from puma560_common.geometry import Placement, rotation_of
from puma560_description.names import Names

MAX_FRAMES = 10_000


class Frames:
    """It always knows the arm's own tool frames."""

    def __init__(self, knife_length: float) -> None:
        self.knife_length = knife_length
        self._own = {"tool0": Placement(), "flange": Placement(), "tcp": Placement(position=(0.0, 0.0, knife_length))}
        self._parents: dict[str, tuple[str, Placement]] = {}

    def add(self, parent: str, child: str, placement: Placement) -> None:
        if len(self._parents) < MAX_FRAMES:
            self._parents[child.lstrip("/")] = parent.lstrip("/"), placement

    def add_messages(self, transforms: Iterable[Any], names: Names) -> None:
        """Those of a `tf_static` message."""
        for entry in transforms:
            shift, turned = entry.transform.translation, entry.transform.rotation
            quaternion = (turned.x, turned.y, turned.z, turned.w)
            if abs(sum(part * part for part in quaternion) - 1.0) < 0.01:
                placement = Placement(rotation_of(quaternion), (shift.x, shift.y, shift.z))
                parent, child = (
                    names.within(name.lstrip("/")) for name in (entry.header.frame_id, entry.child_frame_id)
                )
                self.add(parent, child, placement)

    def on_tool(self, frame: str) -> Placement | None:
        """In `tool0`; None if no chain of fixed transforms joins the two."""
        root, in_root = self._root_of(frame.lstrip("/"), stop_at_own=True)
        if root in self._own:
            return self._own[root].then(in_root)
        tools_root, tool = self._root_of("tool0", stop_at_own=False)
        return tool.inverse().then(in_root) if root == tools_root else None

    def _root_of(self, frame: str, *, stop_at_own: bool) -> tuple[str, Placement]:
        placement, passed = Placement(), set()
        while frame in self._parents and frame not in passed and not (stop_at_own and frame in self._own):
            passed.add(frame)
            frame, in_parent = self._parents[frame]
            placement = in_parent.then(placement)
        return frame, placement
