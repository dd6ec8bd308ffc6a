"""Text on the page. It may come from other nodes or from users, and is never read as markup."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Sequence

import viser

PLAIN = "inherit"
GOOD = "#1b7a4b"
BAD = "#c0262d"
ASKING = "#a85400"

_MAX_CHARACTERS = 500


class Notice:
    """A line in the panel."""

    def __init__(self, gui: viser.GuiApi) -> None:
        self._handle = gui.add_html("")

    def show(self, text: str, colour: str = PLAIN) -> None:
        style = "margin: 0 0.75em; font-size: 0.875em; overflow-wrap: anywhere"
        self._handle.content = f'<div style="{style}">{line(text, colour)}</div>' if text else ""


def line(text: str, colour: str = PLAIN) -> str:
    style = f"margin-top: 0; color: {colour}"
    return f'<p role="status" style="{style}">{html.escape(text[:_MAX_CHARACTERS])}</p>' if text else ""


def table(label: str, head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = row("th", head) + "".join(row("td", cells) for cells in rows)
    return f'<div class="table"><table aria-label="{label}">{body}</table></div>'


def in_words(name: str, detail: str = "") -> str:
    """A fault or an outcome, such as `following_error`, and its detail, as an operator would say them."""
    detail = re.sub(r"\bjoint_(\d)\b", r"joint \1", detail)
    return ": ".join(filter(None, (name.replace("_", " "), detail)))
