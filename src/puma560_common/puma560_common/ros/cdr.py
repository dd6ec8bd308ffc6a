"""The messages that stream at hundreds a second, straight to and from the bytes that DDS carries.

Building a message object and converting it costs several times as much. `Publisher.publish` takes these bytes, and a
subscription with `raw=True` gives them. Stamps are in nanoseconds. The format is OMG's CDR: after four bytes that name
the byte order, each number lies at a multiple of its size, and strings and sequences start with their length.
"""

from __future__ import annotations

import functools
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from puma560_common.trajectory import FloatArray, Trajectory

_NANOSECONDS = 1_000_000_000
_LITTLE_ENDIAN = b"\0\1\0\0"
_ORIGIN = len(_LITTLE_ENDIAN)  # from which alignment counts
_STAMP = struct.Struct("<4siI")
_COUNTS = ["position_count", "velocity_count", "acceleration_count", "effort_count"]


class JointSample(NamedTuple):
    """A `sensor_msgs/JointState`, less its frame and efforts."""

    stamp: int
    name: tuple[str, ...]
    position: tuple[float, ...]
    velocity: tuple[float, ...]


def write_stamped(stamp: int, frame: str, values: Sequence[float]) -> bytes:
    """A header and then only floats: a `TwistStamped`, `WrenchStamped` or `Vector3Stamped`."""
    head = _write_head(stamp, frame)
    return head + struct.pack(f"<{_padding(len(head), 8)}x{len(values)}d", *values)


def read_stamped(data: bytes, count: int) -> tuple[int, str, tuple[float, ...]]:
    """The stamp, the frame and the `count` floats of such a message."""
    reader = _Reader(data)
    return reader.stamp(), reader.string(), reader.floats(count)


def write_joint_state(
    stamp: int, names: tuple[str, ...], position: Sequence[float], velocity: Sequence[float], effort: Sequence[float]
) -> bytes:
    data = _write_head(stamp, "", names)
    for values in (position, velocity, effort):
        padding = _padding(len(data) + 4, 8) if len(values) else 0
        data += struct.pack(f"<I{padding}x{len(values)}d", len(values), *values)
    return data


def read_joint_state(data: bytes) -> JointSample:
    reader = _Reader(data)
    stamp, _ = reader.stamp(), reader.string()
    return JointSample(stamp, reader.names(), reader.floats(reader.length()), reader.floats(reader.length()))


def write_piece(stamp: int, names: tuple[str, ...], piece: Trajectory) -> bytes:
    """A `JointTrajectory` with the positions and velocities of `piece`."""
    count, joints = piece.positions.shape
    points = np.zeros(count, _point_layout(joints))
    points["position_count"] = points["velocity_count"] = joints
    points["positions"], points["velocities"] = piece.positions, piece.velocities
    points["sec"], points["nanosec"] = np.divmod(np.rint(piece.times * _NANOSECONDS).astype(np.int64), _NANOSECONDS)
    head, body = _write_head(stamp, "", names) + struct.pack("<I", count), points.tobytes()
    return head + (body[:4] + body[8:] if _padding(len(head), 8) else body)  # the first point may need no padding


def read_piece(data: bytes, names: tuple[str, ...]) -> tuple[int, Trajectory] | None:
    """The stamp and the unstamped points of a `JointTrajectory`, or None unless it is what `write_piece` writes."""
    reader = _Reader(data)
    stamp, _ = reader.stamp(), reader.string()
    if reader.order != "<" or reader.names() != names:
        return None
    count, layout, body = reader.length(), _point_layout(len(names)), data[reader.at :]
    if _padding(reader.at, 8):
        body = body[:4] + bytes(4) + body[4:]
    if not 0 < count <= len(body) // layout.itemsize:
        return None
    points = np.frombuffer(body, layout, count)
    if set(points[_COUNTS].tolist()) != {(len(names), len(names), 0, 0)}:
        return None
    times: FloatArray = points["sec"] + points["nanosec"] / _NANOSECONDS
    return stamp, Trajectory(0.0, times, points["positions"].copy(), points["velocities"].copy())


@functools.cache
def _point_layout(joints: int) -> np.dtype[np.void]:
    fields = [
        ("position_count", "<u4"),
        ("positions", "<f8", (joints,)),
        ("velocity_count", "<u4"),
        ("velocities", "<f8", (joints,)),
        ("acceleration_count", "<u4"),
        ("effort_count", "<u4"),
        ("sec", "<i4"),
        ("nanosec", "<u4"),
    ]
    return np.dtype(fields, align=True)


def _padding(at: int, size: int) -> int:
    return (_ORIGIN - at) % size


def _write_head(stamp: int, frame: str, names: tuple[str, ...] | None = None) -> bytes:
    return _STAMP.pack(_LITTLE_ENDIAN, *divmod(stamp, _NANOSECONDS)) + _write_strings(frame, names)


@functools.lru_cache
def _write_strings(frame: str, names: tuple[str, ...] | None) -> bytes:
    def string(text: str) -> bytes:
        encoded = text.encode() + b"\0"
        return struct.pack("<I", len(encoded)) + encoded + bytes(-len(encoded) % 4)

    return string(frame) + (b"" if names is None else struct.pack("<I", len(names)) + b"".join(map(string, names)))


class _Reader:
    __slots__ = ("_data", "at", "order")

    # The last list of names, as bytes and as read. A stream repeats it, and comparing is quicker than reading.
    _last_names: tuple[bytes, tuple[str, ...]] = (bytes(4), ())

    def __init__(self, data: bytes) -> None:
        self._data, self.at = data, _ORIGIN
        self.order = "<" if data[1] & 1 else ">"

    def stamp(self) -> int:
        sec, nanosec = struct.unpack_from(f"{self.order}iI", self._data, self.at)
        self.at += 8
        return sec * _NANOSECONDS + nanosec

    def length(self) -> int:
        self.at += 4
        return struct.unpack_from(f"{self.order}I", self._data, self.at - 4)[0]

    def string(self) -> str:
        size, start = self.length(), self.at
        self.at += size + -size % 4  # whatever follows a string here is at least four bytes wide
        return self._data[start : start + size].rstrip(b"\0").decode(errors="replace")

    def names(self) -> tuple[str, ...]:
        start, (encoded, names) = self.at, _Reader._last_names
        if self._data.startswith(encoded, start):
            self.at += len(encoded)
        else:
            names = tuple(self.string() for _ in range(self.length()))
            _Reader._last_names = self._data[start : self.at], names
        return names

    def floats(self, count: int) -> tuple[float, ...]:
        if not count:
            return ()
        start = self.at + _padding(self.at, 8)
        self.at = start + 8 * count
        return struct.unpack_from(f"{self.order}{count}d", self._data, start)
