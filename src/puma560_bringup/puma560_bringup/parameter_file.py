"""A user's parameter file, made to reach nodes that run in a namespace."""

from __future__ import annotations

import itertools
import logging
import re
from collections.abc import Collection, Iterator
from pathlib import Path

import yaml

from puma560_common import InputError
from puma560_common.inputs.text_files import read_text
from puma560_common.inputs.yaml_files import MAX_CHARACTERS
from puma560_common.process.scratch import scratch_file

_MOST_SECTIONS, _DEEPEST = 100, 200  # that are looked at, and characters of a name; an alias may hold itself


def addressed_to(path: str, nodes: Collection[str], namespace: str) -> str:
    """`path`, or a copy in which each plain name of one of `nodes` has the absolute `namespace` before it.

    ROS takes `planner:` for the planner outside every namespace, and passes over in silence what names no node. Here
    that gets a warning, since it may hold limits.
    """
    try:
        root = yaml.compose(read_text(path, MAX_CHARACTERS))  # not loaded, so that each value stays as it was written
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML: {' '.join(str(error).split())[:200]}", path) from None
    sections = root.value if isinstance(root, yaml.MappingNode) else []
    prefix = namespace.rstrip("/")
    plain = [key for key, _ in sections if key.value in nodes and prefix]
    for key in plain:
        key.value = f"{prefix}/{key.value}"
    for name in itertools.islice(_section_names(sections), _MOST_SECTIONS):
        if not any(_matches(name, f"{prefix}/{node}") for node in nodes):
            logging.getLogger(__name__).warning(
                "%s: the parameters for %s are not used here: the nodes in %s are %s",
                *(path, name, namespace, ", ".join(nodes)),
            )
    return scratch_file(Path(path).name, yaml.serialize(root, allow_unicode=True)) if plain else path


def _section_names(entries: list[tuple[yaml.Node, yaml.Node]], above: str = "") -> Iterator[str]:
    for key, value in entries:
        if key.value == "ros__parameters":
            yield above
        elif isinstance(value, yaml.MappingNode) and len(above) < _DEEPEST:
            yield from _section_names(value.value, f"{above}/{str(key.value).strip('/')}")


def _matches(pattern: str, name: str) -> bool:
    """As ROS does: * is one part of a name, and ** any number of them."""
    wild = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    return bool(re.fullmatch("".join(wild.get(part, re.escape(f"/{part}")) for part in pattern.split("/")[1:]), name))
