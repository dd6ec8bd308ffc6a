"""What an application's jobs have given: a picture, totals, a table and a file."""

from __future__ import annotations

import base64
import html

import viser
from rclpy.node import Node

from puma560_common.ros.node import LATCHED
from puma560_interfaces.msg import JobResults
from puma560_viewer.page.link import Link
from puma560_viewer.page.notice import line, table


def add_results_panel(node: Node, gui: viser.GuiApi, link: Link) -> None:
    link.place(gui, "results")
    node.create_subscription(JobResults, "viewer/job_results", lambda new: link.show("results", _html(new)), LATCHED)


def _html(results: JobResults) -> str:
    """The picture and the file are in the page itself, so they outlast the server."""
    content, width = "", len(results.columns)
    if results.picture:
        content += f'<img alt="The last job" src="{_address("image/png", bytes(results.picture))}">'
    content += line(results.totals)
    if width and results.cells:
        rows = [results.cells[start : start + width] for start in range(0, len(results.cells), width)]
        content += table("Results", results.columns, rows)
    if name := html.escape(results.file_name):
        address = _address("application/octet-stream", bytes(results.file))
        content += f'<a class="minor" download="{name}" href="{address}">Download {name}</a>'
    return content


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
