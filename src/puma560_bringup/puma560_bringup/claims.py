"""One node of each name on this machine: with two controllers of one name, a command would move both arms."""

from __future__ import annotations

import hashlib
import os
import socket

from puma560_common import InputError
from puma560_common.process.locks import claim

_HIGHEST_DOMAIN = 232  # the last whose UDP ports exist


def claim_node_name(name: str, namespace: str) -> socket.socket:
    """Lock `name` in the absolute `namespace` of the current domain, or raise `Refused`."""
    domain = _domain()
    return claim(
        f"node-{hashlib.sha256(f'{domain} {namespace} {name}'.encode()).hexdigest()}",
        f"a node {name} is already running in namespace {namespace} of domain {domain}; "
        "stop that stack, or give this one another namespace or ROS_DOMAIN_ID",
    )


def _domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isdecimal() and int(text) <= _HIGHEST_DOMAIN):
        raise InputError(f"expected a whole number from 0 to {_HIGHEST_DOMAIN}, not {text[:20]!r}", "ROS_DOMAIN_ID")
    return int(text)
