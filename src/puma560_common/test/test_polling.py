from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy")

from puma560_common.ros import polling

NOW = 100  # s


@pytest.mark.parametrize(
    ("middleware", "sent", "received", "waited"),
    [
        ("rmw_fastrtps_cpp", 40, 97, 3.0),  # the sender's clock is behind, and does not count
        ("rmw_cyclonedds_cpp", 97, NOW, 3.0),
        ("rmw_cyclonedds_cpp", 101, NOW, 0.0),
        ("rmw_other", 97, 0, 3.0),
        ("rmw_other", 0, 0, 0.0),
    ],
)
def test_a_message_that_lay_unread_is_not_taken_for_fresh(monkeypatch, middleware, sent, received, waited):
    monkeypatch.setattr(polling, "get_rmw_implementation_identifier", lambda: middleware)
    monkeypatch.setattr(polling, "time", SimpleNamespace(time=lambda: NOW))
    info = {"source_timestamp": sent * 10**9, "received_timestamp": received * 10**9}
    assert polling.time_since_arrival(info) == waited
