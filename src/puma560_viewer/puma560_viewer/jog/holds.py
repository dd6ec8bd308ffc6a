"""Which press of a jog button may move the arm, and for how long. Times are in seconds, on one steady clock."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from puma560_common.errors import Refused

JOINTS = tuple(f"Joint {number}" for number in range(1, 7))
TOOL_AXES = ("x", "y", "z", "about x", "about y", "about z")
SPEEDS = {"Very fine": (0.1, 0.02), "Fine": (1.0, 0.2), "Slow": (10.0, 2.0), "Fast": (50.0, 10.0)}  # mm/s and °/s
UNREFERENCED_SPEEDS = ("Very fine", "Fine", "Slow")  # the controller then takes up to 0.1 rad/s

FRESH = 0.25  # for which an answer to a tick moves the arm
LOST = 1.0  # after which a press that has not been proved again is over


@dataclass(frozen=True)
class Press:
    number: int  # counted by its page
    axis: str
    sign: int
    speed: str
    along_tool: bool

    @staticmethod
    def from_report(report: Mapping[str, Any]) -> Press:
        """Raises `ValueError`, `KeyError` or `TypeError`."""
        axis, sign, speed = report["axis"], report["sign"], report["speed"]
        if axis not in JOINTS + TOOL_AXES or sign not in (-1, 1) or speed not in SPEEDS:
            raise ValueError("no such button")
        return Press(int(report["press"]), axis, sign, speed, report.get("axes") == "Tool")


class Holds:
    """One press at a time has the arm. One that was ended or turned away never gets it: it must be made anew."""

    def __init__(self) -> None:
        self.press: Press | None = None
        self._page: object = None
        self._proved = 0.0
        self._seen: dict[object, Press] = {}  # by page, until it lets go

    def report(self, page: object, press: Press | None, tick: float, now: float) -> bool:
        """Note what `page` held after `tick`, and return whether that may move the arm now. Raises `Refused`."""
        is_new = self._seen.pop(page, None) != press
        if is_new and page == self._page:
            self.end()
        if press is None:
            return False
        self._seen[page] = press
        if is_new:
            if self.press:
                raise Refused("another page is jogging the arm")
            self.press, self._page, self._proved = press, page, min(now, tick)
        self.check(now)
        if self.press is None or page != self._page or not tick <= now:
            return False
        self._proved = tick
        return self.is_proved(now)

    def is_proved(self, now: float) -> bool:
        return self.press is not None and now - self._proved <= FRESH

    def check(self, now: float) -> None:
        """Raises `Refused`, once, when the press is lost."""
        if self.press and now - self._proved > LOST:
            self.end()
            raise Refused("the page fell behind or lost its link")

    def end(self) -> None:
        self.press = self._page = None
