import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from puma560_bringup import starter
from puma560_bringup.nodes import NodeSpec
from puma560_bringup.readiness import wait_until_ready
from puma560_bringup.starter import Starter
from puma560_common import InputError, Refused
from puma560_common.ros.testing import Probe, private_domain

pytestmark = pytest.mark.ros


class Witnesses:
    """Makes nodes that share a journal, and reads it."""

    def __init__(self, journal, probe):
        self.probe = probe
        self._journal = journal
        journal.touch()

    def spec(self, name, passive=False, params_file="", **parameters):
        parameters["journal"] = str(self._journal)
        return NodeSpec("", "", "starter_test_node", name, parameters, params_file=params_file, passive=passive)

    def entries(self, event):
        lines = self._journal.read_text().split("\n")[:-1]
        return [entry for entry in map(json.loads, lines) if entry["event"] == event]

    def wait_for(self, event, count=1):
        self.probe.wait_for(lambda: len(self.entries(event)) == count, f"{count} nodes to have {event}")
        return self.entries(event)


@pytest.fixture
def witnesses(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent), prepend=os.pathsep)
    with private_domain(), Probe() as probe:
        yield Witnesses(tmp_path / "journal", probe)


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def test_parameters_arrive_with_their_types_and_win_over_the_file(witnesses, tmp_path):
    params_file = tmp_path / "my params.yaml"
    params_file.write_text("/**:\n  ros__parameters: {count: 1, from_file: 2}\n")
    given = {
        "awkward": "my: \"fish\" #1, [é] \\ $HOME 'x'.csv",
        "looks_like_a_number": "1.5",
        "looks_like_a_switch": "no",
        "empty": "",
        "small": 1e-7,
        "whole": 2.0,
        "count": 3,
        "switch": False,
        "topics": ["a/b", "c"],
    }
    with Starter([witnesses.spec("one", params_file=str(params_file), no_topics=(), **given)], "left/arm"):
        (entry,) = witnesses.wait_for("started")
    assert entry["node"] == "/left/arm/one"
    assert {name: repr(entry["parameters"][name]) for name in given} == {name: repr(given[name]) for name in given}
    assert entry["parameters"]["from_file"] == 2
    assert "no_topics" not in entry["parameters"]


def test_nodes_stop_in_reverse_order_and_passive_ones_last(witnesses):
    with Starter([witnesses.spec("servant"), witnesses.spec("master"), witnesses.spec("view", passive=True)]) as stack:
        witnesses.wait_for("started", 3)
        assert stack.exited() is None
        assert [ended.status for ended in stack.stop()] == [0, 0, 0]
    assert [entry["node"] for entry in witnesses.entries("stopped")] == ["/master", "/servant", "/view"]


def test_waiting_fails_with_the_message_of_a_node_that_cannot_start(witnesses):
    with Starter([witnesses.spec("picky", refuse=True)]) as stack, pytest.raises(InputError) as error:
        wait_until_ready(witnesses.probe.node, stack)
    assert str(error.value) == "the node picky exited with status 2: knife: too sharp"


def test_waiting_names_what_never_came(witnesses):
    with pytest.raises(Refused, match=r"planner/move.*fishcut/cut, joint_states, hardware/status"):
        wait_until_ready(witnesses.probe.node, actions=["fishcut/cut"], timeout=0.0)
    assert not wait_until_ready(witnesses.probe.node, interrupted=lambda: True)


def test_a_killed_node_is_named(witnesses):
    with Starter([witnesses.spec("victim")]) as stack:
        os.kill(stack.pid("victim"), signal.SIGKILL)
        witnesses.probe.wait_for(stack.exited, "the node to end")
        with pytest.raises(Refused, match="victim was killed by signal 9"):
            stack.check()


def test_a_node_that_will_not_stop_is_killed(witnesses, monkeypatch):
    monkeypatch.setattr(starter, "STOP_TIMEOUT", 0.1)
    with Starter([witnesses.spec("mule", stubborn=True)]) as stack:
        witnesses.wait_for("started")
    assert stack.exited().status == -signal.SIGKILL


def test_nodes_stop_cleanly_when_the_starter_is_killed(witnesses):
    program = f"""
from puma560_bringup.nodes import NodeSpec
from puma560_bringup.starter import Starter
with Starter([{witnesses.spec("orphan")!r}]) as stack:
    print(stack.pid("orphan"), flush=True)
    input()
"""
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        orphan = int(parent.stdout.readline())
        witnesses.wait_for("started")
        parent.kill()
    witnesses.wait_for("stopped")
    witnesses.probe.wait_for(lambda: not is_running(orphan), "the orphan to end")


def test_a_name_is_refused_while_it_runs_in_the_same_namespace(witnesses):
    twin = witnesses.spec("twin")
    with Starter([twin], "left"), Starter([twin], "right"):
        with pytest.raises(Refused, match="twin is already running in namespace /left"):
            Starter([witnesses.spec("other"), twin], "/left/").__enter__()
        assert {entry["node"] for entry in witnesses.wait_for("started", 2)} == {"/left/twin", "/right/twin"}
    with Starter([twin], "left") as again:
        assert again.exited() is None


@pytest.mark.parametrize("namespace", ["my arm", "2nd", "a//b", "a-b", "arm\n", "x" * 101])
def test_a_bad_namespace_is_refused(namespace):
    with pytest.raises(InputError, match="namespace: expected"):
        Starter([], namespace)


@pytest.mark.parametrize("domain", ["233", "-1", "one"])
def test_a_bad_domain_is_refused(domain, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", domain)
    with pytest.raises(InputError, match="ROS_DOMAIN_ID: expected a whole number from 0 to 232"):
        Starter([NodeSpec("", "", "starter_test_node", "one")]).__enter__()
