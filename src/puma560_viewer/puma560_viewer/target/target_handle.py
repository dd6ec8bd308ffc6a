"""A pose that the user drags in the scene or types in the panel."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import viser
from viser.transforms import SE3, SO3

from puma560_common.trajectory import FloatArray
from puma560_viewer.page.inbox import Inbox

_REACH = 5.0  # m; far beyond the arm's


class TargetHandle:
    """Keeps the handle and the fields in step, and calls `on_change` whenever `pose` has changed."""

    def __init__(self, server: viser.ViserServer, parent: str, inbox: Inbox, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._gizmo = server.scene.add_transform_controls(f"{parent}/target", scale=0.15, depth_test=False)
        self._position = server.gui.add_vector3(
            "x y z, m", (0, 0, 0), min=(-_REACH,) * 3, max=(_REACH,) * 3, step=0.001
        )
        self._angles = server.gui.add_vector3("roll pitch yaw, °", (0, 0, 0), step=1)
        self._gizmo.on_update(inbox.deferred(self._on_drag))
        self._shown = self._fields()
        for field in (self._position, self._angles):
            field.on_update(inbox.deferred(self._on_typing))

    @property
    def pose(self) -> SE3:
        return SE3.from_rotation_and_translation(SO3(self._gizmo.wxyz), self._gizmo.position)

    def place(self, pose: SE3) -> None:
        self._gizmo.wxyz, self._gizmo.position = pose.rotation().wxyz, pose.translation()
        self._on_drag()

    def _on_drag(self) -> None:
        self._position.value = _rounded(self.pose.translation(), 3)
        self._angles.value = _rounded(np.degrees(self.pose.rotation().as_rpy_radians()), 0)
        self._shown = self._fields()
        self._on_change()

    def _on_typing(self) -> None:
        # viser also reports the rounded values that `_on_drag` wrote, which must not nudge the handle.
        if self._fields() != self._shown:
            self._shown = self._fields()
            self._gizmo.position = self._position.value
            self._gizmo.wxyz = SO3.from_rpy_radians(*np.radians(self._angles.value)).wxyz
            self._on_change()

    def _fields(self) -> tuple[float, ...]:
        return (*self._position.value, *self._angles.value)


def _rounded(values: FloatArray, digits: int) -> tuple[float, ...]:
    return tuple((values.round(digits) + 0.0).tolist())  # adding zero turns -0 into 0
