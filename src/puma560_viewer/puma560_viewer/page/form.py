"""Fields that nothing rewrites while they are typed in, and the numbers in them."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Mapping, Sequence

import viser

from puma560_common.errors import InputError
from puma560_viewer.page.link import Event, Link

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)", re.ASCII)
_SHORT_LABEL = 10  # characters, of a field that takes a third of a row


class Form:
    """`texts` has each field's text by its label, on every page. A label among `choices` is a menu."""

    def __init__(
        self,
        gui: viser.GuiApi,
        link: Link,
        name: str,
        texts: Mapping[str, str],
        choices: Mapping[str, Sequence[str]] | None = None,
        on_edit: Callable[[], None] = lambda: None,
    ) -> None:
        self._link, self._name, self._choices, self._on_edit = link, name, choices or {}, on_edit
        self.texts: dict[str, str] = {}
        link.place(gui, name)
        link.on(name, self.read)
        self.fill(texts)

    def fill(self, texts: Mapping[str, str], but_on: object = None) -> None:
        self.texts.update(texts)
        fields = "".join(self._field(label, text) for label, text in self.texts.items())
        self._link.replace(self._name, f'<div class="fields">{fields}</div>', but_on)

    def read(self, event: Event) -> None:
        """Take what the page showed at `event`. A button that uses the fields calls this first."""
        texts = {label: event.fields.get(label, "") for label in self.texts}
        if texts != self.texts:
            self.fill(texts, but_on=event.page)
            self._on_edit()

    def _field(self, label: str, text: str) -> str:
        names = f'name="{self._name}" aria-label="{label}"'
        if label in self._choices:
            options = "".join(f"<option{' selected' * (each == text)}>{each}</option>" for each in self._choices[label])
            return f'<label class="wide">{label}<select {names}>{options}</select></label>'
        # Plain text, since a phone's keyboard for numbers may have no minus.
        field = f'<input {names} value="{html.escape(text)}" autocomplete="off" spellcheck="false">'
        return f'<label class="{"wide" * (len(label) > _SHORT_LABEL)}">{label}{field}</label>'


def parse_number(text: str, name: str, largest: float, unit: str) -> float:
    """Raises `InputError`. A comma could be a decimal mark or a separator, and is refused."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    if not text:
        raise InputError(f"{name} is blank")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"{name} must be a number with a point for its decimals, such as -0.35, not {text[:30]!r}")
    if abs(float(text)) > largest:
        raise InputError(f"{name} must be between -{largest:g} and {largest:g} {unit}, not {text[:30]}")
    return float(text)
