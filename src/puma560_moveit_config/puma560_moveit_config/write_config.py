"""Writes MoveIt's files for one arm, for the Setup Assistant or a launch file of your own."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from puma560_bringup.nodes import DEFAULT_MODEL
from puma560_common import InputError
from puma560_description import MODEL_NAMES
from puma560_description.urdf import KNIFE_HEEL
from puma560_moveit_config.config import make_config


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="write_config", description=__doc__)
    parser.add_argument("folder", type=Path, help="Where the files go, such as your package's config/.")
    parser.add_argument("--model", default=DEFAULT_MODEL, help=f"{', '.join(MODEL_NAMES)}, or a YAML file.")
    parser.add_argument("--knife-length", type=float, default=0.0, help="From the flange to tcp, m.")
    parser.add_argument("--knife-heel", type=float, default=0.0, help=KNIFE_HEEL)
    parser.add_argument("--tf-prefix", default="", help="What stands before the name of each joint and link.")
    parser.add_argument("--overwrite", action="store_true", help="Replace files that are already there.")
    args = parser.parse_args(argv)
    try:
        config = make_config(
            args.model, tf_prefix=args.tf_prefix, knife_length=args.knife_length, knife_heel=args.knife_heel
        )
        _write(args.folder, config.files(), args.overwrite)
    except (InputError, OSError) as error:
        print(f"write_config: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    return 0


def _write(folder: Path, files: Mapping[str, str], overwrite: bool) -> None:
    if not overwrite and (present := [name for name in files if (folder / name).exists()]):
        raise InputError(f"already holds {', '.join(present)}; --overwrite replaces them", str(folder))
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
        print(folder / name)
