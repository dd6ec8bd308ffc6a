"""A pose that the user drags in the scene or types in the panel, and the branch on which to reach it."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Callable

import viser
from viser.transforms import SE3, SO3

from puma560_common.errors import InputError
from puma560_viewer.page.form import Form
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.link import Link
from puma560_viewer.target.pose_text import LABELS, parse_pose, pose_texts

NEAREST = "nearest"

_BRANCH = "Branch"
_BRANCHES = [" ".join(words) for words in itertools.product(("right", "left"), ("up", "down"), ("noflip", "flip"))]


class TargetHandle:
    """The fields are the target, and the handle follows them. Calls `on_change` whenever either has changed."""

    def __init__(
        self, server: viser.ViserServer, parent: str, inbox: Inbox, link: Link, on_change: Callable[[], None]
    ) -> None:
        self._on_change = on_change
        self._placed = SE3.identity()
        self._gizmo = server.scene.add_transform_controls(f"{parent}/target", scale=0.15, depth_test=False)
        self._gizmo.on_update(inbox.deferred(self._on_drag))
        texts = dict.fromkeys(LABELS, "") | {_BRANCH: NEAREST}
        self.form = Form(server.gui, link, "target", texts, {_BRANCH: [NEAREST, *_BRANCHES]}, self._follow_the_fields)

    @property
    def branch(self) -> str:
        return self.form.texts[_BRANCH]

    def pose(self) -> SE3:
        """Raises `InputError`. While the fields show a pose that was placed, their rounding does not move it."""
        is_as_placed = pose_texts(self._placed).items() <= self.form.texts.items()
        return self._placed if is_as_placed else parse_pose(self.form.texts)

    def place(self, pose: SE3) -> None:
        self._placed = pose
        self.form.fill(pose_texts(pose))
        self._follow_the_fields()

    def _on_drag(self) -> None:
        self._placed = SE3.from_rotation_and_translation(SO3(self._gizmo.wxyz), self._gizmo.position)
        self.form.fill(pose_texts(self._placed))
        self._on_change()

    def _follow_the_fields(self) -> None:
        with contextlib.suppress(InputError):
            pose = self.pose()
            self._gizmo.wxyz, self._gizmo.position = pose.rotation().wxyz, pose.translation()
        self._on_change()
