"""Two ways to give a test a running stack, so that each scenario is written once."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from puma560_bringup.nodes import NodeSpec
from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.starter import Starter
from puma560_common.ros.testing import Probe, private_domain

if TYPE_CHECKING:
    from launch import LaunchDescription


@contextlib.contextmanager
def running_stack(
    specs: Sequence[NodeSpec], namespace: str = "", actions: Sequence[str] = ()
) -> Iterator[tuple[Starter, Probe]]:
    """Start `specs` in a domain of their own, and wait until the arm and the further `actions` are ready."""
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

    source = PythonLaunchDescriptionSource(str(get_package_share_path(package) / "launch" / launch_file))
    return LaunchDescription(
        [
            OpaqueFunction(function=claim_domain),
            RegisterEventHandler(OnShutdown(on_shutdown=lambda *_: domain.close())),
            IncludeLaunchDescription(source, launch_arguments=arguments.items()),
            ReadyToTest(),
        ]
    )
