"""Record where the arm is, for `puma560 calibrate`. The node keeps the points, so every page shows the same."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import viser

from puma560_common.errors import InputError, Refused
from puma560_viewer.calibration.points import MAX_POINTS, Point, as_csv, parse_measurement
from puma560_viewer.page.confirmation import Confirmation
from puma560_viewer.page.form import Form
from puma560_viewer.page.inbox import Inbox
from puma560_viewer.page.link import Event, Link, button
from puma560_viewer.page.notice import BAD, GOOD, PLAIN, Notice

_NUMBER, _PLACE = "Of point", "Its x y z, mm"


class PointsPanel:
    """`angles` gives those of the arm, or raises `Refused`."""

    def __init__(self, gui: viser.GuiApi, inbox: Inbox, link: Link, angles: Callable[[], tuple[float, ...]]) -> None:
        self._inbox, self._angles = inbox, angles
        self._points: list[Point] = []
        with gui.add_folder("Points"):
            gui.add_button("Record a point").on_click(inbox.deferred(self._record))
            self._notice = Notice(gui)
            self._table = gui.add_html("")
            self._actions = gui.add_button_group("The list", ["Download", "Remove last", "Clear"])
            self.confirmation = Confirmation(gui, inbox, "Yes, clear them")
            self._measuring = gui.add_folder("Measurements, for calibrate arm", expand_by_default=False)
            with self._measuring:
                self._form = Form(gui, link, "measurement", {_NUMBER: "1", _PLACE: ""})
                link.place(gui, "measure")
        link.show("measure", button("Save the measurement", "measure", kind="minor"))
        link.on("measure", self._measure)
        self._actions.on_click(self._on_action)
        self._show("")

    async def _on_action(self, event: viser.GuiEvent[Any]) -> None:
        actions: dict[str, Callable[[], None]] = {
            "Download": functools.partial(self._download, event.client),
            "Remove last": self._remove_last,
            "Clear": self._ask_to_clear,
        }
        self._inbox.post(actions[self._actions.value])

    def _record(self) -> None:
        try:
            if len(self._points) == MAX_POINTS:
                raise Refused(f"the list is full, at {MAX_POINTS} points")
            self._points.append(Point(self._angles()))
        except Refused as refusal:
            self._notice.show(f"Not recorded: {refusal}.", BAD)
            return
        self._form.fill({_NUMBER: str(len(self._points))})
        self._show(f"Recorded point {len(self._points)}.", GOOD)

    def _measure(self, event: Event) -> None:
        self._form.read(event)
        number = self._form.texts[_NUMBER].strip()
        try:
            if number not in map(str, range(1, len(self._points) + 1)):
                raise InputError(f"there is no point {number[:30]!r}")
            self._points[int(number) - 1].measured = parse_measurement(self._form.texts[_PLACE])
        except InputError as error:
            self._notice.show(f"Not saved: {error}.", BAD)
            return
        self._form.fill({_PLACE: ""})
        self._show(f"Saved the measurement of point {number}.", GOOD)

    def _download(self, client: viser.ClientHandle | None) -> None:
        if client and self._points:
            client.send_file_download("points.csv", as_csv(self._points).encode(), save_immediately=True)

    def _remove_last(self) -> None:
        if self._points:
            self._points.pop()
            self._form.fill({_NUMBER: str(max(len(self._points), 1))})
            self._show(f"Removed point {len(self._points) + 1}.")

    def _ask_to_clear(self) -> None:
        self.confirmation.ask("Clear every point? That cannot be undone.", self._clear)

    def _clear(self) -> None:
        self._points.clear()
        self._show("Cleared the points.")

    def _show(self, text: str, colour: str = PLAIN) -> None:
        self.confirmation.withdraw()
        self._notice.show(text, colour)
        self._table.content = _table(self._points)
        self._actions.visible = self._measuring.visible = bool(self._points)


def _table(points: Sequence[Point]) -> str:
    """The newest first, in degrees, as HTML."""
    if not points:
        return ""
    head = "".join(f"<th>J{number}°</th>" for number in range(1, 7))
    rows = "".join(_row(number, point) for number, point in reversed(list(enumerate(points, start=1))))
    box = "max-height: 11em; overflow-y: auto; margin: 0 0.75em 0.5em; font-size: 0.75em"
    table = f'<table aria-label="Points" style="width: 100%; text-align: right"><tr><th></th>{head}</tr>{rows}</table>'
    return f'<div style="{box}">{table}</div>'


def _row(number: int, point: Point) -> str:
    angles = "".join(f"<td>{round(math.degrees(angle), 2) + 0.0:.2f}</td>" for angle in point.q)
    measured = f'<tr><td colspan="7">measured at {", ".join(map(str, point.measured))} mm</td></tr>'
    return f"<tr><th>{number}</th>{angles}</tr>{measured if point.measured else ''}"
