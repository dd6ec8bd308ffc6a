"""The `kinematics` node, which offers the library as services."""

from __future__ import annotations

import functools
import sys
import traceback
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from puma560_collision.ros.messages import declare_scene, follow_scene
from puma560_common.ros import declare, run_node
from puma560_description import load_model
from puma560_description.urdf import KNIFE_HEEL, MAX_KNIFE_LENGTH
from puma560_interfaces.srv import CheckCollisions, ComputeFk, ComputeJacobian, SolveIk
from puma560_kinematics.checks import BadValue
from puma560_kinematics.services import KinematicsServices
from puma560_kinematics.warmup import warm_up


class KinematicsNode(Node):
    def __init__(self) -> None:
        super().__init__("kinematics")
        model = declare(self, "model", "kang", "A model's name, or the path of its YAML file")
        knife_length = declare(self, "knife_length", 0.0, "From the flange to tcp, m.", (0.0, MAX_KNIFE_LENGTH))
        knife_heel = declare(self, "knife_heel", 0.0, KNIFE_HEEL, (0.0, MAX_KNIFE_LENGTH))
        services = KinematicsServices(load_model(model), knife_length, knife_heel, declare_scene(self))
        follow_scene(self, services.set_scene)
        warm_up()
        for service_type, name, answer in (
            (SolveIk, "kinematics/solve_ik", services.solve_ik),
            (SolveIk, "kinematics/solve_clear_ik", services.solve_clear_ik),
            (CheckCollisions, "kinematics/check_collisions", services.check_collisions),
            (ComputeFk, "kinematics/compute_fk", services.compute_fk),
            (ComputeJacobian, "kinematics/compute_jacobian", services.compute_jacobian),
        ):
            self.create_service(service_type, name, functools.partial(self._respond, answer))

    def _respond(self, answer: Callable[[Any, Any], None], request: Any, response: Any) -> Any:
        try:
            answer(request, response)
        except BadValue as error:
            return type(response)(error=error.code, detail=str(error))
        except Exception as error:  # if this node died, the whole stack would stop with it
            self.get_logger().error(traceback.format_exc())
            return type(response)(error="internal_error", detail=repr(error))
        return response


def main() -> int:
    return run_node(KinematicsNode)


if __name__ == "__main__":
    sys.exit(main())
