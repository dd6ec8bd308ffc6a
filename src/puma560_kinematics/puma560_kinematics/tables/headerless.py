"""Whether a table without a header may be read in the usual order, given what its comments say."""

from __future__ import annotations

import re
from collections.abc import Sequence

from puma560_common import InputError
from puma560_common.inputs.csv_header import FirstRow, is_comment, is_number, names_in
from puma560_kinematics.tables.declared import bare_question

_W_FIRST = re.compile(r"w_?x_?y_?z|(^|_)(q?w|scalar|real)(_[a-z]+){0,2}_first|scalarfirst")
_OF_COLUMNS = re.compile(
    r"quat|order|column|euler|unit|(^|_)(w|deg|degrees|mm|cm|inch|inches|rpy)(_|$)|millimet|centimet"
)
_SYMBOL = re.compile(r".{1,2}|.*[0-9_].*|.*[xyzw]|[xyzw].{0,4}")


def check_usual_order(
    head: list[str], row: FirstRow, usual: Sequence[str], example: Sequence[str], path: str, option: str
) -> list[str]:
    """Raises `InputError` if the order is in doubt. Returns a warning for each comment that may bear on it."""
    above = [(number, line) for number, line in enumerate(head[: row.line - 1], start=1) if line.strip(" \t\n#")]
    ask = bare_question(len(row.cells), example, option)
    if text := [(number, line) for number, line in above if not is_comment(line)]:
        number, line = text[-1]
        raise InputError(f"{line.strip()[:100]!r} names no columns that are known. {ask}", f"{path}:{number}")
    if len(row.cells) != len(usual) or not all(map(is_number, row.cells)):
        raise InputError(f"has no header to say what its {len(row.cells)} columns are. {ask}", path)
    warnings = []
    for number, line in above:
        words = [word for word in max((names_in(line, mark) for mark in ",;\t| "), key=len) if word]
        symbols = sum(bool(_SYMBOL.fullmatch(word)) and not word.isdigit() for word in words)
        joined, quoted = "_".join(words), repr(line.strip()[:100])
        if (len(words) == len(usual) and symbols > len(words) / 2) or ("qw" in usual and _W_FIRST.search(joined)):
            raise InputError(
                f"{quoted} seems to describe the columns, but is not understood. {ask}", f"{path}:{number}"
            )
        if len(words) == len(usual) or symbols >= 3 or _OF_COLUMNS.search(joined):
            advice = f"the columns are read as {','.join(usual)}; if they are not, pass {option}"
            warnings.append(f"{path}:{number}: {quoted} is passed over, and {advice}")
    return warnings
