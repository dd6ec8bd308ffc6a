"""Two ways to give a test a running stack, so that each scenario is written once."""

from __future__ import annotations

import contextlib
import dataclasses
import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from puma560_bringup.nodes import NodeSpec
from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.starter import Starter
from puma560_common.process.scratch import scratch_file
from puma560_common.ros.testing import Probe, private_domain
from puma560_hw_interface.testing import PATIENT

if TYPE_CHECKING:
    from launch import LaunchDescription


def patient_parameters(**of_the_planner: Any) -> str:
    """A new parameter file, with which no node takes a pause of the computer for a fault. Not for a real arm."""
    nodes = {"controller_manager": PATIENT, "planner": {"state_timeout": 3.0, **of_the_planner}}
    return scratch_file("patient.yaml", json.dumps({name: {"ros__parameters": nodes[name]} for name in nodes}))


@contextlib.contextmanager
def running_stack(
    specs: Sequence[NodeSpec], namespace: str = "", actions: Sequence[str] = ()
) -> Iterator[tuple[Starter, Probe]]:
    """Start `specs` in a domain of their own, and wait until the arm and the further `actions` are ready."""
    patient = "" if all(spec.params_file for spec in specs) else patient_parameters()
    specs = [dataclasses.replace(spec, params_file=spec.params_file or patient) for spec in specs]
    with private_domain(), Starter(specs, namespace) as stack, Probe(namespace) as probe:
        wait_until_ready(probe.node, stack, actions=actions)
        yield stack, probe


def launch_test_description(package: str, launch_file: str, **arguments: str) -> LaunchDescription:
    """For `generate_test_description`: an installed launch file, in a domain of its own that the tests share."""
    from ament_index_python import get_package_share_path
    from launch import LaunchDescription
    from launch.actions import IncludeLaunchDescription, OpaqueFunction, RegisterEventHandler
    from launch.event_handlers import OnShutdown
    from launch.launch_description_sources import PythonLaunchDescriptionSource
    from launch_testing.actions import ReadyToTest

    domain = contextlib.ExitStack()

    def claim_domain(_: object) -> None:
        domain.enter_context(private_domain())

    if "params_file" not in arguments:
        arguments["params_file"] = patient_parameters()
    source = PythonLaunchDescriptionSource(str(get_package_share_path(package) / "launch" / launch_file))
    return LaunchDescription(
        [
            OpaqueFunction(function=claim_domain),
            RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: domain.close())),
            IncludeLaunchDescription(source, launch_arguments=arguments.items()),
            ReadyToTest(),
        ]
    )
