"""The sensor's topic."""

import re

from puma560_common.errors import InputError

DEFAULT_TOPIC = "force_torque_sensor_broadcaster/wrench"  # as ros2_control's broadcaster has it
_TOPIC = re.compile(r"/?[A-Za-z_]\w{0,99}(/[A-Za-z_]\w{0,99}){0,9}", re.ASCII)


def check_topic(name: str) -> str:
    if len(name) > 150 or not _TOPIC.fullmatch(name):
        raise InputError(f"expected a topic's name, such as /ft/wrench, not {name[:60]!r}", "wrench_topic")
    return name
