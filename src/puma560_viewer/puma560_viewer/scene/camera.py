"""Fits what matters into each page's view, until its user moves the camera."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import viser

from puma560_common.trajectory import FloatArray

FIELD_OF_VIEW = math.radians(35)  # from the top to the bottom
TOWARDS_CAMERA = np.array([1.98, 1.4, 1.0])

_FILL = 0.85  # of the view's width or height
_TALLEST = 0.75  # of its width, since a phone's panel covers the rest
_NEAREST = 0.3  # m


@dataclass
class _Page:
    positions: list[FloatArray]  # every one that we gave, since a page's report of its camera may be late
    fitted: tuple[float, object] | None = None  # the view's aspect, and the subject


class Cameras:
    def __init__(self, server: viser.ViserServer) -> None:
        self._server = server
        self._pages: dict[int, _Page] = {}

    def draw(self, subject: object, outline: Callable[[], FloatArray]) -> None:
        """Fits again only when the view's shape or the `subject` changes. `outline` gives that one's points."""
        clients, start = self._server.get_clients(), np.array(self._server.initial_camera.position)
        self._pages = {number: self._pages.get(number) or _Page([start]) for number in clients}
        for number, page in self._pages.items():
            camera = clients[number].camera
            if page.fitted == (camera.aspect, subject) or not camera.aspect > 0.0:
                continue
            if np.linalg.norm(page.positions - camera.position, axis=1).min() < 0.001:
                page.fitted = camera.aspect, subject
                position, centre = fit(outline(), camera.aspect)
                page.positions.append(position)
                with clients[number].atomic():
                    camera.position, camera.look_at = position, centre


def fit(points: FloatArray, aspect: float) -> tuple[FloatArray, FloatArray]:
    """The nearest position from which a view of that `aspect` shows all `points` (N, 3), and what to look at."""
    back = TOWARDS_CAMERA / np.linalg.norm(TOWARDS_CAMERA)
    right = np.cross([0.0, 0.0, 1.0], back) / math.hypot(*back[:2])
    axes = np.array([right, np.cross(back, right), back])
    seen = points @ axes.T
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
    slopes = _FILL * math.tan(FIELD_OF_VIEW / 2) * np.array([aspect, min(_TALLEST * aspect, 1.0)])
    distance = (np.abs(seen - centre)[:, :2] / slopes + (seen - centre)[:, 2:]).max()
    return centre @ axes + max(distance, _NEAREST) * back, centre @ axes
