"""A node for the starter's tests. It notes its parameters, and the moment it is told to stop, in a file."""

import json
import signal
from pathlib import Path

from rclpy.node import Node

from puma560_common import InputError
from puma560_common.ros.node import run_node


class Witness(Node):
    def __init__(self):
        super().__init__("unnamed", automatically_declare_parameters_from_overrides=True)
        self._parameters_given = {name: given.value for name, given in self.get_parameters_by_prefix("").items()}
        if "refuse" in self._parameters_given:
            raise InputError("too sharp", "knife")
        if "stubborn" in self._parameters_given:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
        self._note("started")

    def wind_down(self):
        self._note("stopped")
        return True

    def _note(self, event):
        entry = {"event": event, "node": self.get_fully_qualified_name(), "parameters": self._parameters_given}
        with Path(self._parameters_given["journal"]).open("a") as journal:
            journal.write(json.dumps(entry) + "\n")


def main():
    return run_node(Witness)
