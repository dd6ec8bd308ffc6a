"""An MCAP file of ROS 2 messages, as `ros2 bag` reads it. It is written without ROS."""

from __future__ import annotations

import re
from pathlib import Path
from types import ModuleType
from typing import Any

import yaml

from puma560_common.errors import require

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
_FOR_EVER = {"sec": 9223372036, "nsec": 854775807}  # RMW_DURATION_INFINITE


def require_mcap() -> tuple[ModuleType, ModuleType]:
    """The writer and the encoder. mcap_ros2's own writer joins them, but gives a topic no metadata."""
    writer, encoder = (require(name, "--record", "mcap-ros2-support") for name in ("mcap.writer", "mcap_ros2._dynamic"))
    return writer, encoder


class Bag:
    """A write that fails is kept in `error`, and ends the writing. It must not end the job that is being recorded."""

    def __init__(self, path: Path) -> None:
        writer, self._encoder = require_mcap()
        self.error: OSError | None = None
        self._file = path.open("xb")
        self._writer = writer.Writer(self._file, chunk_size=128 * 1024)
        self._writer.start(profile="ros2")
        self._topics: dict[str, tuple[int, Any]] = {}

    def add_metadata(self, name: str, entries: dict[str, str]) -> None:
        self._writer.add_metadata(name, entries)

    def add_topic(self, topic: str, kind: str, *, latched: bool = False) -> None:
        """`kind` is as in "std_msgs/String"."""
        name, definition = kind.replace("/", "/msg/"), _definition(kind)
        schema = self._writer.register_schema(name, "ros2msg", definition.encode())
        channel = self._writer.register_channel(topic, "cdr", schema, {"offered_qos_profiles": _offered_qos(latched)})
        self._topics[topic] = channel, self._encoder.serialize_dynamic(name, definition)[name]

    def write(self, topic: str, stamp: int, message: dict[str, Any]) -> None:
        channel, encode = self._topics[topic]
        if not self.error:
            try:
                self._writer.add_message(channel, log_time=stamp, data=encode(message), publish_time=stamp)
            except OSError as error:
                self.error = error

    def close(self) -> None:
        """Raises what went wrong with any write."""
        with self._file:
            if self.error:
                raise self.error
            self._writer.finish()


def _offered_qos(latched: bool) -> str:
    """The player publishes with this. rosbag2 needs every key."""
    profile = {
        "history": "keep_last",
        "depth": 10,
        "reliability": "reliable",
        "durability": "transient_local" if latched else "volatile",
        "liveliness": "automatic",
        "avoid_ros_namespace_conventions": False,
    }
    durations = {name: dict(_FOR_EVER) for name in ("deadline", "lifespan", "liveliness_lease_duration")}
    return yaml.safe_dump([profile | durations])


def _definition(name: str) -> str:
    """A type's fields followed by those of the types within it, as MCAP's `ros2msg` encoding asks."""
    within = [name]
    for outer in within:
        within += [inner for inner in _FIELDS if re.search(rf"{inner}\b", _FIELDS[outer]) and inner not in within]
    return "\n".join([_FIELDS[name], *(f"{'=' * 80}\nMSG: {inner}\n{_FIELDS[inner]}" for inner in within[1:])]) + "\n"
