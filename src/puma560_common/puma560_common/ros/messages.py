"""Points, poses and transforms, to and from `geometry_msgs`. A quaternion is x, y, z, w."""

from collections.abc import Iterable
from typing import Any

from geometry_msgs.msg import Point, Pose, Quaternion, Transform, TransformStamped, Vector3
from std_msgs.msg import Header


def xyz(message: Any) -> tuple[float, float, float]:
    return message.x, message.y, message.z


def xyzw(message: Any) -> tuple[float, float, float, float]:
    return message.x, message.y, message.z, message.w


def to_point(position: Iterable[float], kind: Any = Point) -> Any:
    """A `Point`, or a `Vector3` if that is the `kind`."""
    x, y, z = position
    return kind(x=float(x), y=float(y), z=float(z))


def to_pose(position: Iterable[float], quaternion: Iterable[float]) -> Pose:
    x, y, z, w = quaternion
    return Pose(position=to_point(position), orientation=Quaternion(x=x, y=y, z=z, w=w))


def to_transform(
    header: Header, child: str, position: Iterable[float], quaternion: Iterable[float]
) -> TransformStamped:
    x, y, z, w = quaternion
    transform = Transform(translation=to_point(position, Vector3), rotation=Quaternion(x=x, y=y, z=z, w=w))
    return TransformStamped(header=header, child_frame_id=child, transform=transform)
