"""Expanding the xacro macro, with or without ROS."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path

import yaml

from puma560_common.errors import require
from puma560_description.model import Model
from puma560_description.model_file import DATA_DIRECTORY
from puma560_description.model_text import model_text

_XACRO_FILE = DATA_DIRECTORY / "urdf" / "puma560.urdf.xacro"


def expand_macro(model: Model, files: Mapping[str, object], **arguments: object) -> str:
    """Each of `files` is an argument that xacro reads from a YAML file. It evaluates all, so check them first."""
    xacro = require("xacro", "The URDF")
    mappings = {name: str(value) for name, value in arguments.items()}
    # xacro reads fewer encodings and number forms than `load_model` does, so it gets a clean copy of the model.
    texts = {"model": model_text(model)} | {name: yaml.safe_dump(content) for name, content in files.items()}
    with tempfile.TemporaryDirectory() as directory:
        for name, text in texts.items():
            path = Path(directory) / f"{name}.yaml"
            path.write_text(text)
            mappings[name] = str(path)
        document = xacro.process_file(str(_XACRO_FILE), mappings=mappings)
    return '<?xml version="1.0"?>\n' + str(document.documentElement.toprettyxml(indent="  "))
