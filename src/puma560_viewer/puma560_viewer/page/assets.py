"""Our own scripts and style sheets, as HTML for viser to insert."""

from __future__ import annotations

import html
from importlib import resources


def style(path: str) -> str:
    return f"<style>{_read(path)}</style>"


def script(path: str) -> str:
    """A browser runs no <script> in the HTML that viser inserts."""
    run = "window.eval(this.dataset.source)"  # in the window's scope, not the image's
    return f'<img hidden alt="" src="data:," data-source="{html.escape(_read(path))}" onerror="{run}">'


def _read(path: str) -> str:
    return resources.files("puma560_viewer").joinpath(path).read_text(encoding="utf-8")
