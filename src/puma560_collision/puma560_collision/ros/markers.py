"""A scene as markers, for RViz and the browser."""

from __future__ import annotations

from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from puma560_collision.scene import ARM, NOTHING, TOOL, Obstacle, Scene
from puma560_common.ros.messages import to_pose
from puma560_description.names import Names

_COLOUR, _PAYLOAD_COLOUR = (0.85, 0.5, 0.2), (0.3, 0.6, 0.45)
_OPACITY = {NOTHING: 0.85, TOOL: 0.5, ARM: 0.08}


def scene_markers(scene: Scene, names: Names) -> MarkerArray:
    """They replace those of the scene before."""
    markers = [Marker(action=Marker.DELETEALL)]
    for frame, shapes, colour in (
        (names.base_link, scene.obstacles, _COLOUR),
        (names.tool0, scene.payload, _PAYLOAD_COLOUR),
    ):
        for shape in shapes:
            marker = _solid(shape)
            marker.header.frame_id, marker.frame_locked, marker.id = frame, True, len(markers)
            marker.color = ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=_OPACITY[shape.may_touch])
            markers.append(marker)
    return MarkerArray(markers=markers)


def _solid(shape: Obstacle) -> Marker:
    if shape.box:
        kind, (x, y, z) = Marker.CUBE, shape.box
    elif shape.cylinder:
        kind, x, y, z = Marker.CYLINDER, 2.0 * shape.cylinder[0], 2.0 * shape.cylinder[0], shape.cylinder[1]
    else:
        kind, x, y, z = Marker.SPHERE, *[2.0 * shape.sphere] * 3
    return Marker(
        ns=shape.name, type=kind, pose=to_pose(shape.position, shape.quaternion), scale=Vector3(x=x, y=y, z=z)
    )
