"""The jog buttons, as HTML. Their choices of speed and axes stay in each page, which sends them with a press."""

from __future__ import annotations

from collections.abc import Mapping

from puma560_viewer.jog.holds import JOINTS, SPEEDS, TOOL_AXES, UNREFERENCED_SPEEDS


def full_pad() -> str:
    speeds = {name: f"{name}: {linear:g} mm/s, {angular:g}°/s" for name, (linear, angular) in SPEEDS.items()}
    frames = {"Base": "Base: z points up", "Tool": "Tool: z runs along the knife"}
    return _pad(_choice("Speed", speeds, "Slow") + _choice("Axes", frames, "Base"), JOINTS + TOOL_AXES)


def unreferenced_pad() -> str:
    speeds = {name: f"{name}: {SPEEDS[name][1]:g}°/s" for name in UNREFERENCED_SPEEDS}
    return _pad(_choice("Speed", speeds, "Slow"), JOINTS)


def _pad(choices: str, axes: tuple[str, ...]) -> str:
    rows = "".join(f"<div>{_button(axis, -1)}{axis}{_button(axis, 1)}</div>" for axis in axes)
    return f'<div class="jog-pad">{choices}<div class="axes">{rows}</div></div>'


def _choice(label: str, options: Mapping[str, str], default: str) -> str:
    items = "".join(
        f'<option value="{value}"{" selected" * (value == default)}>{text}</option>' for value, text in options.items()
    )
    return f'<label>{label}<select name="{label.lower()}">{items}</select></label>'


def _button(axis: str, sign: int) -> str:
    mark = "+" if sign > 0 else "−"
    return f'<button tabindex="-1" aria-label="{axis} {mark}" data-axis="{axis}" value="{sign}">{mark}</button>'
