"""A shipped RViz configuration, fitted to the arm that is being started."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import yaml

from puma560_common.process.scratch import scratch_file
from puma560_description.names import Names


def fitted_config(path: Path, names: Names, focus: Sequence[float] = (), namespace: str = "") -> str:
    """The path of a copy with the arm's frames and `namespace`, whose camera looks at `focus` if that is given."""
    config = yaml.safe_load(path.read_text())
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = names.base_link
    for display in manager["Displays"]:
        if "Reference Frame" in display:
            display["Reference Frame"] = names.prefix + display["Reference Frame"]
        if "Move Group Namespace" in display:
            display["Move Group Namespace"] = namespace.rstrip("/")
    if focus:
        manager["Views"]["Current"]["Focal Point"] = dict(zip("XYZ", map(float, focus), strict=True))
    return scratch_file(path.name, yaml.safe_dump(config, sort_keys=False))
