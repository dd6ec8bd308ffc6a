"""What the launch files share: their arguments, and the step from `NodeSpec` to launch actions."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path

from ament_index_python import get_package_share_path, get_packages_with_prefixes
from launch import Action, LaunchContext
from launch.actions import DeclareLaunchArgument, SetEnvironmentVariable, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from puma560_bringup.claims import claim_node_name
from puma560_bringup.nodes import (
    DEFAULT_MODEL,
    NODE_ENVIRONMENT,
    TF_REMAPPINGS,
    ArmOptions,
    NodeSpec,
    absolute_namespace,
)
from puma560_common import InputError, MissingDependency
from puma560_description import MODEL_NAMES, load_model, robot_description

_STATE_PUBLISHER = "robot_state_publisher"  # the name of the real package, of its executable, and of the node


def declare_argument(
    name: str, default: str, description: str, choices: list[str] | None = None
) -> DeclareLaunchArgument:
    return DeclareLaunchArgument(name, default_value=default, description=description, choices=choices)


def declare_switch(name: str, default: bool, description: str) -> DeclareLaunchArgument:
    return declare_argument(name, str(default).lower(), description, ["true", "false", "True", "False"])


def declare_arm_arguments() -> list[DeclareLaunchArgument]:
    """The arguments of every launch file that starts the arm."""
    models = f"{', '.join(MODEL_NAMES)}, or a YAML file. Without it, a simulated arm is {DEFAULT_MODEL}."
    return [
        declare_argument("model", "", models),
        declare_argument("hardware", "mock", "mock, mujoco, linuxcnc, topics, or a plugin."),
        declare_argument("calibration", "", "A real arm's calibration, or: simulated."),
        declare_argument("wrench_topic", "", "Where your force sensor publishes."),
        declare_argument("scene", "", "A YAML file of obstacles and payload."),
        declare_argument("namespace", "", "The namespace of every node and topic."),
        declare_argument("params_file", "", "A ROS parameter file for the nodes."),
        declare_switch("viewer", True, "Serve the browser view."),
        declare_switch("rviz", False, "Start RViz."),
    ]


def argument(context: LaunchContext, name: str) -> str:
    return LaunchConfiguration(name).perform(context)


def switch(context: LaunchContext, name: str) -> bool:
    return argument(context, name).lower() == "true"


def number(context: LaunchContext, name: str) -> float:
    text = argument(context, name)
    try:
        return float(text)
    except ValueError:
        raise InputError(f"expected a number, not {text[:40]!r}", name) from None


def arm_options(context: LaunchContext) -> ArmOptions:
    """The values of `declare_arm_arguments()`."""
    return ArmOptions(
        model=argument(context, "model") or None,
        hardware=argument(context, "hardware"),
        calibration=argument(context, "calibration"),
        wrench_topic=argument(context, "wrench_topic"),
        scene=argument(context, "scene"),
        namespace=argument(context, "namespace"),
        params_file=argument(context, "params_file"),
        viewer=switch(context, "viewer"),
    )


def launch_actions(context: LaunchContext, specs: Sequence[NodeSpec], rviz_config: tuple[str, str]) -> list[Action]:
    """Start `specs`, and shut all down when one of them ends. `rviz_config` is a package and a file in its share."""
    # Relative, so that a launch file that includes ours can push a namespace of its own.
    namespace = absolute_namespace(argument(context, "namespace")).lstrip("/") or None
    actions: list[Action] = [
        SetEnvironmentVariable(name, value) for name, value in NODE_ENVIRONMENT.items() if name not in os.environ
    ]
    actions += [_node(context, _prefer_real_state_publisher(spec), namespace) for spec in specs]
    if switch(context, "rviz"):
        package, file = rviz_config
        actions.append(_rviz(get_package_share_path(package) / file, namespace))
    return actions


def _node(context: LaunchContext, spec: NodeSpec, namespace: str | None) -> Node:
    pushed = context.launch_configurations.get("ros_namespace", "")  # by a launch file that includes ours
    claim = claim_node_name(spec.name, absolute_namespace(f"{pushed.rstrip('/')}/{namespace or ''}"))

    def on_exit(*_: object) -> Action:
        claim.close()
        return Shutdown(reason=f"{spec.name} ended")

    files = [spec.params_file] if spec.params_file else []
    return Node(
        package=spec.package,
        executable=spec.executable,
        name=spec.name,
        namespace=namespace,
        parameters=[*files, spec.given_parameters()],
        remappings=list(spec.remappings.items()),
        output="screen",
        on_exit=on_exit,
    )


def _prefer_real_state_publisher(spec: NodeSpec) -> NodeSpec:
    if spec.name != _STATE_PUBLISHER or _STATE_PUBLISHER not in get_packages_with_prefixes():
        return spec
    options = spec.given_parameters()
    parameters = {"robot_description": robot_description(load_model(options.pop("model")), **options)}
    return dataclasses.replace(spec, package=_STATE_PUBLISHER, executable=_STATE_PUBLISHER, parameters=parameters)


def _rviz(config: Path, namespace: str | None) -> Node:
    if "rviz2" not in get_packages_with_prefixes():
        raise MissingDependency("rviz:=true needs the ROS package rviz2; the browser view works without it")
    return Node(
        package="rviz2",
        executable="rviz2",
        namespace=namespace,
        arguments=["--display-config", str(config)],
        remappings=list(TF_REMAPPINGS.items()),
    )
