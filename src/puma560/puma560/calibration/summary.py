"""What a calibration tells its user."""

from __future__ import annotations

from collections.abc import Iterable

Summary = dict[str, str]


def listed(values: Iterable[float], scale: float, decimals: int) -> str:
    return f"({', '.join(f'{round(scale * value, decimals) + 0.0:.{decimals}f}' for value in values)})"


def as_text(summary: Summary) -> str:
    return "\n".join(f"{name:<9} {text}" for name, text in summary.items())
