"""A line of text in the panel."""

from __future__ import annotations

import html

import viser

PLAIN = "inherit"
GOOD = "#1b7a4b"
BAD = "#c0262d"

_MAX_CHARACTERS = 500


class Notice:
    """Its text comes from other nodes, and is never read as markup."""

    def __init__(self, gui: viser.GuiApi) -> None:
        self._handle = gui.add_html("")

    def show(self, text: str, colour: str = PLAIN) -> None:
        style = f"padding: 0 0.75em 0.5em; font-size: 0.875em; overflow-wrap: anywhere; color: {colour}"
        line = f'<div role="status" style="{style}">{html.escape(text[:_MAX_CHARACTERS])}</div>'
        self._handle.content = line if text else ""
