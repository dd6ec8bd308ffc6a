"""Six of ROS's generators each parse every interface anew, which is half of their work. This lets them share it."""

import fcntl
import hashlib
import os
import pickle
import sys
from pathlib import Path
from typing import Any


def _share_parsing(folder: Path) -> None:
    from rosidl_parser import parser

    parse = parser.get_ast_from_idl_string

    def parse_once(idl_string: str) -> Any:
        kept = folder / hashlib.sha256(idl_string.encode()).hexdigest()
        with kept.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not kept.exists():
                draft = kept.with_suffix(".draft")
                draft.write_bytes(pickle.dumps(parse(idl_string)))
                draft.replace(kept)
        return pickle.loads(kept.read_bytes())

    folder.mkdir(parents=True, exist_ok=True)
    parser.get_ast_from_idl_string = parse_once


if "--generator-arguments-file" in sys.orig_argv and (chosen := os.environ.get("PUMA560_PARSED_IDL")):
    _share_parsing(Path(chosen))
