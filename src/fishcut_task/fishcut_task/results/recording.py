"""An MCAP file of ROS 2 messages. It is written without ROS, so that a job in lockstep is recorded like a live one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from puma560_common.errors import require
from puma560_description import JOINT_NAMES
from puma560_description.names import TOOL_FRAMES
from puma560_sensing.frames import Frames
from puma560_sensing.geometry import Placement, quaternion_of

FORMAT_VERSION = 1

_FIELDS = {
    "builtin_interfaces/Time": "int32 sec\nuint32 nanosec",
    "std_msgs/Header": "builtin_interfaces/Time stamp\nstring frame_id",
    "std_msgs/String": "string data",
    "geometry_msgs/Vector3": "float64 x\nfloat64 y\nfloat64 z",
    "geometry_msgs/Quaternion": "float64 x\nfloat64 y\nfloat64 z\nfloat64 w",
    "geometry_msgs/Transform": "geometry_msgs/Vector3 translation\ngeometry_msgs/Quaternion rotation",
    "geometry_msgs/TransformStamped": "std_msgs/Header header\nstring child_frame_id\n"
    "geometry_msgs/Transform transform",
    "tf2_msgs/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "geometry_msgs/Wrench": "geometry_msgs/Vector3 force\ngeometry_msgs/Vector3 torque",
    "geometry_msgs/WrenchStamped": "std_msgs/Header header\ngeometry_msgs/Wrench wrench",
    "sensor_msgs/JointState": "std_msgs/Header header\nstring[] name\n"
    "float64[] position\nfloat64[] velocity\nfloat64[] effort",
    "fishcut_interfaces/Contact": "uint8 NONE=0\nuint8 FLESH=1\nuint8 BONE=2\nstd_msgs/Header header\nuint8 state",
}
_TOPICS = {
    "/robot_description": "std_msgs/String",
    "/joint_states": "sensor_msgs/JointState",
    "/fishcut/wrench": "geometry_msgs/WrenchStamped",
    "/fishcut/contact": "fishcut_interfaces/Contact",
    "/tf_static": "tf2_msgs/TFMessage",
}


def require_mcap() -> ModuleType:
    return require("mcap_ros2.writer", "--record", "mcap-ros2-support")


class Recording:
    """Times are seconds since the job began, which was at `epoch` nanoseconds since 1970."""

    def __init__(self, path: Path, epoch: int, urdf: str, frames: Frames) -> None:
        self._epoch, self._frames, self._placed = epoch, frames, set(TOOL_FRAMES)
        self._file = path.open("xb")
        self._writer = require_mcap().Writer(self._file, chunk_size=128 * 1024)
        self._writer.add_metadata("fishcut", {"format_version": str(FORMAT_VERSION)})
        self._schemas = {
            topic: self._writer.register_msgdef(name.replace("/", "/msg/"), _definition(name))
            for topic, name in _TOPICS.items()
        }
        self._writer.write_message("/robot_description", self._schemas["/robot_description"], {"data": urdf}, epoch)

    def joints(self, time: float, position: Sequence[float], velocity: Sequence[float]) -> None:
        fields = {"name": list(JOINT_NAMES), "position": list(position), "velocity": list(velocity), "effort": []}
        self._write("/joint_states", time, "", fields)

    def wrench(self, time: float, frame: str, force: Sequence[float], torque: Sequence[float]) -> None:
        wrench = {"force": dict(zip("xyz", force, strict=True)), "torque": dict(zip("xyz", torque, strict=True))}
        if frame not in self._placed and (placement := self._frames.on_tool(frame)):
            self._mounting(frame, placement)
        self._write("/fishcut/wrench", time, frame, {"wrench": wrench})

    def contact(self, time: float, state: int) -> None:
        self._write("/fishcut/contact", time, "tcp", {"state": int(state)})

    def close(self) -> None:
        self._writer.finish()
        self._file.close()

    def _mounting(self, frame: str, placement: Placement) -> None:
        self._placed.add(frame)
        transform = {
            "translation": dict(zip("xyz", placement.position, strict=True)),
            "rotation": dict(zip("xyzw", quaternion_of(placement.rotation), strict=True)),
        }
        stamped = {"header": {"frame_id": "tool0"}, "child_frame_id": frame, "transform": transform}
        self._writer.write_message("/tf_static", self._schemas["/tf_static"], {"transforms": [stamped]}, self._epoch)

    def _write(self, topic: str, time: float, frame: str, fields: dict[str, Any]) -> None:
        stamp = self._epoch + round(max(time, 0.0) * 1e9)
        sec, nanosec = divmod(stamp, 1_000_000_000)
        header = {"stamp": {"sec": sec, "nanosec": nanosec}, "frame_id": frame}
        self._writer.write_message(topic, self._schemas[topic], {"header": header, **fields}, stamp)


def _definition(name: str) -> str:
    """A type's fields followed by those of the types within it, as MCAP's `ros2msg` encoding asks."""
    within = [name]
    for outer in within:
        within += [inner for inner in _FIELDS if re.search(rf"{inner}\b", _FIELDS[outer]) and inner not in within]
    return "\n".join([_FIELDS[name], *(f"{'=' * 80}\nMSG: {inner}\n{_FIELDS[inner]}" for inner in within[1:])]) + "\n"
