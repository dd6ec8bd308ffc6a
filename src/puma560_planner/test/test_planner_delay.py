"""What `planner/delay` says, on a clock that the test sets."""

from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy")

from std_msgs.msg import Float64

from puma560_common.ros.testing import Probe, private_domain
from puma560_planner.ros.delay import DelayPublisher

pytestmark = pytest.mark.ros


def test_each_message_has_the_longest_delay_since_the_last_without_the_checking_of_goals():
    with private_domain(), Probe() as probe:
        time = SimpleNamespace(value=0.0)
        delay = DelayPublisher(probe.node, SimpleNamespace(now=lambda: time.value))
        heard = probe.collect(Float64, "planner/delay")
        probe.wait_for(lambda: probe.node.count_subscribers("planner/delay"), "the subscription")

        def tick(due, done, *, last=False):
            time.value = done
            delay.note(due)
            delay.report(done, last=last)

        tick(0.0, 0.001)
        tick(0.01, 0.04)
        tick(0.05, 0.052)
        tick(0.11, 0.112)
        time.value = 2.0
        delay.excuse()
        tick(0.12, 2.004)
        tick(2.02, 2.01, last=True)  # a stamp from a clock that is ahead
        delay.report(5.0, last=True)  # with nothing to say
        tick(6.0, 6.5)
        probe.wait_for(lambda: heard and heard[-1].data == 0.5, "the last message")
        assert [message.data for message in heard] == pytest.approx([0.001, 0.03, 0.004, 0.0, 0.5])
