"""The frames in which markers can stand: the robot's links, and those that TF fixes to a link."""

from __future__ import annotations

import math
from collections.abc import Callable

import viser
from tf2_msgs.msg import TFMessage
from viser.transforms import SE3

from puma560_viewer.scene.drawing import placement, pose_of
from puma560_viewer.scene.robot_view import RobotView

MAX_FRAMES = 1_000
PATIENCE = 5.0  # s for which TF may take to place a frame, before that is warned of


class Frames:
    """Only frames that a marker has asked for get into the scene. When one moves, only its pose is sent."""

    def __init__(self, scene: viser.SceneApi, arm: RobotView, warn: Callable[[str], None]) -> None:
        self._scene, self._arm, self._warn = scene, arm, warn
        self._transforms: dict[str, tuple[str, tuple[float, ...]]] = {}  # each frame's parent, and its place there
        self._wanted: dict[str, float] = {}  # and when each was first missed
        self._links: dict[str, str] = {}  # to which TF fixes each wanted frame
        self._nodes: dict[tuple[str, str], viser.FrameHandle] = {}  # by frame and link
        self._is_stale = False

    @property
    def needs_tf(self) -> bool:
        return bool(self._wanted)

    def receive(self, message: TFMessage) -> None:
        for each in message.transforms:
            frame, turn, shift = each.child_frame_id, each.transform.rotation, each.transform.translation
            if self._arm.has_link(frame) or (frame not in self._transforms and len(self._transforms) >= MAX_FRAMES):
                continue
            numbers = (turn.w, turn.x, turn.y, turn.z, shift.x, shift.y, shift.z)
            if math.isfinite(sum(numbers)) and (each.header.frame_id, numbers) != self._transforms.get(frame):
                self._transforms[frame], self._is_stale = (each.header.frame_id, numbers), True

    def path_of(self, frame: str) -> str | None:
        """The scene path under which things move with `frame`, or None until `draw` has placed it."""
        if self._arm.has_link(frame):
            return self._arm.path_of(frame)
        if frame not in self._wanted and len(self._wanted) < MAX_FRAMES:
            self._wanted[frame], self._is_stale = math.inf, True
        return self._nodes[frame, self._links[frame]].name if frame in self._links else None

    def locate(self, frame: str) -> SE3:
        """The pose in the robot's root link of a frame that has a path."""
        if self._arm.has_link(frame):
            return self._arm.pose_of(frame, self._arm.robot.root)
        node = self._nodes[frame, self._links[frame]]
        return self.locate(self._links[frame]) @ pose_of(node.wxyz.tolist(), node.position.tolist())

    def draw(self, now: float) -> set[str]:
        """Bring the scene up to date, and return the frames whose path is new."""
        placed = {frame for frame in self._wanted if self._place(frame)} if self._is_stale else set()
        self._is_stale = False
        for frame in self._wanted.keys() - self._links.keys():
            self._wanted[frame] = since = min(self._wanted[frame], now)
            if now - since > PATIENCE:
                self._warn(f"markers in {frame[:40]!r} are not drawn: it is no link, and TF does not fix it to one")
        return placed

    def _place(self, frame: str) -> bool:
        """Returns whether it is on another link than before."""
        link, pose, seen = frame, SE3.identity(), set()
        while link in self._transforms and link not in seen:
            seen.add(link)
            link, numbers = self._transforms[link]
            pose = pose_of(numbers[:4], numbers[4:]) @ pose
        if not self._arm.has_link(link):
            return False
        if (frame, link) not in self._nodes:
            path = f"{self._arm.path_of(link)}/frame_{len(self._nodes)}"
            self._nodes[frame, link] = self._scene.add_frame(path, show_axes=False, **placement(pose))
        node = self._nodes[frame, link]
        node.wxyz, node.position = pose.rotation().wxyz, pose.translation()
        before, self._links[frame] = self._links.get(frame), link
        return link != before
