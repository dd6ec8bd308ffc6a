"""Readings and poses from an MCAP file, a `ros2 bag` folder of them, or CSV files."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from puma560_common.errors import InputError, require, suggest
from puma560_common.trajectory import FloatArray
from puma560_description.names import Names, prefixes_among
from puma560_sensing.frames import Frames
from puma560_sensing.tables import POSE_COLUMNS, TIME, Columns, read_columns

MAX_READINGS = 2_000_000
_WRENCH, _JOINTS, _TF = "geometry_msgs/msg/WrenchStamped", "sensor_msgs/msg/JointState", "tf2_msgs/msg/TFMessage"
_NOT_RAW = ("force_sensor/wrench", "hardware/tool_force")
_PERIODS = (1e-4, 0.09)  # s; times in s, ms, µs and ns cannot be mistaken for each other within these


class Recording(NamedTuple):
    """Times are seconds since the first reading. Poses are `joints`, the sensor's own `rotations`, or absent."""

    times: FloatArray
    wrenches: FloatArray
    frame: str
    pose_times: FloatArray
    joints: FloatArray | None = None
    rotations: FloatArray | None = None


def read_recording(
    path: str, frames: Frames, topic: str = "", poses: str = "", *, columns: str = "", pose_columns: str = ""
) -> Recording:
    """Fixed transforms that were recorded go into `frames`. `poses` is a second CSV file."""
    files = sorted(Path(path).glob("*.mcap"), key=lambda file: (len(file.name), file)) if Path(path).is_dir() else []
    if Path(path).is_dir() and not files:
        raise InputError("holds no MCAP file; for a bag, record with 'ros2 bag record --storage mcap'", path)
    if files or Path(path).suffix.lower() == ".mcap":
        return _read_bag(path, files or [Path(path)], frames, topic)
    beside = Path(path.removesuffix("wrench.csv") + "orientations.csv")
    return _read_tables(path, columns, poses or (str(beside) if beside.is_file() else ""), pose_columns)


def _read_tables(path: str, columns: str, poses_path: str, pose_columns: str) -> Recording:
    table = read_columns(path, MAX_READINGS, columns)
    poses = read_columns(poses_path, MAX_READINGS, pose_columns) if poses_path else table
    wrenches, times = table.wrenches(), _times(table)
    step = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    unit = next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if _PERIODS[0] <= step * unit <= _PERIODS[1]), None)
    if unit is None:
        raise InputError(f"t steps by {step:g}, which is no rate of 12 Hz to 10 kHz in s, ms, µs or ns", path)
    rotations, joints = poses.rotations(), poses.joints()
    if rotations is None and joints is None and poses_path:
        raise InputError(f"has no orientation: expected the columns {POSE_COLUMNS}", poses_path)
    pose_times = (_times(poses) - times[0]) * unit if rotations is not None or joints is not None else np.empty(0)
    recording = Recording((times - times[0]) * unit, wrenches, "tool0", pose_times, joints, rotations)
    return _checked(recording._replace(rotations=None) if joints is not None else recording, poses.path)


def _times(table: Columns) -> FloatArray:
    times = table.require(TIME)[:, 0]
    if (back := np.diff(times) < 0.0).any():
        raise InputError("t goes back", f"{table.path}:{table.lines[int(back.argmax()) + 1]}")
    return times


def _read_bag(path: str, files: list[Path], frames: Frames, topic: str) -> Recording:
    readings: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    poses: dict[str, list[tuple[float, ...]]] = defaultdict(list)
    frame_of, epoch, transforms = {}, None, []
    arms_among = functools.cache(lambda joints: [Names(prefix) for prefix in prefixes_among(joints)])
    arm = Names()
    for count, (kind, name, logged, message) in enumerate(_messages(files)):
        if count == 2 * MAX_READINGS:
            raise InputError(f"has more than the limit of {count:,} readings and poses", path)
        if kind == _TF:
            transforms += message.transforms
            continue
        stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec or logged
        epoch = stamp if epoch is None else epoch
        if kind == _WRENCH:
            force, torque, frame_of[name] = message.wrench.force, message.wrench.torque, message.header.frame_id
            readings[name].append(((stamp - epoch) / 1e9, force.x, force.y, force.z, torque.x, torque.y, torque.z))
            continue
        for names in arms_among(tuple(message.name)):
            if joints := names.in_order(message.name, message.position):
                arm = names
                poses[f"{name} {arm.prefix}".strip()].append(((stamp - epoch) / 1e9, *joints))
    frames.add_messages(transforms, arm)
    topic = _chosen(topic, list(readings), path)
    if len(poses) > 1:
        raise InputError(f"holds the joints of more than one arm: {', '.join(poses)}", path)
    rows, angles = np.array(readings[topic]), np.array(next(iter(poses.values()), [])).reshape(-1, 7)
    angles = angles[np.isfinite(angles).all(axis=1)]
    start, joints = rows[0, 0], angles[:, 1:] if len(angles) else None
    return _checked(
        Recording(rows[:, 0] - start, rows[:, 1:], arm.within(frame_of[topic]), angles[:, 0] - start, joints), path
    )


def _messages(files: list[Path]) -> Iterator[tuple[str, str, int, Any]]:
    """Type, topic, time of logging and message. A file that was never closed is read as far as it goes."""
    reader = require("mcap.reader", "an MCAP file", "mcap-ros2-support")
    factory = require("mcap_ros2.decoder", "an MCAP file", "mcap-ros2-support").DecoderFactory()
    for file in files:
        count = 0
        try:
            with file.open("rb") as stream:
                for schema, channel, message in reader.NonSeekingReader(stream).iter_messages(log_time_order=False):
                    kind = schema.name if schema else ""
                    if kind in (_WRENCH, _JOINTS) or (kind == _TF and channel.topic.endswith("tf_static")):
                        count += 1
                        decode = factory.decoder_for(channel.message_encoding, schema)
                        yield kind, channel.topic, message.log_time, decode(message.data)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", str(file)) from None
        except Exception as error:  # the library's errors have no base of their own
            if not count:
                raise InputError(f"is no MCAP file of ROS 2 messages ({type(error).__name__})", str(file)) from None


def _chosen(wanted: str, topics: list[str], path: str) -> str:
    if not topics:
        raise InputError(f"holds no {_WRENCH}", path)
    if wanted:
        if (topic := "/" + wanted.lstrip("/")) not in topics:
            raise InputError(f"holds no wrenches on {topic[:100]}; {suggest(topic, topics)}", path)
        return topic
    raw = [topic for topic in topics if not topic.endswith(_NOT_RAW)] or topics
    if len(raw) > 1:
        raise InputError(f"holds wrenches on {', '.join(raw)}; choose one with --wrench-topic", path)
    return raw[0]


def _checked(recording: Recording, path: str) -> Recording:
    times, pose_times = recording.times, recording.pose_times
    if len(pose_times) and (pose_times[0] > times[-1] or pose_times[-1] < times[0]):
        raise InputError("the poses and the readings have no time in common; are they on one clock?", path)
    return recording
