"""What every node needs: a main function, a clock in seconds, and parameters."""

from __future__ import annotations

import gc
import inspect
import signal
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import rclpy
from builtin_interfaces.msg import Duration, Time
from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.kernels import compiling
from puma560_common.process.priority import raise_priority
from puma560_common.process.signals import StopSignals
from puma560_common.ros.executor import executor_for, spin_until


def best_effort(depth: int) -> QoSProfile:
    """For a subscription: it hears reliable publishers too, and never makes one wait."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


def latched(depth: int) -> QoSProfile:
    return QoSProfile(depth=depth, durability=DurabilityPolicy.TRANSIENT_LOCAL)


LATCHED, STATIC_TF, NEWEST = latched(1), latched(100), best_effort(1)

_NANOSECONDS = 1_000_000_000
_WIND_DOWN_TIMEOUT = 4.0  # `launch` follows SIGINT with SIGTERM after 5 s
_FLUSH_TIME = 0.15  # s; an action's result is sent only after its callback has returned

Value = TypeVar("Value")


def run_node(make_node: Callable[[], Node], *, urgent: bool = False) -> int:
    """Spin a node on one thread until SIGINT or SIGTERM, and return the exit status.

    rclpy's own handlers would end communication at once, and a node that moves a knife must first stop it. So if the
    node has a method `wind_down() -> bool`, it keeps spinning after the signal until that returns True.

    An `urgent` node asks for a higher priority once it has started.
    """
    signals = StopSignals()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except (InputError, ParameterException, MissingDependency, Refused) as error:
        print(f"error: {error}", file=sys.stderr)
        rclpy.shutdown()
        return 1 if isinstance(error, (MissingDependency, Refused)) else 2
    if compiling.progress.began is not None:
        compiling.say(f"The kernels are compiled, and {node.get_name()} is ready.")
    inspect.stack(0)  # the first call takes 50 ms, and rclpy would make it for the first log line, perhaps in mid-move
    gc.freeze()  # or a full collection, over all that was loaded, would hold up several ticks
    if urgent:
        raise_priority()
    executor = executor_for(node)
    try:
        while not signals.received:
            executor.spin_once(timeout_sec=0.1)
        if wind_down := getattr(node, "wind_down", None):
            spin_until(executor, wind_down, _WIND_DOWN_TIMEOUT)
            spin_until(executor, lambda: False, _FLUSH_TIME)
    finally:
        # Python restores the default handlers as it exits, and a second signal would then kill us.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        node.destroy_node()
        executor.shutdown()  # which lets go of the entities in its wait set
        rclpy.shutdown()
    return 0


class NodeClock:
    """A node's time in seconds since this object was made. Seconds since 1970 would round to 0.2 µs in a float."""

    def __init__(self, node: Node) -> None:
        self._clock = node.get_clock()
        self._epoch: int = self._clock.now().nanoseconds

    @property
    def objection(self) -> str:
        """Why nothing may be timed yet, if that is so. Simulated time is zero until it is heard, and then leaps."""
        return "" if self._clock.now().nanoseconds else "use_sim_time is set, and nothing has come on /clock"

    def now(self) -> float:
        return float(self._clock.now().nanoseconds - self._epoch) / _NANOSECONDS

    def to_nanoseconds(self, seconds: float) -> int:
        return self._epoch + round(seconds * _NANOSECONDS)

    def from_nanoseconds(self, stamp: int) -> float:
        """The time of a header's stamp. As everywhere in ROS, zero means now."""
        return (stamp - self._epoch) / _NANOSECONDS if stamp else self.now()

    def to_stamp(self, seconds: float) -> Time:
        sec, nanosec = divmod(self.to_nanoseconds(seconds), _NANOSECONDS)
        return Time(sec=sec, nanosec=nanosec)

    def from_stamp(self, stamp: Time) -> float:
        return self.from_nanoseconds(stamp_nanoseconds(stamp))


def stamp_nanoseconds(stamp: Time) -> int:
    return int(stamp.sec * _NANOSECONDS + stamp.nanosec)


def to_duration(seconds: float) -> Duration:
    sec, nanosec = divmod(round(seconds * _NANOSECONDS), _NANOSECONDS)
    return Duration(sec=sec, nanosec=nanosec)


def from_duration(duration: Duration) -> float:
    return float(duration.sec + duration.nanosec / _NANOSECONDS)


def declare(
    node: Node,
    name: str,
    default: Value,
    description: str,
    limits: tuple[float, float] | None = None,
    *,
    read_only: bool = True,
) -> Value:
    """Declare a parameter and return its value. A number may have `limits`, lowest and highest."""
    descriptor = ParameterDescriptor(description=description, read_only=read_only)
    if limits and isinstance(default, int):
        descriptor.integer_range = [IntegerRange(from_value=int(limits[0]), to_value=int(limits[1]))]
    elif limits:
        descriptor.floating_point_range = [FloatingPointRange(from_value=float(limits[0]), to_value=float(limits[1]))]
    return cast(Value, node.declare_parameter(name, cast(Any, default), descriptor).value)


def conclude(goal: Any, *, succeeded: bool, stopped: bool) -> None:
    """Give an action's goal its last status. One that `stopped` counts as canceled only if that was asked for."""
    if succeeded:
        goal.succeed()
    elif stopped and goal.is_cancel_requested:
        goal.canceled()
    else:
        goal.abort()
