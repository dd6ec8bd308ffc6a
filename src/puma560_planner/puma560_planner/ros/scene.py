"""The `planner/change_scene` service, and the topics that tell of the scene."""

from __future__ import annotations

from collections.abc import Callable

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from puma560_collision import Scene
from puma560_collision.ros.markers import scene_markers
from puma560_collision.ros.messages import SCENE_TOPIC, scene_from_messages, scene_to_message
from puma560_common.errors import InputError
from puma560_common.ros.node import LATCHED
from puma560_description.ros import arm_names
from puma560_interfaces import msg
from puma560_interfaces.srv import ChangeScene
from puma560_planner.live_planner import LivePlanner


class SceneServer:
    def __init__(self, node: Node, planner: LivePlanner, on_change: Callable[[Scene], None]) -> None:
        self._planner, self._on_change, self._names = planner, on_change, arm_names(node)
        self._scenes = node.create_publisher(msg.Scene, SCENE_TOPIC, LATCHED)
        self._markers = node.create_publisher(MarkerArray, "planner/markers", LATCHED)
        node.create_service(ChangeScene, "planner/change_scene", self._change)
        self._publish()

    def _change(self, request: ChangeScene.Request, response: ChangeScene.Response) -> ChangeScene.Response:
        try:
            added = scene_from_messages(request.obstacles, request.payload)
            scene = added if request.remove_all else self._planner.scene.changed(added, request.remove)
        except InputError as error:
            response.message = str(error)
            return response
        if scene != self._planner.scene:
            self._on_change(scene)
            self._publish()
        response.success = True
        return response

    def _publish(self) -> None:
        self._scenes.publish(scene_to_message(self._planner.scene, self._planner.floor))
        self._markers.publish(scene_markers(self._planner.scene, self._names))
