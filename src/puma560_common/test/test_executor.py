"""The lean executor does what rclpy's own does: each test runs with both."""

import threading

import pytest

pytest.importorskip("rclpy")

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_sensor_data
from rclpy.task import Future
from std_msgs.msg import Int32
from std_srvs.srv import Trigger

from puma560_common.ros import executor
from puma560_common.ros.lean import executor as lean
from puma560_common.ros.testing import Probe, private_domain

pytestmark = pytest.mark.ros


@pytest.fixture(params=["lean", "stock"])
def probe(request, monkeypatch):
    monkeypatch.setenv(executor.STOCK_SWITCH, "1" * (request.param == "stock"))
    monkeypatch.setattr(lean, "_EVENT_PERIOD", 3600.0)  # or that turn of rclpy's would hide a missed one
    with private_domain(), Probe() as probe:
        spin(probe)
        yield probe


def spin(probe, times=20):
    for _ in range(times):
        probe.executor.spin_once(timeout_sec=0.001)


def send(probe, topic, *numbers):
    publisher = probe.node.create_publisher(Int32, topic, 100)
    probe.wait_for(publisher.get_subscription_count, "a subscriber")
    for number in numbers:
        publisher.publish(Int32(data=number))
    return publisher


@pytest.mark.parametrize(
    ("version", "switch", "is_lean"),
    [("7.1.6", "", True), ("9.1.2", "", True), ("9.1.2", "1", False), ("7.1.11", "", False), ("9.1.20", "", False)],
)
def test_only_the_tested_releases_get_the_lean_executor_and_a_switch_turns_it_off(
    monkeypatch, version, switch, is_lean
):
    monkeypatch.setattr(executor, "_rclpy_version", lambda: version)
    monkeypatch.setenv(executor.STOCK_SWITCH, switch)
    with private_domain(), Probe() as probe:
        assert type(probe.executor) is (lean.LeanExecutor if is_lean else SingleThreadedExecutor)


def test_messages_come_in_order_and_one_to_a_spin(probe):
    first, second = probe.collect(Int32, "numbers"), probe.collect(Int32, "numbers")
    counts = []
    send(probe, "numbers", *range(30))
    probe.wait_for(lambda: counts.append(len(first) + len(second)) or counts[-1] == 60, "every message")
    assert [message.data for message in first] == [message.data for message in second] == list(range(30))
    assert set(counts) == set(range(61))


def test_a_plain_callback_needs_no_task(probe):
    if type(probe.executor) is SingleThreadedExecutor:
        pytest.skip("rclpy runs everything")
    heard = probe.collect(Int32, "numbers")
    publisher = send(probe, "numbers")
    spin(probe)
    probe.executor.wait_for_ready_callbacks = None
    publisher.publish(Int32())
    probe.wait_for(lambda: heard, "the message")


def test_callbacks_that_want_more_than_a_message_get_it(probe):
    heard = []

    async def coroutine(message):
        heard.append(message.data)

    probe.node.create_subscription(Int32, "numbers", coroutine, 10)
    probe.node.create_subscription(Int32, "numbers", lambda _, info: heard.append("source_timestamp" in info), 10)
    send(probe, "numbers", 7)
    probe.wait_for(lambda: len(heard) == 2, "both callbacks")
    assert set(heard) == {7, True}


def test_a_coroutine_resumes_when_a_callback_finishes_its_future(probe):
    future = Future(executor=probe.executor)

    async def waiting():
        return (await future).data

    task = probe.executor.create_task(waiting)
    probe.node.create_subscription(Int32, "numbers", future.set_result, 10)
    publisher = send(probe, "numbers")
    spin(probe)
    publisher.publish(Int32(data=7))
    assert probe.result(task, "the coroutine") == 7


def test_a_suspended_callback_holds_up_its_exclusive_group(probe):
    group, future, order = MutuallyExclusiveCallbackGroup(), Future(executor=probe.executor), []

    async def slow(_):
        order.append("began")
        await future
        order.append("ended")

    probe.node.create_subscription(Int32, "slow", slow, 10, callback_group=group)
    probe.node.create_subscription(Int32, "quick", lambda _: order.append("quick"), 10, callback_group=group)
    send(probe, "slow", 1)
    probe.wait_for(lambda: order, "the slow callback")
    send(probe, "quick", 1)
    spin(probe)
    future.set_result(None)
    probe.wait_for(lambda: len(order) == 3, "the rest")
    assert order == ["began", "ended", "quick"]


@pytest.mark.parametrize("how", ["cancel", "destroy"])
def test_a_timer_that_is_due_does_not_fire_after_another_has_ended_it(probe, how):
    fired = []

    def end_both():
        fired.append(None)
        for timer in timers:
            timer.cancel() if how == "cancel" else probe.node.destroy_timer(timer)

    timers = [probe.node.create_timer(1e-6, end_both) for _ in range(2)]
    probe.wait_for(lambda: fired, "a timer")
    spin(probe)
    assert len(fired) == 1


def test_a_destroyed_subscription_hears_no_more_and_leaves_the_graph(probe):
    heard = []

    def destroy_both(message):
        heard.append(message)
        for subscription in subscriptions:
            probe.node.destroy_subscription(subscription)

    subscriptions = [probe.node.create_subscription(Int32, "numbers", destroy_both, 10) for _ in range(2)]
    publisher = send(probe, "numbers", 1, 2)
    probe.wait_for(lambda: not publisher.get_subscription_count(), "the subscriptions to go")
    assert len(heard) == 1


def test_a_timer_that_is_always_due_starves_nothing(probe):
    probe.node.create_timer(1e-6, lambda: None)
    probe.node.create_service(Trigger, "service", lambda *_: Trigger.Response(success=True))
    heard = probe.collect(Int32, "numbers")
    send(probe, "numbers", 1)
    assert probe.call(Trigger, "service").success and probe.wait_for(lambda: heard, "the message")


def test_another_thread_can_wake_it(probe):
    woken = []
    guard = probe.node.create_guard_condition(lambda: woken.append("guard"))
    for wake in (guard.trigger, lambda: probe.executor.create_task(woken.append, "task")):
        spin(probe)
        count = len(woken)
        threading.Timer(0.01, wake).start()
        probe.wait_for(lambda count=count: len(woken) > count, "the other thread")
    assert woken == ["guard", "task"]


def test_what_a_callback_raises_comes_out(probe):
    probe.node.create_subscription(Int32, "numbers", lambda message: 1 / message.data, 10)
    send(probe, "numbers", 0)
    with pytest.raises(ZeroDivisionError):
        probe.wait_for(lambda: False, "the error")


def test_a_mismatched_qos_is_still_reported():
    with private_domain(), Probe() as probe:
        events = []
        callbacks = SubscriptionEventCallbacks(incompatible_qos=events.append)
        probe.node.create_subscription(Int32, "numbers", lambda _: None, 10, event_callbacks=callbacks)
        spin(probe)
        probe.node.create_publisher(Int32, "numbers", qos_profile_sensor_data)
        probe.wait_for(lambda: events, "the warning")
