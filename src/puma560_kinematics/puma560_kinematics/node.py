"""The `kinematics` node, which offers the library as services."""

from __future__ import annotations

import functools
import os
import subprocess
import sys
import traceback
from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from puma560_collision.ros.messages import declare_scene, follow_scene
from puma560_common.kernels import compiling
from puma560_common.kernels.plain_python import restart_without_compilation
from puma560_common.ros.node import declare, run_node
from puma560_description import load_model
from puma560_description.ros import arm_names
from puma560_description.urdf import KNIFE_HEEL, MAX_KNIFE_LENGTH
from puma560_interfaces.srv import CheckCollisions, ComputeFk, ComputeJacobian, SolveIk
from puma560_kinematics import warmup
from puma560_kinematics.checks import BadValue
from puma560_kinematics.services import KinematicsServices

_LOWEST_PRIORITY = 19


class KinematicsNode(Node):
    def __init__(self) -> None:
        super().__init__("kinematics")
        model = declare(self, "model", "kang", "A model's name, or the path of its YAML file")
        knife_length = declare(self, "knife_length", 0.0, "From the flange to tcp, m.", (0.0, MAX_KNIFE_LENGTH))
        knife_heel = declare(self, "knife_heel", 0.0, KNIFE_HEEL, (0.0, MAX_KNIFE_LENGTH))
        services = KinematicsServices(load_model(model), knife_length, knife_heel, declare_scene(self), arm_names(self))
        follow_scene(self, services.set_scene)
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


def _answer_in_plain_python() -> None:
    """A caller would wait a minute for the compiler, and plain Python answers in a millisecond."""
    compiling.say("Answering in plain Python until the next start, while the kernels compile in the background.")
    quiet = subprocess.DEVNULL
    compiler = subprocess.Popen([sys.executable, "-m", warmup.__name__], stdin=quiet, stdout=quiet, stderr=quiet)
    os.setpriority(os.PRIO_PROCESS, compiler.pid, _LOWEST_PRIORITY)
    restart_without_compilation()


def _make_node() -> Node:
    usual, compiling.progress.on_first = compiling.progress.on_first, _answer_in_plain_python
    warmup.warm_up()
    compiling.progress.on_first = usual
    return KinematicsNode()


def main() -> int:
    return run_node(_make_node)


if __name__ == "__main__":
    sys.exit(main())
