"""Reading tables of numbers as spreadsheets save them, a row at a time, with errors that name the line."""

from __future__ import annotations

import csv
import itertools
import math
import os
import re
from collections.abc import Collection, Iterator, Sequence

from puma560_common.errors import InputError
from puma560_common.inputs.text_files import open_text

Row = tuple[int, list[float] | InputError]  # a line's number, and its values or what is wrong with them

_FORMAT_VERSION = 1
_DELIMITERS = ",;\t| "
_MAX_PREAMBLE = 100  # lines of titles and notes above the header
_MAX_LINE = 100_000  # characters
_UNITS = ("m", "cm", "mm", "in", "rad", "radians", "deg", "degrees", "s", "ms")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_VERSION = re.compile(r"\W*format_version\W+([0-9]{1,9})", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans({"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{ZERO WIDTH SPACE}": None, "\ufeff": None})


def read_table(
    path: str | os.PathLike[str], columns: Sequence[str], max_rows: int, optional: Sequence[str] = ()
) -> list[tuple[int, dict[str, float]]]:
    """The line number and the values of each row of a small table. Raises `InputError` at the first bad row."""
    rows: list[tuple[int, dict[str, float]]] = []
    with Table(path, [*columns, *optional]) as table:
        names = [*columns, *(name for name in optional if name in table.columns)]
        for line, values in table.rows(names):
            if isinstance(values, InputError):
                raise values
            if len(rows) == max_rows:
                raise InputError(f"has more than the limit of {max_rows:,} rows", table.path)
            rows.append((line, dict(zip(names, values, strict=True))))
    return rows


class Table:
    """A CSV file, open at the row below its header. Use it in a `with` statement.

    The header is the line that holds most of the `known` names, in any order and case: "Along (mm)" is along_mm. A file
    that starts with a row of exactly as many numbers as there are `unnamed` columns needs no header.
    A row of units may follow the header.
    Titles above the header, other columns, blank rows and rows that start with # are passed over.
    """

    def __init__(self, path: str | os.PathLike[str], known: Collection[str], unnamed: Sequence[str] = ()) -> None:
        self.path = os.fspath(path)
        self._file = open_text(path)
        self._decimal_mark = ""
        try:
            lines = self._lines()
            head = list(itertools.islice(lines, _MAX_PREAMBLE))
            self._header_line, delimiter, self._names = self._find_header(head, known, unnamed)
        except BaseException:
            self._file.close()
            raise
        self._reader = _reader(itertools.chain(head[self._header_line :], lines), delimiter)
        self.columns = tuple(name for name in self._names if name in known)

    def __enter__(self) -> Table:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    @property
    def header_place(self) -> str:
        return f"{self.path}:{self._header_line}"

    @property
    def bytes_read(self) -> int:
        """For a progress bar. A pipe cannot tell, and gives 0."""
        return self._file.buffer.tell() if self._file.seekable() else 0

    def rows(self, columns: Sequence[str]) -> Iterator[Row]:
        """Each row's values in these columns. Raises `InputError` at once if a column is missing or doubled."""
        if missing := [name for name in columns if name not in self._names]:
            found = ", ".join(name for name in self._names if name)[:200]
            raise InputError(f"the header lacks {', '.join(missing)}; it has {found}", self.header_place)
        if doubled := [name for name in columns if self._names.count(name) > 1]:
            raise InputError(f"the header has {doubled[0]} more than once", self.header_place)
        return self._rows([self._names.index(name) for name in columns])

    def _rows(self, indices: list[int]) -> Iterator[Row]:
        while True:
            line = self._header_line + self._reader.line_num + 1
            try:
                cells = next(self._reader, None)
            except csv.Error as error:
                last = self._header_line + self._reader.line_num
                yield line, InputError(f"is not valid CSV as far as line {last}: {error}", f"{self.path}:{line}")
                continue
            if cells is None:
                return
            if not "".join(cells).strip().rstrip("\x1a") or _is_comment(cells[0]):
                continue
            try:
                yield line, self._values(cells, indices)
            except ValueError as error:
                yield line, InputError(str(error), f"{self.path}:{line}")

    def _values(self, cells: list[str], indices: list[int]) -> list[float]:
        width = len(self._names)
        if len(cells) > width and "".join(cells[width:]).strip():
            hint = "; with decimal commas, separate the cells by semicolons" * (self._reader.dialect.delimiter == ",")
            raise ValueError(f"has {len(cells)} cells but the table has {width} columns{hint}")
        texts = [cells[index] if index < len(cells) else "" for index in indices]
        # Most rows are plain, and this way is five times faster.
        joined = "".join(texts)
        if self._decimal_mark == "." and joined.isascii() and "_" not in joined:
            try:
                values = list(map(float, texts))
            except ValueError:
                pass
            else:
                if math.isfinite(sum(values)):
                    return values
        return [self._number(text, self._names[index]) for text, index in zip(texts, indices, strict=True)]

    def _number(self, cell: str, name: str) -> float:
        text = cell if cell.isascii() else cell.translate(_TYPOGRAPHY)
        text = text.strip()
        if not text:
            raise ValueError(f"{name} is empty")
        if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
            raise ValueError(f"{name} is {cell[:40]!r}, which is not a finite number")
        # A file has one decimal mark. The other would be grouping thousands, and to guess is to be 1000 times out.
        mark = "," if "," in text else "." if "." in text else self._decimal_mark
        if self._decimal_mark and mark != self._decimal_mark:
            raise ValueError(f"{name} is {text!r}, but earlier numbers have {self._decimal_mark!r} as the decimal mark")
        self._decimal_mark = mark
        return value

    def _lines(self) -> Iterator[str]:
        for number in itertools.count(1):
            try:
                line = self._file.readline(_MAX_LINE)
            except OSError as error:
                raise InputError(f"cannot be read: {error.strerror}", self.path) from None
            if not line:
                return
            if len(line) == _MAX_LINE:
                raise InputError(f"is longer than the limit of {_MAX_LINE:,} characters", f"{self.path}:{number}")
            yield line

    def _find_header(
        self, head: list[str], known: Collection[str], unnamed: Sequence[str]
    ) -> tuple[int, str, list[str]]:
        """The header's line (0 if there is none), the delimiter, and the names of the columns."""
        if not "".join(head).strip():
            raise InputError("is empty", self.path)
        if head[0].startswith(("PK\x03\x04", "\ufffd\ufffd\x11")):
            raise InputError("is a spreadsheet's own format; save it as CSV", self.path)
        for number, line in enumerate(head, start=1):
            if (match := _VERSION.match(line)) and int(match[1]) > _FORMAT_VERSION:
                cause = f"has format_version {match[1]}, but this release reads up to {_FORMAT_VERSION}"
                raise InputError(cause, f"{self.path}:{number}")
        candidates = [
            (number, delimiter, [_column_name(cell) for cell in _split(line, delimiter)])
            for number, line in enumerate(head, start=1)
            for delimiter in _DELIMITERS
            if delimiter != " " or not any(other in line for other in _DELIMITERS.strip(" "))
        ]
        # On a tie, a title that merely mentions the columns loses to the header below it.
        best = max(candidates, key=lambda found: (len(set(found[2]) & set(known)), found[1] != " ", found[0]))
        if set(best[2]) & set(known):
            return _with_units_row(head, *best)
        first = next((line for line in head if line.strip() and not line.startswith("#")), "")
        for delimiter in reversed(_DELIMITERS):
            cells = _split(first, delimiter)
            if unnamed and len(cells) == len(unnamed) and all(_NUMBER.fullmatch(cell.strip()) for cell in cells):
                return 0, delimiter, list(unnamed)
        wanted = ",".join(unnamed or known)
        raise InputError(f"has no header like {wanted} in its first {_MAX_PREAMBLE} lines", self.path)


def _reader(lines: Iterator[str], delimiter: str):  # type: ignore[no-untyped-def]  # csv does not export the type
    if delimiter == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells: list[str] = next(_reader(iter([line.lstrip("#")]), delimiter), [])
    except csv.Error:
        return []
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _with_units_row(head: list[str], number: int, delimiter: str, names: list[str]) -> tuple[int, str, list[str]]:
    """The header, extended by the line below it if that holds nothing but units."""
    units = [_column_name(cell) for line in head[number : number + 1] for cell in _split(line, delimiter)]
    if not any(units) or not all(unit in _UNITS for unit in units if unit):
        return number, delimiter, names
    pairs = itertools.zip_longest(names, units, fillvalue="")
    return number + 1, delimiter, [f"{name.removesuffix(f'_{unit}')}_{unit}" if unit else name for name, unit in pairs]


def _column_name(cell: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", cell.lower().replace("°", " deg")))


def _is_comment(first_cell: str) -> bool:
    """A spreadsheet's errors, such as #N/A, #DIV/0! and ####, start like comments but stand for lost numbers."""
    return first_cell.startswith("#") and not re.fullmatch(r"#(N/[AV]|[A-Z/0]+[!?]|#{2,15})", first_cell.strip())
